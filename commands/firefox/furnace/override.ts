import { CommandArgument, type CommandContext, CommandProvider, SubCommand } from 'mach-forge';
import { OVERRIDE_TYPES } from '../../../lib/firefox/furnace/config.js';
import { overrideComponent } from '../../../lib/firefox/furnace/manage.js';
import { Shop } from '../../../lib/firefox/furnace/shop.js';
import { scanWidgets } from '../../../lib/firefox/furnace/survey.js';
import { inShop } from '../../../lib/firefox/furnace/transact.js';
import { badArgument } from '../../../lib/process/exit-codes.js';
import { DRY_RUN_FLAG, JSON_FLAG, type PlanArgs } from '../../shared/flags.js';
import { asking, PURPOSE_FLAG, reportFurnace, type TagArgs } from '../shared/furnace.js';

@CommandProvider
export class FurnaceOverride {
  constructor(private readonly context: CommandContext) {}

  @SubCommand('furnace', 'override', {
    description: "Copy one of Firefox's widgets, to change it.",
    examples: [['forge furnace override moz-button -t css-only', 'Into components/overrides/moz-button.']],
  })
  @CommandArgument('tag', { nargs: '?', help: '`forge furnace scan` lists them.' })
  @CommandArgument('--type', '-t', {
    metavar: 'css-only|full',
    help: 'Its styles, or its scripts too.',
    complete: (): string[] => [...OVERRIDE_TYPES],
  })
  @CommandArgument(...PURPOSE_FLAG)
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async override(args: PlanArgs & TagArgs & { type?: string; description: string }): Promise<void> {
    const { context } = this;
    const free = (): string[] =>
      scanWidgets(new Shop(context)).flatMap(({ tag, tracked }) => (tracked && tracked !== 'stock' ? [] : tag));
    const tag = args.tag ?? (await asking(this.context, 'a tag', () => context.choose('The widget', free())));
    const given =
      args.type ?? (await asking(this.context, '--type', () => context.choose('What to copy', OVERRIDE_TYPES)));
    const type =
      OVERRIDE_TYPES.find((each) => each === given) ?? badArgument(`The type is css-only or full, and not ${given}.`);
    const { shop, plan } = await inShop(context, 'furnace override', args, (each) =>
      overrideComponent(each, tag, type, args.description),
    );
    reportFurnace(shop, args, plan, { tag });
  }
}

import { CommandArgument, type CommandContext, CommandProvider, SubCommand } from 'mach-forge';
import { createComponent, tagFault } from '../../../lib/firefox/furnace/manage.js';
import { inShop } from '../../../lib/firefox/furnace/transact.js';
import { DRY_RUN_FLAG, JSON_FLAG, type PlanArgs } from '../../shared/flags.js';
import { asking, PURPOSE_FLAG, reportFurnace, type TagArgs } from '../shared/furnace.js';

interface CreateArgs extends PlanArgs, TagArgs {
  description: string;
  localized: boolean;
  noRegister: boolean;
  withTests: boolean;
  compose?: string;
}

@CommandProvider
export class FurnaceCreate {
  constructor(private readonly context: CommandContext) {}

  @SubCommand('furnace', 'create', {
    description: 'Start a widget of your own.',
    examples: [['forge furnace create moz-sidebar --localized', 'In components/custom/moz-sidebar.']],
  })
  @CommandArgument('tag', { nargs: '?', help: 'Such as moz-sidebar.' })
  @CommandArgument(...PURPOSE_FLAG)
  @CommandArgument('--localized', { action: 'store_true', help: 'With a Fluent file.' })
  @CommandArgument('--no-register', { action: 'store_true', help: 'Leave it out of customElements.js.' })
  @CommandArgument('--with-tests', { action: 'store_true', help: 'With a browser test, in the engine.' })
  @CommandArgument('--compose', { metavar: 'TAG,…', help: 'The stock widgets that it uses.' })
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async create(args: CreateArgs): Promise<void> {
    const { context } = this;
    const { description, localized } = args;
    const tag = args.tag ?? (await asking(this.context, 'a tag', () => context.ask('Its tag', { validate: tagFault })));
    const composes = args.compose?.split(/[\s,]+/).filter(Boolean);
    const { shop, plan } = await inShop(context, 'furnace create', args, (each) =>
      createComponent(each, tag, { description, localized, register: !args.noRegister, composes }, args.withTests),
    );
    const { componentPrefix, stock } = shop.furnace;
    const doubts = [
      ...(tag.startsWith(componentPrefix) ? [] : [`${tag} does not start with ${componentPrefix}`]),
      ...(composes ?? [])
        .filter((each) => !stock.includes(each))
        .map((each) => `${each} is not among the stock widgets in furnace.json`),
    ];
    for (const message of doubts) context.log.warn('furnace_doubtful', { message }, 'warning: {message}.');
    reportFurnace(shop, args, plan, { tag });
  }
}

// The Furnace commands that change files.
import { CommandArgument, type CommandContext, CommandProvider, formatTable, SubCommand } from 'mach-forge';
import { applyAll } from '../../../lib/firefox/furnace/apply.js';
import { furnaceError, OVERRIDE_TYPES } from '../../../lib/firefox/furnace/config.js';
import { createComponent, overrideComponent, removeComponent, tagFault } from '../../../lib/firefox/furnace/manage.js';
import { type Refreshed, refreshOverride } from '../../../lib/firefox/furnace/refresh.js';
import { Shop } from '../../../lib/firefox/furnace/shop.js';
import { scanWidgets } from '../../../lib/firefox/furnace/survey.js';
import { inShop, warnAfterApply } from '../../../lib/firefox/furnace/transact.js';
import { isBehind, validate } from '../../../lib/firefox/furnace/validate.js';
import { badArgument, Exit } from '../../../lib/process/exit-codes.js';
import { tallyOf, toJson } from '../../../lib/text/wording.js';
import { approve, DRY_RUN_FLAG, JSON_FLAG, type PlanArgs, YES_OR_FORCE_FLAG } from '../../shared/plan.js';
import { completeTag, formatFindings, reportFurnace, tagArgument } from '../shared/furnace.js';

const DESCRIPTION_FLAG = ['--description', '-d', { default: '', help: 'What it is for.' }] as const;

type TagArgs = PlanArgs & { tag?: string };

interface CreateArgs extends TagArgs {
  description: string;
  localized: boolean;
  noRegister: boolean;
  withTests: boolean;
  compose?: string;
}

@CommandProvider
export class FurnaceEdit {
  constructor(private readonly context: CommandContext) {}

  @SubCommand('furnace', 'create', {
    description: 'Start a widget of your own.',
    examples: [['forge furnace create moz-sidebar --localized', 'In components/custom/moz-sidebar.']],
  })
  @CommandArgument('tag', { nargs: '?', help: 'Such as moz-sidebar.' })
  @CommandArgument(...DESCRIPTION_FLAG)
  @CommandArgument('--localized', { action: 'store_true', help: 'With a Fluent file.' })
  @CommandArgument('--no-register', { action: 'store_true', help: 'Leave it out of customElements.js.' })
  @CommandArgument('--with-tests', { action: 'store_true', help: 'With a browser test, in the engine.' })
  @CommandArgument('--compose', { metavar: 'TAG,…', help: 'The stock widgets that it uses.' })
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async create(args: CreateArgs): Promise<void> {
    const { context } = this;
    const { description, localized } = args;
    const tag = args.tag ?? (await this.asking('a tag', () => context.ask('Its tag', { validate: tagFault })));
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
  @CommandArgument(...DESCRIPTION_FLAG)
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async override(args: TagArgs & { type?: string; description: string }): Promise<void> {
    const { context } = this;
    const free = (): string[] =>
      scanWidgets(new Shop(context)).flatMap(({ tag, tracked }) => (tracked && tracked !== 'stock' ? [] : tag));
    const tag = args.tag ?? (await this.asking('a tag', () => context.choose('The widget', free())));
    const given = args.type ?? (await this.asking('--type', () => context.choose('What to copy', OVERRIDE_TYPES)));
    const type =
      OVERRIDE_TYPES.find((each) => each === given) ?? badArgument(`The type is css-only or full, and not ${given}.`);
    const { shop, plan } = await inShop(context, 'furnace override', args, (each) =>
      overrideComponent(each, tag, type, args.description),
    );
    reportFurnace(shop, args, plan, { tag });
  }

  @SubCommand('furnace', 'apply', {
    description: 'Bring the engine in step with the components.',
    details: 'A build does so too. It does not validate.',
    examples: [['forge furnace apply --dry-run', 'See the diff first.']],
  })
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async apply(args: PlanArgs): Promise<void> {
    const { shop, plan } = await inShop(this.context, 'furnace apply', args, (each) => applyAll(each.requireFurnace()));
    reportFurnace(shop, args, plan);
    warnAfterApply(shop, args.dryRun);
  }

  @SubCommand('furnace', 'deploy', {
    description: 'Validate components, and apply them if there is no error.',
    examples: [['forge furnace deploy moz-sidebar', 'Only that one.']],
  })
  @CommandArgument(...tagArgument('Default: all.'))
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async deploy(args: TagArgs): Promise<void> {
    const { stdout } = this.context;
    const { shop, plan, result } = await inShop(this.context, 'furnace deploy', args, async (each) => {
      const findings = await validate(each, each.requireFurnace().select(args.tag));
      const { errors, tally } = tallyOf(findings);
      if (!args.json) stdout.write(formatFindings(findings));
      else if (errors > 0) stdout.write(toJson({ dryRun: args.dryRun, findings, files: [] }));
      return errors > 0 ? furnaceError(`${tally}. Nothing was changed.`) : findings;
    });
    reportFurnace(shop, args, plan, { findings: result });
    warnAfterApply(shop, args.dryRun);
  }

  @SubCommand('furnace', 'refresh', {
    description: "Merge upstream's changes into the overrides, after an upgrade.",
    details: 'A conflict is left between markers in components/, and the exit code is 9.',
    examples: [['forge furnace refresh', 'Every override that is behind.']],
  })
  @CommandArgument(...tagArgument('Default: all that are behind.'))
  @CommandArgument('--from', {
    metavar: 'COMMIT',
    help: 'The version that it was forked from, if forge did not download that.',
  })
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async refresh(args: TagArgs & { from?: string }): Promise<number> {
    const { shop, plan, result } = await inShop(this.context, 'furnace refresh', args, async (each) => {
      const results: Refreshed[] = [];
      for (const component of each.requireFurnace().select(args.tag))
        if (component.kind === 'override' && (isBehind(each, component) || args.from !== undefined))
          results.push(...(await refreshOverride(each, component, args.from)));
      return results;
    });
    if (!args.json)
      this.context.stdout.write(
        formatTable(
          result.map(({ file, result: outcome, reason = '' }) => [file, outcome, reason]),
          { widestCell: 80 },
        ),
      );
    reportFurnace(shop, args, plan, { results: result });
    return result.some((each) => each.result === 'conflict') ? Exit.furnace : 0;
  }

  @SubCommand('furnace', 'remove', {
    description: 'Remove a component, from the project and from the engine.',
    details: '`forge undo` brings it back.',
    examples: [['forge furnace remove moz-sidebar --yes', 'With its files, its entries and its test.']],
  })
  @CommandArgument('tag', { help: 'The component.', complete: completeTag })
  @CommandArgument(...YES_OR_FORCE_FLAG)
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async remove(args: PlanArgs & { tag: string; yes: boolean }): Promise<void> {
    const { context } = this;
    const { tag } = args;
    const [component] = new Shop(context).requireFurnace().select(tag);
    const loss = `This removes ${component?.workspace ?? `${tag} from furnace.json`}.`;
    if (!(await approve(context, args, loss, Exit.furnace))) return;
    const { shop, plan } = await inShop(context, 'furnace remove', args, (each) => removeComponent(each, tag));
    reportFurnace(shop, args, plan, { tag });
    warnAfterApply(shop, args.dryRun);
  }

  private asking<Answer>(what: string, ask: () => Promise<Answer>): Promise<Answer> {
    return this.context.interactive ? ask() : badArgument(`It needs ${what}.`);
  }
}

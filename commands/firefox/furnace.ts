// The Furnace commands that only look. The others are in furnace-edit.ts.
import { Command, CommandArgument, type CommandContext, CommandProvider, formatTable, SubCommand } from 'mach-forge';
import { makeDiff } from '../../lib/diff/make.js';
import { plainFile } from '../../lib/files/file-state.js';
import { appliedSources } from '../../lib/firefox/furnace/apply.js';
import { type Component, furnaceError } from '../../lib/firefox/furnace/config.js';
import { Shop } from '../../lib/firefox/furnace/shop.js';
import { hasChangedSinceApply, scanWidgets, standingOf } from '../../lib/firefox/furnace/survey.js';
import { inShop, warnAfterApply } from '../../lib/firefox/furnace/transact.js';
import { validate } from '../../lib/firefox/furnace/validate.js';
import { Exit } from '../../lib/process/exit-codes.js';
import { inEngine, openEngine } from '../../lib/project/engine/engine.js';
import { count, listed, tallyOf, toJson } from '../../lib/text/wording.js';
import { JSON_FLAG } from '../shared/plan.js';
import { completeTag, formatFindings, reportFurnace, tagArgument } from './shared/furnace.js';

interface TagArgs {
  tag?: string;
  json: boolean;
}

const flagsOf = (each: Component): string =>
  each.kind === 'override'
    ? each.type
    : [each.register && 'registered', each.localized && 'localized'].filter(Boolean).join(', ');

@CommandProvider
export class Furnace {
  constructor(private readonly context: CommandContext) {}

  @Command('furnace', {
    category: 'firefox',
    description: "Restyle Firefox's widgets, and add your own.",
    details: 'They live in components/, and are applied to the engine. Alone, it is `furnace status`.',
    examples: [['forge furnace list', 'The components of this fork.']],
  })
  furnace(): Promise<number> {
    return this.context.dispatch('furnace status');
  }

  @SubCommand('furnace', 'status', {
    description: 'Tell how the components stand in the engine.',
    examples: [['forge furnace status moz-sidebar', 'Is it there, packaged and registered?']],
  })
  @CommandArgument(...tagArgument('One component. Default: a summary.'))
  @CommandArgument(...JSON_FLAG)
  status({ tag, json }: TagArgs): void {
    const shop = this.openOrHint(json);
    if (!shop) return;
    const [component] = tag === undefined ? [] : shop.select(tag);
    const { componentPrefix, stock, overrides, custom } = shop.furnace;
    const changed = shop.components.filter((each) => hasChangedSinceApply(shop, each)).map((each) => each.tag);
    const summary = {
      prefix: componentPrefix,
      stock: stock.length,
      overrides: Object.keys(overrides).length,
      custom: Object.keys(custom).length,
      lastApply: shop.lastApply ?? null,
    };
    const facts =
      tag === undefined
        ? summary
        : { tag, kind: component?.kind ?? 'stock', ...(component && standingOf(shop, component)) };
    const shown = (value: unknown): string =>
      typeof value === 'boolean' ? (value ? 'yes' : 'no') : `${(value as string | null) ?? 'never'}`;
    const rows = Object.entries(facts).map(([name, value]) => [
      name.replace(/[A-Z]/g, ' $&').toLowerCase(),
      shown(value),
    ]);
    this.context.stdout.write(json ? toJson({ ...facts, changed }) : formatTable(rows));
    if (changed.length > 0)
      this.context.log.warn(
        'furnace_unapplied',
        { tags: changed, list: listed(changed) },
        'warning: these have changed since they were applied. Run `forge furnace apply`:{list}',
      );
    warnAfterApply(shop, false);
  }

  @SubCommand('furnace', 'list', {
    description: 'List the components in furnace.json.',
    examples: [['forge furnace list --json', 'For a script.']],
  })
  @CommandArgument(...JSON_FLAG)
  list({ json }: { json: boolean }): void {
    const shop = this.openOrHint(json);
    if (!shop) return;
    const { stock, overrides, custom } = shop.furnace;
    const rows = [
      ...stock.map((tag) => [tag, 'stock', '', '']),
      ...shop.components.map((each) => [each.tag, each.kind, flagsOf(each), each.description]),
    ];
    const totals = `${stock.length} stock, ${count(Object.keys(overrides).length, 'override')}, ${Object.keys(custom).length} custom.\n`;
    this.context.stdout.write(
      json
        ? toJson({ stock, overrides, custom })
        : formatTable([['Tag', 'Kind', 'Flags', 'Description'], ...rows]) + totals,
    );
  }

  @SubCommand('furnace', 'scan', {
    description: "List the engine's widgets.",
    details: 'In a terminal, it offers to track some as stock.',
    examples: [['forge furnace scan', 'What there is to override.']],
  })
  @CommandArgument(...JSON_FLAG)
  async scan({ json }: { json: boolean }): Promise<void> {
    const { context } = this;
    const shop = new Shop(context);
    openEngine(context);
    const widgets = scanWidgets(shop);
    const untracked = widgets.filter(({ tracked }) => !tracked).map(({ tag }) => tag);
    const rows = widgets.map(({ tag, css, ftl, registered, tracked }) => [
      tag,
      ...[css, ftl, registered].map((each) => (each ? 'yes' : '-')),
      tracked ?? '-',
    ]);
    const totals = `${count(widgets.length, 'widget')}, ${widgets.length - untracked.length} tracked.\n`;
    context.stdout.write(
      json ? toJson({ widgets }) : formatTable([['Tag', 'CSS', 'FTL', 'Registered', 'Tracked'], ...rows]) + totals,
    );
    if (json || !context.interactive || untracked.length === 0) return;
    const wordsIn = (answer: string): string[] => answer.split(/[\s,]+/).filter(Boolean);
    const validate = (answer: string): string | undefined =>
      wordsIn(answer).flatMap((tag) => (untracked.includes(tag) ? [] : `${tag} is not among the untracked ones.`))[0];
    const chosen = wordsIn(await context.ask('Tags to track as stock, if any', { default: '', validate }));
    if (chosen.length === 0) return;
    const { plan } = await inShop(context, 'furnace scan', { dryRun: false }, (each) => {
      each.furnace.stock = [...new Set([...each.furnace.stock, ...chosen])];
      each.saveFurnace();
    });
    reportFurnace(shop, { dryRun: false, json }, plan);
  }

  @SubCommand('furnace', 'validate', {
    description: 'Check the components.',
    details: "For an override, what upstream's own files have does not count. It exits 9 on an error.",
    examples: [['forge furnace validate', 'All of them.']],
  })
  @CommandArgument(...tagArgument('Default: all.'))
  @CommandArgument(...JSON_FLAG)
  async validate({ tag, json }: TagArgs): Promise<number> {
    const { context } = this;
    const shop = new Shop(context).requireFurnace();
    openEngine(context);
    const components = shop.select(tag);
    const findings = await validate(shop, components);
    const { errors, warnings, tally } = tallyOf(findings);
    context.stdout.write(json ? toJson({ ok: errors === 0, findings }) : formatFindings(findings));
    context.log.info(
      'furnace_validated',
      { components: components.length, errors, warnings },
      `${tally} in ${count(components.length, 'component')}.`,
    );
    return errors > 0 ? Exit.furnace : 0;
  }

  @SubCommand('furnace', 'diff', {
    description: 'Show how an override differs from pristine Firefox.',
    examples: [['forge furnace diff moz-button', 'Applied or not.']],
  })
  @CommandArgument('tag', { help: 'An override.', complete: completeTag })
  @CommandArgument(...JSON_FLAG)
  async diff({ tag, json }: { tag: string; json: boolean }): Promise<void> {
    const shop = new Shop(this.context).requireFurnace();
    const [component] = shop.select(tag);
    if (component?.kind !== 'override') furnaceError(`${tag} is no override, so it has no original.`);
    const sources = [...appliedSources(shop, component)].map(
      ([name, text]) => [`${component.target}/${name}`, text] as const,
    );
    const originals = await shop.pristine(sources.map(([file]) => file));
    const files = sources
      .filter(([file, text]) => originals.get(file) !== text)
      .map(([file, text]) => {
        const before = originals.has(file) ? plainFile(originals.get(file)!) : undefined;
        return {
          file: inEngine(file),
          change: before ? 'modified' : 'created',
          diff: makeDiff(file, before, plainFile(text)).toString(),
        };
      });
    this.context.stdout.write(json ? toJson({ tag, files }) : files.map(({ diff }) => diff).join(''));
  }

  private openOrHint(json: boolean): Shop | undefined {
    const shop = new Shop(this.context);
    if (shop.hasFurnace || json) return shop;
    this.context.stdout.write(
      'There is no furnace.json. Start with `forge furnace create` or `forge furnace override`.\n',
    );
    return undefined;
  }
}

import { CommandArgument, type CommandContext, CommandProvider, formatTable, SubCommand } from 'mach-forge';
import { hasChangedSinceApply, standingOf } from '../../../lib/firefox/furnace/survey.js';
import { warnAfterApply } from '../../../lib/firefox/furnace/transact.js';
import { listed, toJson } from '../../../lib/text/wording.js';
import { JSON_FLAG } from '../../shared/flags.js';
import { openOrHint, type TagArgs, tagArgument } from '../shared/furnace.js';

@CommandProvider
export class FurnaceStatus {
  constructor(private readonly context: CommandContext) {}

  @SubCommand('furnace', 'status', {
    description: 'Tell how the components stand in the engine.',
    examples: [['forge furnace status moz-sidebar', 'Is it there, packaged and registered?']],
  })
  @CommandArgument(...tagArgument('One component. Default: a summary.'))
  @CommandArgument(...JSON_FLAG)
  status({ tag, json }: TagArgs): void {
    const shop = openOrHint(this.context, json);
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
}

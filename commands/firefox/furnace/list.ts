import { CommandArgument, type CommandContext, CommandProvider, formatTable, SubCommand } from 'mach-forge';
import type { Component } from '../../../lib/firefox/furnace/config.js';
import { count, toJson } from '../../../lib/text/wording.js';
import { JSON_FLAG } from '../../shared/flags.js';
import { openOrHint } from '../shared/furnace.js';

const flagsOf = (each: Component): string =>
  each.kind === 'override'
    ? each.type
    : [each.register && 'registered', each.localized && 'localized'].filter(Boolean).join(', ');

@CommandProvider
export class FurnaceList {
  constructor(private readonly context: CommandContext) {}

  @SubCommand('furnace', 'list', {
    description: 'List the components in furnace.json.',
    examples: [['forge furnace list --json', 'For a script.']],
  })
  @CommandArgument(...JSON_FLAG)
  list({ json }: { json: boolean }): void {
    const shop = openOrHint(this.context, json);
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
}

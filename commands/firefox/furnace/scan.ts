import { CommandArgument, type CommandContext, CommandProvider, formatTable, SubCommand } from 'mach-forge';
import { Shop } from '../../../lib/firefox/furnace/shop.js';
import { scanWidgets } from '../../../lib/firefox/furnace/survey.js';
import { inShop } from '../../../lib/firefox/furnace/transact.js';
import { openEngine } from '../../../lib/project/engine/engine.js';
import { count, toJson } from '../../../lib/text/wording.js';
import { JSON_FLAG } from '../../shared/flags.js';
import { reportFurnace } from '../shared/furnace.js';

@CommandProvider
export class FurnaceScan {
  constructor(private readonly context: CommandContext) {}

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
}

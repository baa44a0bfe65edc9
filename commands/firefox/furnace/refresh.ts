import { CommandArgument, type CommandContext, CommandProvider, formatTable, SubCommand } from 'mach-forge';
import { type Refreshed, refreshOverride } from '../../../lib/firefox/furnace/refresh.js';
import { inShop } from '../../../lib/firefox/furnace/transact.js';
import { isBehind } from '../../../lib/firefox/furnace/validate.js';
import { Exit } from '../../../lib/process/exit-codes.js';
import { DRY_RUN_FLAG, JSON_FLAG, type PlanArgs } from '../../shared/flags.js';
import { reportFurnace, type TagArgs, tagArgument } from '../shared/furnace.js';

@CommandProvider
export class FurnaceRefresh {
  constructor(private readonly context: CommandContext) {}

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
  async refresh(args: PlanArgs & TagArgs & { from?: string }): Promise<number> {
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
}

import { CommandArgument, type CommandContext, CommandProvider, SubCommand } from 'mach-forge';
import { applyAll } from '../../../lib/firefox/furnace/apply.js';
import { inShop, warnAfterApply } from '../../../lib/firefox/furnace/transact.js';
import { DRY_RUN_FLAG, JSON_FLAG, type PlanArgs } from '../../shared/flags.js';
import { reportFurnace } from '../shared/furnace.js';

@CommandProvider
export class FurnaceApply {
  constructor(private readonly context: CommandContext) {}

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
}

import { CommandArgument, type CommandContext, CommandProvider, SubCommand } from 'mach-forge';
import { openUpstream } from '../../../lib/project/kinds.js';
import { planRenumber } from '../../../lib/queue/edit/arrange.js';
import { refuseDuringRebase } from '../../../lib/queue/rebase/session.js';
import { loadQueue } from '../../../lib/queue/store/read.js';
import { DRY_RUN_FLAG, JSON_FLAG, type PlanArgs } from '../../shared/flags.js';
import { showPlan } from '../../shared/plan.js';
import { changeFork } from '../shared/fork.js';
import { reportNeighbours } from '../shared/queue.js';

@CommandProvider
export class PatchRenumber {
  @SubCommand('patch', 'renumber', {
    description: 'Give each patch a number of its own.',
    details: 'The order stays, and so do gaps.',
    examples: [['forge patch renumber', 'After a merge of two branches that each added a patch.']],
  })
  @CommandArgument('--yes', '-y', { action: 'store_true', hidden: true })
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async renumber(args: PlanArgs, context: CommandContext): Promise<void> {
    await openUpstream(context.root);
    const { plan, slots, queue } = await changeFork(context, args, async () => {
      refuseDuringRebase(context.root);
      const found = loadQueue(context.root);
      return { ...(await planRenumber(context, found)), queue: found };
    });
    const files = showPlan(context, args, plan, { patches: slots.map(({ name }) => name) });
    if (files.length === 0) context.log.info('numbers_distinct', {}, 'The numbers need no change.');
    reportNeighbours(context, queue, slots);
  }
}

import { Command, CommandArgument, type CommandContext, CommandProvider, UserError } from 'mach-forge';
import { summarise } from '../../lib/project/plan-summary.js';
import { guardUndo, projectToUndo } from '../../lib/project/undo.js';
import { planUndo } from '../../lib/transaction/history.js';
import { hasStateDirectory } from '../../lib/transaction/state-directory.js';
import { transact } from '../../lib/transaction/transaction.js';
import { DRY_RUN_FLAG, JSON_FLAG, type PlanArgs } from '../shared/flags.js';
import { showPlan } from '../shared/plan.js';

type UndoArgs = PlanArgs & { force: boolean };

@CommandProvider
export class Undo {
  @Command('undo', {
    category: 'patch',
    description: 'Take back the last command that changed files.',
    details: 'Run it again to go further back, up to 20 commands.',
    examples: [['forge undo --dry-run', 'Show what would come back.']],
  })
  @CommandArgument('--force', '-f', {
    action: 'store_true',
    help: 'Overwrite files that have changed since. They are kept in .forge/history.',
  })
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async undo(args: UndoArgs, context: CommandContext): Promise<void> {
    const { dryRun } = args;
    const project = projectToUndo(context);
    const nothing = new UserError('There is nothing to undo.');
    if (!hasStateDirectory(project)) throw nothing;
    const { plan, journal, isRecovery } = await transact(context, { dryRun, project }, async (recovered) => {
      // The last command was the one that was cut short, and it has just been taken back.
      if (recovered) return { plan: { command: 'undo', changes: [] }, journal: recovered, isRecovery: true };
      const undo = planUndo(project);
      if (!undo) throw nothing;
      await guardUndo(context, project, undo, args);
      return { ...undo, isRecovery: false };
    });

    const { command, time } = journal;
    const files = showPlan(context, args, plan, { command, time });
    if (isRecovery) return;
    const format = `${dryRun ? 'Would take' : 'Took'} back \`{command}\` of {time}: ${summarise(files)}.`;
    context.log.info('undo_done', { command, time, files: files.length, dryRun }, format);
  }
}

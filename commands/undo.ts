import path from 'node:path';
import { Command, CommandArgument, type CommandContext, CommandProvider, UserError } from 'mach-forge';
import { DRY_RUN_FLAG, JSON_FLAG, type PlanArgs, showPlan, summarise } from './_shared.js';
import { enclosingRepository, gitIn } from './common/git.js';
import { lastStanding, planUndo } from './common/transaction/history.js';
import { nameOf } from './common/transaction/plan.js';
import { onlyStagedAmong } from './common/transaction/staging.js';
import { isHalfDone } from './common/transaction/recovery.js';
import { transact } from './common/transaction/transaction.js';
import { hasStateDirectory } from './common/state-directory.js';
import { listed } from './common/wording.js';

/** `vendor` needs no project, and keeps its history at the top of the repository. */
function projectToUndo({ root, cwd }: CommandContext): string {
  const repository = enclosingRepository(cwd);
  if (repository === undefined || !hasStateDirectory(repository) || isHalfDone(root)) return root;
  const [own, other] = [lastStanding(root), lastStanding(repository)];
  const isNewer = other?.command.startsWith('vendor') && other.time > (own?.time ?? '');
  return isNewer || isHalfDone(repository) ? repository : root;
}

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
  async undo(args: PlanArgs & { force: boolean }, context: CommandContext): Promise<void> {
    const { dryRun } = args;
    const project = projectToUndo(context);
    const nothing = new UserError('There is nothing to undo.');
    if (!hasStateDirectory(project)) throw nothing;
    const { plan, journal, isRecovery } = await transact(context, { dryRun, project }, async (recovered) => {
      // The last command was the one that was cut short, and it has just been taken back.
      if (recovered) return { plan: { command: 'undo', changes: [] }, journal: recovered, isRecovery: true };
      const undo = planUndo(project);
      if (!undo) throw nothing;
      const { staging } = undo.plan;
      const staged = staging ? await onlyStagedAmong(gitIn(context, path.join(project, staging.root)), staging) : [];
      undo.edited = [
        ...new Set([...undo.edited, ...staged.map((each) => nameOf({ root: staging!.root, path: each }))]),
      ];
      if (undo.edited.length === 0 || args.force) return { ...undo, isRecovery: false };
      throw new UserError(
        `These files have changed since \`${undo.journal.command}\` wrote them:${listed(undo.edited)}`,
        {
          hint: 'Save them elsewhere, or run `forge undo --force`, which keeps them in .forge/history.',
        },
      );
    });

    const { command, time } = journal;
    const files = showPlan(context, args, plan, { command, time });
    if (isRecovery) return;
    const format = `${dryRun ? 'Would take' : 'Took'} back \`{command}\` of {time}: ${summarise(files)}.`;
    context.log.info('undo_done', { command, time, files: files.length, dryRun }, format);
  }
}

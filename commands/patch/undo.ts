import path from 'node:path';
import { Command, CommandArgument, type CommandContext, CommandProvider, UserError } from 'mach-forge';
import { enclosingRepository, gitIn } from '../../lib/git/git.js';
import { openEngine } from '../../lib/project/engine/engine.js';
import { readChanges } from '../../lib/project/engine/git-status.js';
import { keepIndex, keepStaged } from '../../lib/project/engine/staged.js';
import { summarise } from '../../lib/project/plan-summary.js';
import { listed } from '../../lib/text/wording.js';
import { lastStanding, planUndo, type UndoPlan } from '../../lib/transaction/history.js';
import { nameOf } from '../../lib/transaction/plan.js';
import { isHalfDone } from '../../lib/transaction/recovery.js';
import { onlyStagedAmong } from '../../lib/transaction/staging.js';
import { hasStateDirectory } from '../../lib/transaction/state-directory.js';
import { transact } from '../../lib/transaction/transaction.js';
import { DRY_RUN_FLAG, JSON_FLAG, type PlanArgs, showPlan } from '../shared/plan.js';

type UndoArgs = PlanArgs & { force: boolean };

/** `vendor` needs no project, and keeps its history at the top of the repository. */
function projectToUndo({ root, cwd }: CommandContext): string {
  const repository = enclosingRepository(cwd);
  if (repository === undefined || !hasStateDirectory(repository) || isHalfDone(root)) return root;
  const [own, other] = [lastStanding(root), lastStanding(repository)];
  const isNewer = other?.command.startsWith('vendor') && other.time > (own?.time ?? '');
  return isNewer || isHalfDone(repository) ? repository : root;
}

/** Refuses to overwrite later work unless it is forced, and keeps what the history would not. */
async function guardEdits(
  context: CommandContext,
  project: string,
  { plan: { staging, head }, journal, edited }: UndoPlan,
  { force, dryRun }: UndoArgs,
): Promise<void> {
  const git = staging && gitIn(context, path.join(project, staging.root));
  const staged = git
    ? (await onlyStagedAmong(git, staging)).map((each) => nameOf({ root: staging.root, path: each }))
    : [];
  const files = [...new Set([...edited, ...staged])];
  if (files.length > 0 && !force)
    throw new UserError(`These files have changed since \`${journal.command}\` wrote them:${listed(files)}`, {
      hint: 'Save them elsewhere, or run `forge undo --force`, which keeps them in .forge/history.',
    });
  if (dryRun) return;
  if (git) await keepIndex(context, git, staged);
  if (!head) return;
  // The index goes where HEAD goes.
  const engine = openEngine(context);
  const changed = [...(await readChanges(engine)).files].map(([file, code]) => ({ file, code }));
  await keepStaged(context, engine, changed);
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
      await guardEdits(context, project, undo, args);
      return { ...undo, isRecovery: false };
    });

    const { command, time } = journal;
    const files = showPlan(context, args, plan, { command, time });
    if (isRecovery) return;
    const format = `${dryRun ? 'Would take' : 'Took'} back \`{command}\` of {time}: ${summarise(files)}.`;
    context.log.info('undo_done', { command, time, files: files.length, dryRun }, format);
  }
}

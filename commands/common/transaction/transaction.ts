// Every change to a project's files goes through here, all or nothing. A command plans under the lock. The new files
// and a journal are staged in .forge/pending, where a full disk does no harm. Then renames alone swap the old files
// out and the new ones in, and one last rename turns the directory into an entry of the history, old files and all.
// Whoever finds .forge/pending, after an error or after `kill -9`, renames everything back.
import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, UserError } from 'mach-forge';
import { createStateDirectory, STATE_DIRECTORY } from '../state-directory.js';
import { listed } from '../wording.js';
import { enterHistory, pruneHistory } from './history.js';
import { discard, type Journal, readJournal, stage } from './journal.js';
import { acquireLock } from './lock.js';
import { rollBack, rollForward } from './moves.js';
import { checkPlan, type Plan } from './plan.js';

const pendingOf = (project: string): string => path.join(project, STATE_DIRECTORY, 'pending');

/** Gives the journal of what was taken back, if the command had got that far. */
function abandonPending({ root, log }: CommandContext, isAfterCrash: boolean): Journal | undefined {
  const pending = pendingOf(root);
  const journal = readJournal(pending);
  const files = journal ? rollBack(journal, pending, root, isAfterCrash) : [];
  if (files.length === 0) {
    discard(pending);
  } else {
    const directory = path.join(root, STATE_DIRECTORY, `rescued-${Date.now()}`);
    fs.renameSync(pending, directory);
    const format =
      'warning: these files were edited since, and stay as they are. Their older versions are in {directory}:{list}';
    log.warn('transaction_edits_kept', { files, directory, list: listed(files) }, format);
  }
  return journal;
}

export function isHalfDone(project: string): boolean {
  return readJournal(pendingOf(project)) !== undefined;
}

function commit(context: CommandContext, plan: Plan): void {
  const { root } = context;
  try {
    rollForward(stage(plan, pendingOf(root)), pendingOf(root), root);
    enterHistory(pendingOf(root), root);
  } catch (error) {
    abandonPending(context, false);
    if (!(error instanceof UserError) && !(error as NodeJS.ErrnoException).syscall) throw error;
    throw new UserError(`${(error as Error).message}\nNothing was changed.`, { cause: error });
  }
  pruneHistory(root);
}

/**
 * Carries out the plan that `planner` makes, in the context's root, and gives back the planner's result.
 * A dry run checks the plan just the same, and writes nothing, not even the lock.
 */
export async function transact<Planned extends { plan: Plan }>(
  context: CommandContext,
  { dryRun }: { dryRun: boolean },
  planner: (recovered: Journal | undefined) => Planned | Promise<Planned>,
): Promise<Planned> {
  const { root, log } = context;
  const release = dryRun ? undefined : await acquireLock(path.join(createStateDirectory(root), 'lock'), context);
  try {
    if (dryRun && isHalfDone(root)) {
      throw new UserError('Another command is changing the files of this project, or was cut short while it did.', {
        hint: 'A run without --dry-run waits for it, or takes back what it left half done.',
      });
    }
    const recovered = !dryRun && fs.existsSync(pendingOf(root)) ? abandonPending(context, true) : undefined;
    const command = recovered?.command;
    if (command)
      log.warn('transaction_recovered', { command }, 'warning: `{command}` was cut short, and has been taken back.');

    const planned = await planner(recovered);
    checkPlan(planned.plan, root);
    // An undo that finds nothing to change must still be recorded, or the next one would not go further back.
    if (!dryRun && (planned.plan.changes.length > 0 || planned.plan.undoes !== undefined))
      commit(context, planned.plan);
    return planned;
  } finally {
    release?.();
  }
}

// Every change to a project's files goes through here, all or nothing. A command plans under the lock. The new files
// and a journal are staged in `pending/`, where a full disk does no harm. Then renames alone swap the old files
// out and the new ones in, and one last rename turns the directory into an entry of the history, old files and all.
// Whoever finds `pending/`, after an error or after `kill -9`, renames everything back.
import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, UserError } from 'mach-forge';
import { heed } from '../process/breathe.js';
import { checkedMove, moveHead } from './head.js';
import { enterHistory } from './history.js';
import { discard, stage } from './journal.js';
import { acquireLock } from './lock.js';
import { moveStateToSafety } from './migration.js';
import { rollForward } from './moves.js';
import { checkedNested, moveNested, parkLeaving } from './nested.js';
import { pruneHistory } from './only-copies.js';
import { checkPlan, type Plan } from './plan.js';
import { abandonPending, isHalfDone, pendingOf, recover, type Recovered } from './recovery.js';
import { prepareStaging } from './staging.js';
import { createStateDirectory, removeIfUnused, scratchOf, STATE_DIRECTORY } from './state-directory.js';

export interface TransactionOptions {
  dryRun: boolean;
  /** Default: the context's root. */
  project?: string;
  /** For a directory that is no project: there is no history, and nothing of forge's is left in it. */
  leavesNoTrace?: boolean;
}

async function commit(context: CommandContext, project: string, plan: Plan, keepsHistory: boolean): Promise<void> {
  // A signal may have come while the plan was made.
  await heed(context.signal);
  const pending = keepsHistory ? pendingOf(project) : path.join(project, STATE_DIRECTORY, 'pending');
  try {
    const staging = plan.staging && (await prepareStaging(context, project, plan.staging));
    const journal = stage(plan, pending, staging?.former);
    parkLeaving(project, plan.nested ?? []);
    rollForward(journal, pending, project);
    await staging?.apply();
    // Staging takes long enough for a Ctrl-C to arrive.
    if (staging) context.signal.throwIfAborted();
    await moveNested(context, project, plan.nested ?? []);
    if (plan.head) await moveHead(context, project, plan.head);
    if (keepsHistory) enterHistory(pending, project);
    else discard(pending);
  } catch (error) {
    await abandonPending(context, project, false);
    if (plan.staging) context.signal.throwIfAborted();
    const { syscall, code } = error as NodeJS.ErrnoException;
    if (!(error instanceof UserError) && !syscall) throw error;
    const isRefusedLink = process.platform === 'win32' && syscall === 'symlink' && code === 'EPERM';
    throw new UserError(`${(error as Error).message}\nNothing was changed.`, {
      cause: error,
      hint: isRefusedLink ? 'Windows makes symlinks only in Developer Mode.' : (error as UserError).hint,
    });
  }
  if (keepsHistory) await pruneHistory(context, project);
}

/** For `transact`, and for a planner, which holds the lock, if it has a step to carry out before it can go on. */
export async function carryOut(
  context: CommandContext,
  { dryRun, project = context.root, leavesNoTrace }: TransactionOptions,
  planned: Plan,
): Promise<void> {
  const plan = {
    ...planned,
    head: planned.head && (await checkedMove(context, project, planned.head)),
    nested: planned.nested && (await checkedNested(context, project, planned.nested)),
  };
  checkPlan(plan, project);
  // An undo that finds nothing to change must still be recorded, or the next one would not go further back.
  const isWorthIt =
    plan.changes.length > 0 || plan.head || plan.nested || plan.staging || plan.isFinal || plan.undoes !== undefined;
  if (isWorthIt && !dryRun) await commit(context, project, plan, !leavesNoTrace);
}

function clearScratch(project: string): void {
  if (fs.existsSync(scratchOf(project))) fs.rmSync(scratchOf(project), { recursive: true, force: true });
}

/**
 * Carries out the plan that `planner` makes, and gives back the planner's result.
 * A dry run checks the plan just the same, and writes nothing, not even the lock.
 */
export async function transact<Planned extends { plan: Plan }>(
  context: CommandContext,
  options: TransactionOptions,
  planner: (recovered: Recovered | undefined) => Planned | Promise<Planned>,
): Promise<Planned> {
  const { dryRun, project = context.root } = options;
  const release = dryRun ? undefined : await acquireLock(path.join(createStateDirectory(project), 'lock'), context);
  try {
    if (dryRun && isHalfDone(project)) {
      throw new UserError('Another command is changing the files of this project, or was cut short while it did.', {
        hint: 'A run without --dry-run waits for it, or takes back what it left half done.',
      });
    }
    if (!dryRun) clearScratch(project);
    if (!dryRun && !options.leavesNoTrace) moveStateToSafety(project);
    const recovered = dryRun ? undefined : await recover(context, project);
    if (recovered) {
      const format = 'warning: `{command}` was cut short, and has been taken back.';
      context.log.warn('transaction_recovered', { command: recovered.command }, format);
    }

    const planned = await planner(recovered);
    await carryOut(context, options, planned.plan);
    return planned;
  } finally {
    if (!dryRun) clearScratch(project);
    release?.();
    if (options.leavesNoTrace && !dryRun) removeIfUnused(project);
  }
}

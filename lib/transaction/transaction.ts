// Every change to a project's files goes through here, all or nothing. A command plans under the lock. The new files
// and a journal are staged in .forge/pending, where a full disk does no harm. Then renames alone swap the old files
// out and the new ones in, and one last rename turns the directory into an entry of the history, old files and all.
// Whoever finds .forge/pending, after an error or after `kill -9`, renames everything back.
import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, UserError } from 'mach-forge';
import { checkedMove, moveHead } from './head.js';
import { enterHistory, pruneHistory } from './history.js';
import { discard, stage } from './journal.js';
import { acquireLock } from './lock.js';
import { rollForward } from './moves.js';
import { checkPlan, type Plan } from './plan.js';
import { abandonPending, isHalfDone, pendingOf, recover, type Recovered } from './recovery.js';
import { prepareStaging } from './staging.js';
import { createStateDirectory, removeIfUnused, scratchOf } from './state-directory.js';

export interface TransactionOptions {
  dryRun: boolean;
  /** Default: the context's root. */
  project?: string;
}

async function commit(context: CommandContext, project: string, plan: Plan, keepsHistory: boolean): Promise<void> {
  try {
    const staging = plan.staging && (await prepareStaging(context, project, plan.staging));
    rollForward(stage(plan, pendingOf(project), staging?.former), pendingOf(project), project);
    await staging?.apply();
    // Staging takes long enough for a Ctrl-C to arrive.
    if (staging) context.signal.throwIfAborted();
    if (plan.head) await moveHead(context, project, plan.head);
    if (keepsHistory) enterHistory(pendingOf(project), project);
    else discard(pendingOf(project));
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
  pruneHistory(project);
}

/** For a planner, which holds the lock: carries out a step that is not the user's to undo. */
export async function commitForGood(context: CommandContext, project: string, plan: Plan): Promise<void> {
  checkPlan(plan, project);
  if (plan.changes.length > 0 || plan.isFinal) await commit(context, project, plan, plan.isFinal === true);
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
  { dryRun, project = context.root }: TransactionOptions,
  planner: (recovered: Recovered | undefined) => Planned | Promise<Planned>,
): Promise<Planned> {
  const release = dryRun ? undefined : await acquireLock(path.join(createStateDirectory(project), 'lock'), context);
  try {
    if (dryRun && isHalfDone(project)) {
      throw new UserError('Another command is changing the files of this project, or was cut short while it did.', {
        hint: 'A run without --dry-run waits for it, or takes back what it left half done.',
      });
    }
    if (!dryRun) clearScratch(project);
    const recovered = dryRun ? undefined : await recover(context, project);
    if (recovered) {
      const format = 'warning: `{command}` was cut short, and has been taken back.';
      context.log.warn('transaction_recovered', { command: recovered.command }, format);
    }

    const planned = await planner(recovered);
    const { head } = planned.plan;
    const plan = head ? { ...planned.plan, head: await checkedMove(context, project, head) } : planned.plan;
    checkPlan(plan, project);
    // An undo that finds nothing to change must still be recorded, or the next one would not go further back.
    if (!dryRun && (plan.changes.length > 0 || plan.head || plan.staging || plan.undoes !== undefined))
      await commit(context, project, plan, true);
    return planned;
  } finally {
    if (!dryRun) clearScratch(project);
    release?.();
  }
}

/** For a directory that is no project: all or nothing too, but with no history, and with nothing of forge's left in it. */
export async function transactInPassing<Planned extends { plan: Plan }>(
  context: CommandContext,
  { dryRun, project }: Required<TransactionOptions>,
  planner: () => Planned,
): Promise<Planned> {
  if (dryRun) return transact(context, { dryRun, project }, planner);
  try {
    const { planned } = await transact(context, { dryRun, project }, async () => {
      const result = planner();
      await commitForGood(context, project, result.plan);
      return { plan: { ...result.plan, changes: [] }, planned: result };
    });
    return planned;
  } finally {
    removeIfUnused(project);
  }
}

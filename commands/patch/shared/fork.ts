// What the commands see to in a clone, and how they carry out their plans.
import { type CommandContext, UserError } from 'mach-forge';
import { Exit } from '../../../lib/process/exit-codes.js';
import { setUpMerging } from '../../../lib/queue/sharing/merge-driver.js';
import { secureState } from '../../../lib/transaction/migration.js';
import type { Plan } from '../../../lib/transaction/plan.js';
import { transact, type TransactionOptions } from '../../../lib/transaction/transaction.js';

/** What `status` and `doctor` see to as well, since they are the first that many run in a clone. */
export async function settleIn(context: CommandContext): Promise<void> {
  await secureState(context, context.root);
  await setUpMerging(context);
}

/** As `transact`. A clone in which forge has worked must merge, so that is seen to first. */
export async function changeFork<Planned extends { plan: Plan }>(
  context: CommandContext,
  options: TransactionOptions,
  planner: () => Planned | Promise<Planned>,
): Promise<Planned> {
  if (!options.dryRun) await setUpMerging(context, options.project);
  return transact(context, options, planner);
}

export function blameTheDisk(error: NodeJS.ErrnoException): never {
  if (!error.syscall) throw error;
  throw new UserError(`${error.message}\nThe engine is as it was.`, { exitCode: Exit.download, cause: error });
}

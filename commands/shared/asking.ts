// Asking before a change.
import { type CommandContext, UserError } from 'mach-forge';
import { Exit } from '../../lib/process/exit-codes.js';

/**
 * Whether to go on. A dry run never asks.
 *
 * @param loss What is at stake, as a sentence.
 */
export async function approve(
  context: CommandContext,
  { yes, dryRun }: { yes: boolean; dryRun: boolean },
  loss: string,
  exitCode: number = Exit.badArgument,
): Promise<boolean> {
  if (yes || dryRun) return true;
  if (!context.interactive)
    throw new UserError(loss, { hint: 'Pass --yes to go on. `forge undo` can take it back.', exitCode });
  return confirm(context, `${loss}\nGo on?`);
}

/** Asks, and acknowledges a no. */
export async function confirm(context: CommandContext, question: string): Promise<boolean> {
  const isApproved = await context.confirm(question);
  if (!isApproved) context.log.info('declined', {}, 'Nothing was changed.');
  return isApproved;
}

/** What a planner gives in place of a plan that the user has declined. */
export const DECLINED = { plan: { command: '', changes: [] }, isDeclined: true } as const;

// What the providers have in common: their usual flags, asking before a change, and the way a plan is shown.
import { type CommandContext, UserError } from 'mach-forge';
import { makeDiff } from '../../lib/diff/make.js';
import { Exit } from '../../lib/process/exit-codes.js';
import { type ChangedFile, changedFiles, visibleChanges } from '../../lib/project/plan-summary.js';
import { readQueue } from '../../lib/queue/store/read.js';
import { toJson } from '../../lib/text/wording.js';
import { nameOf, type Plan } from '../../lib/transaction/plan.js';

export const DRY_RUN_FLAG = [
  '--dry-run',
  '-n',
  { action: 'store_true', help: 'Print the changes as a diff, and write nothing.' },
] as const;

/** For the commands in which FireForge gives -n to --name. */
export const LONG_DRY_RUN_FLAG = [DRY_RUN_FLAG[0], DRY_RUN_FLAG[2]] as const;

export const JSON_FLAG = ['--json', { action: 'store_true', help: 'Print the result as JSON.' }] as const;

export const YES_FLAG = ['--yes', '-y', { action: 'store_true', help: 'Do not ask.' }] as const;

/** For the commands in which older FireForge releases spell it --force. */
export const YES_OR_FORCE_FLAG = ['--yes', '-y', '--force', '-f', YES_FLAG[2]] as const;

export const completePatch = (_typed: string, { root }: CommandContext): string[] =>
  readQueue(root).map(({ name }) => name);

export const PATCH_ARGUMENT = ['patch', { help: 'Its number, or its file name.', complete: completePatch }] as const;

export interface PlanArgs {
  dryRun: boolean;
  json: boolean;
}

/** Paths are those inside their root, as in a patch, when all of the changes have the same root. */
export function printDiff({ stdout }: CommandContext, plan: Plan): void {
  const changes = visibleChanges(plan);
  const hasOneRoot = changes.every(({ root }) => root === changes[0]!.root);
  for (const change of changes)
    stdout.write(makeDiff(hasOneRoot ? change.path : nameOf(change), change.before, change.after));
}

/** Prints the JSON, with `details` in it, or in a dry run the diff. */
export function showPlan(
  context: CommandContext,
  { dryRun, json }: PlanArgs,
  plan: Plan,
  details: object = {},
): ChangedFile[] {
  const files = changedFiles(plan);
  if (json) context.stdout.write(toJson({ dryRun, ...details, files }));
  else if (dryRun) printDiff(context, plan);
  return files;
}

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

// What the providers have in common: their usual flags, and the way a plan is shown.
import type { CommandContext } from 'mach-forge';
import { STATE_DIRECTORY } from './common/state-directory.js';
import { type Change, nameOf, type Plan } from './common/transaction/plan.js';
import { count } from './common/wording.js';
import { makeDiff } from './diff/make.js';

export const DRY_RUN_FLAG = [
  '--dry-run',
  '-n',
  { action: 'store_true', help: 'Print the changes as a diff, and write nothing.' },
] as const;

export const JSON_FLAG = ['--json', { action: 'store_true', help: 'Print the result as JSON.' }] as const;

export interface ChangedFile {
  /** From the project's root. */
  file: string;
  change: 'created' | 'modified' | 'deleted';
}

function visibleChanges({ changes }: Plan): Change[] {
  return changes.filter(({ root }) => root !== STATE_DIRECTORY);
}

export function changedFiles(plan: Plan): ChangedFile[] {
  return visibleChanges(plan).map((each) => ({
    file: nameOf(each),
    change: !each.before ? 'created' : each.after ? 'modified' : 'deleted',
  }));
}

/** `2 files modified, 1 deleted`. */
export function summarise(files: readonly ChangedFile[]): string {
  const tallies = ['created', 'modified', 'deleted']
    .map((kind) => ({ kind, amount: files.filter(({ change }) => change === kind).length }))
    .filter(({ amount }) => amount > 0);
  return (
    tallies.map(({ kind, amount }, index) => `${index === 0 ? count(amount, 'file') : amount} ${kind}`).join(', ') ||
    'no file changed'
  );
}

/** Paths are those inside their root, as in a patch, when all of the changes have the same root. */
export function printDiff({ stdout }: CommandContext, plan: Plan): void {
  const changes = visibleChanges(plan);
  const hasOneRoot = changes.every(({ root }) => root === changes[0]!.root);
  for (const change of changes)
    stdout.write(makeDiff(hasOneRoot ? change.path : nameOf(change), change.before, change.after));
}

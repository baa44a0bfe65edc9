// What a plan does to the files that a user sees, which leaves out forge's own state.
import type { CommandContext } from 'mach-forge';
import { count, listed } from '../text/wording.js';
import { type Change, nameOf, type Plan } from '../transaction/plan.js';
import { STATE_DIRECTORY } from '../transaction/state-directory.js';
import { FIREFORGE_DIRECTORY } from './engine/downloaded-bases.js';

export interface ChangedFile {
  /** From the project's root. */
  file: string;
  change: 'created' | 'modified' | 'deleted';
}

export function visibleChanges({ changes }: Plan): Change[] {
  return changes.filter(({ root }) => root !== STATE_DIRECTORY && root !== FIREFORGE_DIRECTORY);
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

export function warnOfOverwriting({ log }: CommandContext, files: readonly string[], dryRun: boolean): void {
  const format = dryRun
    ? 'warning: this would overwrite your edits in:{list}'
    : 'warning: overwriting your edits, which `forge undo` brings back, in:{list}';
  if (files.length > 0) log.warn('edits_overwritten', { files, dryRun, list: listed(files) }, format);
}

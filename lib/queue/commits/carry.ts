// Makes, on the top of a stack, the changes that were made on another tree, as `git cherry-pick` would.
import type { Outcome } from '../../diff/apply/patch.js';
import type { FileChange } from '../../diff/model.js';
import { withRenames } from '../../diff/renames.js';
import { isSame } from '../../files/file-state.js';
import { mergeFiles } from '../../merge/files.js';
import { inEngine } from '../../project/engine/engine.js';
import type { Stack } from '../stack/stack.js';
import { pathOf } from './traits.js';

const SIDES = { current: 'the patches before it', base: 'its parent', incoming: 'the commit' };

export function carry(changes: readonly FileChange[], stack: Stack): { outcome: Outcome; conflicts: string[] } {
  const outcome: Outcome = new Map();
  const conflicts: string[] = [];
  const fits = changes.every((change) => isSame(change.before, stack.read(pathOf(change))));
  for (const change of fits ? changes : withRenames(changes)) {
    const { from, before: base, after: incoming } = change;
    const path = pathOf(change);
    // If the new name is taken, the file has moved already, or is in the way.
    const source = from !== undefined && !(from !== path && !stack.read(from)) ? from : path;
    const current = stack.read(source);
    const { state, conflict } = mergeFiles({ base, incoming, current }, { sides: SIDES });
    if (source !== path && stack.read(path)) conflicts.push(`${inEngine(path)}: there is such a file already`);
    else if (base && incoming && !current) conflicts.push(`${inEngine(from!)}: there is no such file`);
    else if (conflict) conflicts.push(`${inEngine(path)}: ${conflict}`);
    if (source !== path) outcome.set(source, undefined);
    outcome.set(path, state);
  }
  return { outcome, conflicts };
}

// Between an outcome, which gives each path's new state, and changes, which also tell where each file came from.
import { isSame } from '../files/file-state.js';
import { type Outcome, overlay, type Tree } from './apply/patch.js';
import type { FileChange, FilePatch } from './model.js';

/** @param files The headers that tell of renames and copies. */
export function changesIn(
  outcome: Outcome,
  files: readonly Pick<FilePatch, 'oldPath' | 'newPath' | 'isCopy'>[],
  read: Tree['read'],
): FileChange[] {
  const [sources, targets] = [new Set<string>(), new Set<string>()];
  const moves = files.flatMap(({ oldPath: from, newPath: to, isCopy }): FileChange[] => {
    if (from === undefined || to === undefined || from === to || targets.has(to)) return [];
    const [before, after] = [read(from), outcome.get(to)];
    if (!before || !after) return [];
    const stays = isCopy === true || sources.has(from);
    if (!stays) sources.add(from);
    targets.add(to);
    return [{ from, to, before, after, isCopy: stays }];
  });
  const others = [...outcome].flatMap(([path, state]): FileChange[] => {
    const [before, after] = [sources.has(path) ? undefined : read(path), targets.has(path) ? undefined : state];
    return before === after ? [] : [{ from: before && path, to: after && path, before, after }];
  });
  return [...others, ...moves];
}

export function outcomeFrom(changes: readonly FileChange[]): Outcome {
  const outcome: Outcome = new Map();
  for (const { from, isCopy } of changes) if (from !== undefined && !isCopy) outcome.set(from, undefined);
  for (const { to, after } of changes) if (to !== undefined) outcome.set(to, after);
  return outcome;
}

export function changesSomething({ from, to, before, after }: FileChange): boolean {
  return from !== to || !isSame(before, after);
}

/** Whether two outcomes leave the tree the same. */
export function isSameOutcome(a: Outcome, b: Outcome, tree: Tree): boolean {
  const [readA, readB] = [overlay(a, tree), overlay(b, tree)];
  return [...a.keys(), ...b.keys()].every((path) => isSame(readA(path), readB(path)));
}

// Carries one patch over to a tree that it was not made for.
import { applyPatch, type Tree } from '../diff/apply/patch.js';
import { changesSomething } from '../diff/changes.js';
import type { Sides } from '../diff/markers.js';
import { type FileChange, type FilePatch, PatchError } from '../diff/model.js';
import { reversePatch } from '../diff/reverse.js';
import { mergeFiles } from './files.js';

export const DEFAULT_MAX_FUZZ = 3;

export interface Conflict {
  file: string;
  reason: string;
}

export interface Carried {
  /** On the new tree. Files in conflict have markers. */
  changes: FileChange[];
  conflicts: Conflict[];
  fuzz: number;
  /** The tree has some of the patch already. */
  isPartlyTaken: boolean;
}

export const sidesFor = (name: string): Sides => ({ current: 'upstream', base: 'old upstream', incoming: name });

/**
 * By a three-way merge of each file.
 *
 * @param changes What the patch did on the base that it was made for.
 * @param whereNow Follows upstream's renames.
 */
export function carryFromBase(
  name: string,
  changes: readonly FileChange[],
  tree: Tree,
  { maxFuzz, whereNow }: { maxFuzz: number; whereNow: (path: string) => string },
): Carried {
  const carried: Carried = { changes: [], conflicts: [], fuzz: 0, isPartlyTaken: false };
  const vacated = new Set(
    changes.flatMap(({ from, to, isCopy }) => (from !== undefined && from !== to && !isCopy ? whereNow(from) : [])),
  );
  for (const change of changes) {
    const { before: base, after: incoming } = change;
    let from = change.from === undefined ? undefined : whereNow(change.from);
    let { isCopy } = change;
    const to = change.to === change.from ? from : change.to;
    const occupant = to !== undefined && to !== from && !vacated.has(to) ? tree.read(to) : undefined;
    let versions = { base, incoming, current: from === undefined ? undefined : tree.read(from) };
    if (occupant) {
      // Upstream has made the same move, or has put a file of its own at that name.
      const hasMoved = from !== undefined && !isCopy && !versions.current;
      if (!hasMoved && !isCopy && versions.current) carried.changes.push({ from, before: versions.current });
      [versions, from, isCopy] = [{ base: hasMoved ? base : undefined, incoming, current: occupant }, to, false];
    } else if (isCopy && !versions.current) {
      [versions, from, isCopy] = [{ base: undefined, incoming, current: undefined }, undefined, false];
    }

    const { state, conflict, fuzz, taken } = mergeFiles(versions, { sides: sidesFor(name), maxFuzz });
    const { current } = versions;
    const isLost = to !== undefined && !state;
    const reason = conflict ?? (isLost ? 'upstream deletes the file that the patch moves' : undefined);
    if (reason) carried.conflicts.push({ file: (to ?? from)!, reason });
    carried.changes.push({ from: current && from, to: state && (to ?? from), before: current, after: state, isCopy });
    carried.fuzz = Math.max(carried.fuzz, fuzz);
    carried.isPartlyTaken ||= taken > 0;
  }
  return { ...carried, changes: carried.changes.filter(changesSomething) };
}

/** Whether the tree is as this part of a patch would leave it. Similar blocks can make it seem so. */
export function isTaken(file: FilePatch, read: Tree['read']): boolean {
  if (file.newPath === undefined) return !read(file.oldPath!);
  try {
    applyPatch(reversePatch([file]), { read });
    return true;
  } catch (error) {
    if (error instanceof PatchError) return false;
    throw error;
  }
}

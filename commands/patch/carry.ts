// Carries one patch over to a tree that it was not made for.
import { type FileState, isSame, type Mode, MODES } from '../common/file-state.js';
import { emptyTally } from '../diff/apply-hunks.js';
import { applyPatch, type Outcome, overlay } from '../diff/apply.js';
import { changesIn, changesSomething } from '../diff/changes.js';
import { sideOf } from '../diff/locate.js';
import type { Sides } from '../diff/markers.js';
import { mergeFiles } from '../diff/merge-files.js';
import { type FileChange, type FilePatch, fromLines, PatchError, pathsOf } from '../diff/model.js';
import { reversePatch } from '../diff/reverse.js';
import type { Patch } from './patch-file.js';
import type { Stack } from './stack.js';

export const DEFAULT_MAX_FUZZ = 3;

export interface Conflict {
  file: string;
  reason: string;
}

export interface Carried {
  /** On the stack's top. Files in conflict have markers. */
  changes: FileChange[];
  conflicts: Conflict[];
  fuzz: number;
  /** The tree has some of the patch already. */
  isPartlyTaken: boolean;
}

const sidesFor = ({ name }: Patch): Sides => ({ current: 'upstream', base: 'old upstream', incoming: name });

/**
 * By a three-way merge of each file.
 *
 * @param changes What the patch did on the base that it was made for.
 * @param whereNow Follows upstream's renames.
 */
export function carryFromBase(
  patch: Patch,
  changes: readonly FileChange[],
  stack: Stack,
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
    const occupant = to !== undefined && to !== from && !vacated.has(to) ? stack.read(to) : undefined;
    let versions = { base, incoming, current: from === undefined ? undefined : stack.read(from) };
    if (occupant) {
      // Upstream has made the same move, or has put a file of its own at that name.
      const hasMoved = from !== undefined && !isCopy && !versions.current;
      if (!hasMoved && !isCopy && versions.current) carried.changes.push({ from, before: versions.current });
      [versions, from, isCopy] = [{ base: hasMoved ? base : undefined, incoming, current: occupant }, to, false];
    } else if (isCopy && !versions.current) {
      [versions, from, isCopy] = [{ base: undefined, incoming, current: undefined }, undefined, false];
    }

    const { state, conflict, fuzz, taken } = mergeFiles(versions, { sides: sidesFor(patch), maxFuzz });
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
export function isTaken(file: FilePatch, read: Stack['read']): boolean {
  if (file.newPath === undefined) return !read(file.oldPath!);
  try {
    applyPatch(reversePatch([file]), { read });
    return true;
  } catch (error) {
    if (error instanceof PatchError) return false;
    throw error;
  }
}

/** The file that a part of a patch expects, as far as its hunks show it, or that it leaves. */
function shownBy({ hunks, binary }: FilePatch, marker: '-' | '+', mode: Mode = MODES.file): FileState | undefined {
  if (binary)
    return marker === '+' && binary.forward?.kind === 'literal' ? { mode, content: binary.forward.data } : undefined;
  const lines = hunks.flatMap((hunk) => sideOf(hunk, marker));
  return { mode, content: fromLines(lines) };
}

/** Hunk by hunk, for when the base that the patch was made for is not at hand. */
export function carryWithoutBase(patch: Patch, stack: Stack, maxFuzz: number): Carried {
  const [sides, tally] = [sidesFor(patch), emptyTally()];
  const outcome: Outcome = new Map();
  const read = overlay(outcome, stack);
  const conflicts: Conflict[] = [];
  for (const file of patch.files) {
    const path = pathsOf(file).at(-1)!;
    const known = tally.conflicts;
    try {
      const result = applyPatch([file], { read, around: stack.around.bind(stack) }, { maxFuzz, sides, tally });
      for (const [each, state] of result) outcome.set(each, state);
      if (tally.conflicts > known) conflicts.push({ file: path, reason: 'a hunk does not fit' });
    } catch (error) {
      if (!(error instanceof PatchError)) throw error;
      if (isTaken(file, read)) {
        tally.taken++;
        continue;
      }
      conflicts.push({ file: path, reason: error.message.split('\n')[0]!.replace(/\.$/, '') });
      const base = file.oldPath === undefined ? undefined : shownBy(file, '-');
      const incoming = file.newPath === undefined ? undefined : shownBy(file, '+', file.newMode);
      // With both there, the hunks are not the whole file, and a merge of them would be no help.
      if (!(base && incoming && read(path)) && (incoming ?? base)) {
        const { state } = mergeFiles({ base, incoming, current: read(path) }, { sides });
        if (!isSame(state, read(path))) outcome.set(path, state);
      }
    }
  }
  const changes = changesIn(outcome, patch.files, (path) => stack.read(path)).filter(changesSomething);
  return { changes, conflicts, fuzz: tally.fuzz, isPartlyTaken: tally.taken > 0 };
}

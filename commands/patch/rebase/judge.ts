// What becomes of one patch on the new base.
import { parentOf } from '../../common/tree-paths.js';
import { changesIn, changesSomething, outcomeFrom } from '../../diff/changes.js';
import type { FileChange } from '../../diff/model.js';
import { type Carried, carryFromBase, carryWithoutBase } from '../carry.js';
import { orFailure, type Patch, PatchFailure } from '../patch-file.js';
import { rewritePatch } from '../rewrite.js';
import type { Stack } from '../stack.js';
import type { Verdict } from './session.js';

export interface Move {
  /** The queue on the old base, if that is at hand. */
  old: Stack | undefined;
  /** The patches so far on the new base. */
  stack: Stack;
  /** Upstream's, of the files that the patches so far have not moved or deleted. */
  renames: Map<string, string>;
  maxFuzz: number;
}

export interface Judgement {
  verdict: Verdict;
  /** Absent unless it stays in the queue. */
  patch?: Patch;
  /** After a conflict: as much of it as applies, and markers. */
  changes?: FileChange[];
}

export function oldChangesOf({ old }: Move, index: number): FileChange[] | undefined {
  return old && !old.steps[index]!.failure ? old.changesOf(index) : undefined;
}

function carry(move: Move, patch: Patch, former: FileChange[] | undefined): Carried {
  const { stack, renames, maxFuzz } = move;
  // A Spitfire patch says what it means, and has no place from which it could have drifted.
  if (former && !patch.spitfire)
    return carryFromBase(patch, former, stack, { maxFuzz, whereNow: (path) => renames.get(path) ?? path });
  const exact = orFailure(() => stack.attempt(patch));
  const plain = { conflicts: [], fuzz: 0, isPartlyTaken: false };
  if (!(exact instanceof PatchFailure))
    return { ...plain, changes: changesIn(exact, patch.files, (path) => stack.read(path)).filter(changesSomething) };
  if (former) return carry(move, { ...patch, spitfire: undefined }, former);
  if (!patch.spitfire) return carryWithoutBase(patch, stack, maxFuzz);
  return { ...plain, changes: [], conflicts: [{ file: patch.spitfire[0]!.output, reason: exact.message }] };
}

function notesOn(
  { old, stack, renames }: Move,
  former: readonly FileChange[] | undefined,
  { fuzz, isPartlyTaken }: Carried,
): string[] {
  const moved = (former ?? []).flatMap(({ from }) =>
    renames.has(from!) ? `follows ${from} to ${renames.get(from!)}` : [],
  );
  const lost = (former ?? [])
    .flatMap(({ from, to }) => (to !== undefined && to !== from ? parentOf(to) : []))
    .filter((directory) => old!.base.directories.has(directory) && !stack.base.directories.has(directory));
  return [
    ...(fuzz > 0 ? [`needed fuzz ${fuzz}`] : []),
    ...(isPartlyTaken ? ['upstream has taken a part of it'] : []),
    ...moved,
    ...[...new Set(lost)].map((directory) => `adds a file to ${directory}/, which upstream has removed`),
  ];
}

export function judge(move: Move, old: Patch, index: number): Judgement {
  const { stack } = move;
  const former = oldChangesOf(move, index);
  const carried = carry(move, old, former);
  const { changes, fuzz } = carried;
  const filename = old.name;
  const after = outcomeFrom(changes);
  const isBlocked = (path: string): boolean =>
    stack.base.directories.has(path) &&
    !stack.list(path).some((below) => below !== path && stack.base.files.has(below));
  const blocked = [...after].flatMap(([file, state]) =>
    state && !stack.read(file) && isBlocked(file) ? { file, reason: 'upstream has a directory of that name' } : [],
  );
  const conflicts = [...carried.conflicts, ...blocked];
  const conflict = (found: typeof conflicts, written: FileChange[]): Judgement => ({
    verdict: {
      filename,
      result: 'conflict',
      conflictingFiles: [...new Set(found.map(({ file }) => file))],
      notes: found.map(({ file, reason }) => `${file}: ${reason}`),
    },
    changes: written,
  });
  if (conflicts.length > 0)
    return conflict(
      conflicts,
      changes.filter(({ to }) => !blocked.some(({ file }) => file === to)),
    );
  if (changes.length === 0) return { verdict: { filename, result: 'upstreamed' } };

  const patch = orFailure(() => rewritePatch(old, changes, stack)!);
  if (patch instanceof PatchFailure)
    return conflict([{ file: (changes[0]!.to ?? changes[0]!.from)!, reason: patch.message }], []);
  const notes = [
    ...notesOn(move, former, carried),
    ...(patch !== old && old.spitfire ? ['is now a diff, and no longer a Spitfire patch'] : []),
    ...(patch !== old && !former ? ['was placed by its context, without the old base'] : []),
  ];
  const details = { ...(fuzz > 0 && { fuzzFactor: fuzz }), ...(notes.length > 0 && { notes }) };
  return { verdict: { filename, result: patch === old ? 'clean' : 'merged', ...details }, patch };
}

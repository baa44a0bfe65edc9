// Finds the patches that apply, but in the wrong place. Once another branch has moved a file's lines, a hunk can fit a
// block that only looks like its own. Its `index` line names the file that it was made for, and git's history has that.
// An upgrade that was not rebased can do the same. Then an earlier base has the hunk at its stated lines.
import type { CommandContext } from 'mach-forge';
import { sideOf } from '../../diff/apply/locate.js';
import { applyPatch, type Outcome } from '../../diff/apply/patch.js';
import { LineIndex } from '../../diff/line-index.js';
import { type FilePatch, fromLines, PatchError } from '../../diff/model.js';
import { blobIdOf, type FileState, isSame, piecesOf } from '../../files/file-state.js';
import { findCommit } from '../../git/git.js';
import { BRANCH_SIDES } from '../../merge/branches.js';
import { mergeFiles } from '../../merge/files.js';
import { DEFAULT_MAX_FUZZ } from '../../merge/patch.js';
import { readBases } from '../../project/engine/downloaded-bases.js';
import { type Engine, inEngine } from '../../project/engine/engine.js';
import { formerVersions } from '../stack/former-versions.js';
import type { Stack } from '../stack/stack.js';
import { formerQueues } from '../store/former-queues.js';
import type { Patch } from '../store/patch-file.js';

const BASES_TRIED = 3;

export interface Misplaced {
  index: number;
  /** The files that it gets wrong, as it means them. */
  intended: Outcome;
}

export const describeMisplaced = (intended: Outcome): string =>
  `it changes lines of ${[...intended.keys()].map(inEngine).join(' and ')} that only look like those it was made for. Run \`forge sync\`.`;

const isMadeFor = ({ oldId }: FilePatch, state: FileState): boolean =>
  oldId !== undefined && blobIdOf(state).startsWith(oldId);

/** Not `content`, which would stay in memory for each version. */
const bytesOf = (state: FileState): Buffer => Buffer.concat(piecesOf(state));

function fitsTwice({ hunks }: FilePatch, before: FileState): boolean {
  const content = bytesOf(before);
  return hunks.some((hunk) => {
    const lines = fromLines(sideOf(hunk, '-'));
    return content.indexOf(lines) !== content.lastIndexOf(lines);
  });
}

function isAtStatedLines({ hunks }: FilePatch, state: FileState): boolean {
  const lines = new LineIndex(bytesOf(state));
  return hunks.every((hunk) => {
    const [expected, start] = [sideOf(hunk, '-'), Math.max(hunk.oldStart - 1, 0)];
    return start + expected.length <= lines.length && lines.text(start, start + expected.length) === expected.join('');
  });
}

/** Nothing if that is not sure. */
function carriedFrom(base: FileState, file: FilePatch, current: FileState): FileState | undefined {
  try {
    const incoming = applyPatch([file], { read: () => base }).get(file.newPath!);
    const { state, conflict } = mergeFiles(
      { base, incoming, current },
      { sides: BRANCH_SIDES, maxFuzz: DEFAULT_MAX_FUZZ },
    );
    return conflict ? undefined : state;
  } catch (error) {
    if (error instanceof PatchError) return undefined;
    throw error;
  }
}

/** @param counts Whether to look at this file of the patch at this index. */
export async function findMisplaced(
  context: CommandContext,
  engine: Engine,
  stack: Stack,
  counts: (path: string, index: number) => boolean = () => true,
): Promise<Misplaced[]> {
  const bases = readBases(context.root)
    .bases.slice(-BASES_TRIED)
    .map(({ commit }) => commit);
  const earlier = bases.filter((commit) => commit !== stack.base.commit).reverse();
  const suspects = stack.steps.flatMap(({ patch, outcome }, index) =>
    patch.files.flatMap((file) => {
      const path = file.oldPath;
      if (path === undefined || path !== file.newPath || !outcome.has(path) || !counts(path, index)) return [];
      const before = stack.versionAt(path, index).state;
      const isAlone = (): boolean => patch.files.every((each) => each === file || each.newPath !== path);
      if (!before || (file.oldId === undefined && earlier.length === 0) || isMadeFor(file, before)) return [];
      const isAmbiguous = file.oldId !== undefined && fitsTwice(file, before);
      const hasMoved = earlier.length > 0 && !isAtStatedLines(file, before);
      return (isAmbiguous || hasMoved) && isAlone() ? { index, path, file, before, isAmbiguous, hasMoved } : [];
    }),
  );
  const versionsIn = async (
    queues: Patch[][],
    commits: string[],
    some: typeof suspects,
  ): Promise<Map<string, FileState[]>> => {
    const [paths, known] = [[...new Set(some.map(({ path }) => path))], new Map<string, FileState[]>()];
    for (const commit of queues.length > 0 && paths.length > 0 ? commits : []) {
      if (commit !== stack.base.name && !(await findCommit(engine.git, commit))) continue;
      for (const [path, versions] of await formerVersions(engine, queues, paths, commit))
        known.set(path, [...(known.get(path) ?? []), ...versions.flatMap(({ state }) => state ?? [])]);
    }
    return known;
  };
  const [ambiguous, moved] = [suspects.filter((each) => each.isAmbiguous), suspects.filter((each) => each.hasMoved)];
  const inHistory = await versionsIn(
    ambiguous.length > 0 ? await formerQueues(context) : [],
    [stack.base.name, ...earlier],
    ambiguous,
  );
  const onEarlier = await versionsIn([stack.steps.map(({ patch }) => patch)], earlier, moved);
  const found = new Map<number, Outcome>();
  for (const { index, path, file, before, hasMoved } of suspects) {
    const isOrigin = (state: FileState): boolean =>
      file.oldId === undefined ? isAtStatedLines(file, state) : isMadeFor(file, state);
    const origin = [
      ...(inHistory.get(path) ?? []).filter((state) => isMadeFor(file, state)),
      ...((hasMoved && onEarlier.get(path)) || []),
    ].find(isOrigin);
    const intended = origin && carriedFrom(origin, file, before);
    if (intended && !isSame(intended, stack.versionAt(path, index + 1).state))
      found.set(index, (found.get(index) ?? (new Map() as Outcome)).set(path, intended));
  }
  return [...found].map(([index, intended]) => ({ index, intended }));
}

// Finds the patches that apply, but in the wrong place. Once another branch has moved a file's lines, a hunk can fit a
// block that only looks like its own. Its `index` line names the file that it was made for, and git's history has that.
import type { CommandContext } from 'mach-forge';
import { sideOf } from '../../diff/apply/locate.js';
import { applyPatch, type Outcome } from '../../diff/apply/patch.js';
import { type FilePatch, fromLines, PatchError } from '../../diff/model.js';
import { blobIdOf, type FileState, isSame, piecesOf } from '../../files/file-state.js';
import { findCommit } from '../../git/git.js';
import { BRANCH_SIDES } from '../../merge/branches.js';
import { mergeFiles } from '../../merge/files.js';
import { DEFAULT_MAX_FUZZ } from '../../merge/patch.js';
import { parseBaseName } from '../../project/engine/base-name.js';
import { readBases } from '../../project/engine/downloaded-bases.js';
import { type Engine, inEngine } from '../../project/engine/engine.js';
import { formerVersions } from '../stack/former-versions.js';
import type { Stack } from '../stack/stack.js';
import { formerQueues } from '../store/former-queues.js';

const BASES_TRIED = 3;

export interface Misplaced {
  index: number;
  /** The files that it gets wrong, as it means them. */
  intended: Outcome;
}

export const describeMisplaced = (intended: Outcome): string =>
  `it changes lines of ${[...intended.keys()].map(inEngine).join(' and ')} that only look like those it was made for. Run \`forge sync\`.`;

/** Whether it was made for another file than this one, in which a hunk of it fits twice. */
function isAtRisk({ oldId, hunks }: FilePatch, before: FileState): boolean {
  if (oldId === undefined || blobIdOf(before).startsWith(oldId)) return false;
  // Not `content`, which would stay in memory for each version.
  const content = Buffer.concat(piecesOf(before));
  return hunks.some((hunk) => {
    const lines = fromLines(sideOf(hunk, '-'));
    return content.indexOf(lines) !== content.lastIndexOf(lines);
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
  const suspects = stack.steps.flatMap(({ patch, outcome }, index) =>
    patch.files.flatMap((file) => {
      const path = file.oldPath;
      if (path === undefined || path !== file.newPath || !outcome.has(path) || !counts(path, index)) return [];
      const before = stack.versionAt(path, index).state;
      const isAlone = (): boolean => patch.files.every((each) => each === file || each.newPath !== path);
      return before && isAtRisk(file, before) && isAlone() ? { index, path, file, before } : [];
    }),
  );
  const queues = suspects.length > 0 ? await formerQueues(context) : [];
  if (queues.length === 0) return [];

  const bases = readBases(context.root)
    .bases.slice(-BASES_TRIED)
    .map(({ commit }) => commit);
  const [paths, known] = [[...new Set(suspects.map(({ path }) => path))], new Map<string, FileState[]>()];
  for (const commit of new Set([stack.base.name, ...bases])) {
    if (!(await findCommit(engine.git, parseBaseName(commit).top))) continue;
    for (const [path, versions] of await formerVersions(engine, queues, paths, commit))
      known.set(path, [...(known.get(path) ?? []), ...versions.flatMap(({ state }) => state ?? [])]);
  }
  const found = new Map<number, Outcome>();
  for (const { index, path, file, before } of suspects) {
    const origin = known.get(path)!.find((state) => blobIdOf(state).startsWith(file.oldId!));
    const intended = origin && carriedFrom(origin, file, before);
    if (intended && !isSame(intended, stack.versionAt(path, index + 1).state))
      found.set(index, (found.get(index) ?? (new Map() as Outcome)).set(path, intended));
  }
  return [...found].map(([index, intended]) => ({ index, intended }));
}

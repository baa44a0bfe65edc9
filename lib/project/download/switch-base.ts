// The changes that take the work tree from one base to another. git writes the new files aside, and the transaction
// moves them in, so every file that is the same in both keeps its mtime.
import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, UserError } from 'mach-forge';
import { DiskTree } from '../../files/disk-tree.js';
import { type FileState, isSame, toMode } from '../../files/file-state.js';
import { withSlashes } from '../../files/machine-paths.js';
import { joinPaths } from '../../files/tree-paths.js';
import { nulEnded } from '../../git/git.js';
import { diffCommits, emptyTreeLike } from '../../git/objects.js';
import type { Change } from '../../transaction/plan.js';
import { ENGINE, type Engine, isOfProject } from '../engine/engine.js';
import { restoreChanges } from '../engine/restore.js';
import { FRUGAL } from './commit-tree.js';
import type { Move } from './move.js';
import type { Leg } from './nested-moves.js';

export interface Switch {
  changes: Change[];
  /** Where the new base has a file, and the old one had none. */
  added: Set<string>;
}

/** Has git write the files that a repository gains or changes into `scratch`. */
async function prepare({ git }: Engine, commit: string, files: readonly string[], scratch: string): Promise<DiskTree> {
  const staging = path.join(scratch, 'tree');
  fs.mkdirSync(staging, { recursive: true });
  const options = {
    env: { GIT_INDEX_FILE: path.join(scratch, 'index') },
    config: { ...FRUGAL, 'core.splitIndex': 'false' },
  };
  await git(['read-tree', commit], options);
  await git(['checkout-index', '-z', '--stdin', '--force', `--prefix=${withSlashes(staging)}/`], {
    ...options,
    input: nulEnded(files),
  });
  return new DiskTree(staging);
}

/** @param restored Files that are to be pristine afterwards even if both bases have them the same. */
export async function switchBase(
  context: CommandContext,
  engine: Engine,
  move: Move,
  restored: readonly string[],
  scratch: string,
): Promise<Switch> {
  const progress = context.progress('Comparing the two bases');
  // A file may leave one repository and arrive in another.
  const [wanted, former] = [new Map<string, FileState | undefined>(), new Map<string, string>()];
  const arrived = new Map<string, string>();
  const legs: Leg[] = [{ folder: '', repository: engine, from: move.from, commit: move.commit }, ...move.nested];
  for (const [index, { folder, repository, from, commit }] of legs.entries()) {
    if (from === commit) continue;
    const empty = emptyTreeLike(from ?? commit!);
    const differences = await diffCommits(repository.git, from ?? empty, commit ?? empty);
    const arriving = differences.filter(({ after }) => toMode(after.bits)).map((each) => each.path);
    const staged = commit
      ? await prepare(repository, commit, arriving, path.join(scratch, `base-${index}`))
      : undefined;
    for (const { path: own, before, after } of differences) {
      const file = joinPaths(folder, own);
      if (toMode(before.bits)) former.set(file, `${before.bits} ${before.id}`);
      if (toMode(after.bits)) arrived.set(file, `${after.bits} ${after.id}`);
      if (toMode(after.bits)) wanted.set(file, staged!.refer(own, true));
      else if (toMode(before.bits) && !wanted.has(file)) wanted.set(file, undefined);
    }
  }
  // If it is the same there, upstream has not changed it.
  for (const [file, entry] of arrived) if (former.get(file) === entry) wanted.delete(file);

  const disk = new DiskTree(engine.directory);
  const changes = [...wanted].flatMap(([file, after]): Change[] => {
    if (isOfProject(engine, file))
      throw new UserError(`Upstream now has ${file}, which is in the project's own folder. Nothing was changed.`, {
        hint: 'Move the project to another folder.',
      });
    const before = disk.refer(file);
    return isSame(before, after) ? [] : [{ root: ENGINE, path: file, before, after }];
  });
  progress.done();
  return {
    changes: [
      ...changes,
      ...(await restoreChanges(
        engine,
        restored.filter((file) => !wanted.has(file)),
      )),
    ],
    added: new Set([...wanted.keys()].filter((file) => !former.has(file))),
  };
}

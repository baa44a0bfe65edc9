// The changes that take the work tree from one base to another. git writes the new files aside, and the transaction
// moves them in, so every file that is the same in both keeps its mtime.
import fs from 'node:fs';
import path from 'node:path';
import type { CommandContext } from 'mach-forge';
import { DiskTree } from '../../files/disk-tree.js';
import { isSame, toMode } from '../../files/file-state.js';
import { withSlashes } from '../../files/machine-paths.js';
import { nulEnded } from '../../git/git.js';
import { diffCommits } from '../../git/objects.js';
import type { Change } from '../../transaction/plan.js';
import { ENGINE, type Engine } from '../engine/engine.js';
import { restoreChanges } from '../engine/restore.js';
import { FRUGAL } from './commit-tree.js';
import type { Move } from './download.js';

export interface Switch {
  changes: Change[];
  /** Where the new base has a file, and the old one had none. */
  added: Set<string>;
}

/** @param restored Files that are to be pristine afterwards even if both bases have them the same. */
export async function switchBase(
  context: CommandContext,
  engine: Engine,
  { from, commit: to }: Move,
  restored: readonly string[],
  scratch: string,
): Promise<Switch> {
  const { git, directory } = engine;
  const progress = context.progress('Comparing the two bases');
  const differences = (await diffCommits(git, from, to)).filter(
    ({ before, after }) => toMode(before.bits) ?? toMode(after.bits),
  );
  const arriving = differences.filter(({ after }) => toMode(after.bits)).map((each) => each.path);
  const staging = path.join(scratch, 'tree');
  fs.mkdirSync(staging, { recursive: true });
  const options = {
    env: { GIT_INDEX_FILE: path.join(scratch, 'index') },
    config: { ...FRUGAL, 'core.splitIndex': 'false' },
  };
  await git(['read-tree', to], options);
  await git(['checkout-index', '-z', '--stdin', '--force', `--prefix=${withSlashes(staging)}/`], {
    ...options,
    input: nulEnded(arriving),
  });

  const [disk, staged, isArriving] = [new DiskTree(directory), new DiskTree(staging), new Set(arriving)];
  const changes = differences.flatMap(({ path: file }): Change[] => {
    const [before, after] = [disk.refer(file), isArriving.has(file) ? staged.refer(file, true) : undefined];
    return isSame(before, after) ? [] : [{ root: ENGINE, path: file, before, after }];
  });
  progress.done();
  const differing = new Set(differences.map((each) => each.path));
  return {
    changes: [
      ...changes,
      ...(await restoreChanges(
        engine,
        restored.filter((file) => !differing.has(file)),
      )),
    ],
    added: new Set(differences.filter(({ before }) => before.bits === 0).map((each) => each.path)),
  };
}

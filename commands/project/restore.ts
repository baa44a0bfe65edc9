// Takes files of the engine back to HEAD.
import { isSame } from '../common/file-state.js';
import { literally, nulEnded } from '../common/git.js';
import type { Change } from '../common/transaction/plan.js';
import { DiskTree } from '../common/tree-paths.js';
import { readBase } from './base.js';
import { readCheckout } from './checkout.js';
import { ENGINE, type Engine } from './engine.js';

/** One that HEAD lacks is deleted, without being read. */
export async function restoreChanges(engine: Engine, paths: readonly string[]): Promise<Change[]> {
  if (paths.length === 0) return [];
  const disk = new DiskTree(engine.directory);
  const [base, checkout] = await Promise.all([readBase(engine, paths), readCheckout(engine, paths)]);
  return paths.flatMap((path) => {
    const [before, after] = [disk.refer(path), checkout.toDisk(path, base.files.get(path))];
    return isSame(before, after) ? [] : { root: ENGINE, path, before, after };
  });
}

/** git's index is no part of a transaction. What was staged stays in git as unreachable blobs. */
export async function unstage({ git }: Engine, paths: readonly string[]): Promise<void> {
  if (paths.length === 0) return;
  await git(['reset', '--quiet', '--pathspec-from-file=-', '--pathspec-file-nul'], {
    input: nulEnded(paths.map(literally)),
  });
}

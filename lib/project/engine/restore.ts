// Takes files of the engine back to HEAD.
import { DiskTree } from '../../files/disk-tree.js';
import { isSame } from '../../files/file-state.js';
import type { Change } from '../../transaction/plan.js';
import { readBaseAndRules } from './attributes.js';
import { ENGINE, type Engine } from './engine.js';
import { closedAround } from './pristine-files.js';

/** One that HEAD lacks is deleted, without being read. One whose base is not known stays. */
export async function restoreChanges(engine: Engine, paths: readonly string[]): Promise<Change[]> {
  if (paths.length === 0) return [];
  const disk = new DiskTree(engine.directory);
  const [checkout, base] = await readBaseAndRules(engine, paths);
  return paths.flatMap((path) => {
    const [before, after] = [disk.refer(path), checkout.toDisk(path, base.files.get(path))];
    return isSame(before, after) || closedAround(base, path) ? [] : { root: ENGINE, path, before, after };
  });
}

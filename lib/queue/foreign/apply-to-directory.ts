// Plans applying patches to a plain directory, with no project and no git.
import type { Outcome } from '../../diff/apply/patch.js';
import { linesAddedBy, type ListedTree } from '../../diff/spitfire/apply.js';
import { cachedReader, DiskTree } from '../../files/disk-tree.js';
import { isSame } from '../../files/file-state.js';
import { isWithin } from '../../files/tree-paths.js';
import { type Plan, TOP } from '../../transaction/plan.js';
import { STATE_DIRECTORY } from '../../transaction/state-directory.js';
import { outcomeOf } from '../store/patch-file.js';
import { applyLeniently } from './leniently.js';
import type { ForeignStack } from './sources.js';

export function planApply(directory: string, foreign: ForeignStack): { plan: Plan; warnings: string[] } {
  const disk = new DiskTree(directory);
  const onDisk = cachedReader(disk);
  const written: Outcome = new Map();
  const tree: ListedTree = {
    read: (path) => (written.has(path) ? written.get(path) : onDisk(path)),
    list: (folder) => [
      ...(disk.isDirectory(folder) ? disk.filesBelow(folder, { skips: (each) => each === STATE_DIRECTORY }) : [folder]),
      ...[...written.keys()].filter((path) => isWithin(path, folder)),
    ],
  };
  const overlay = new DiskTree(foreign.directory);
  for (const path of foreign.overlay) written.set(path, overlay.read(path));

  const neighbours = linesAddedBy(foreign.patches.flatMap(({ spitfire = [] }) => spitfire));
  const warnings = foreign.patches.flatMap((patch) => {
    const result = applyLeniently(patch, (options) => outcomeOf(patch, tree, { ...options, neighbours }));
    for (const [path, state] of result.outcome) written.set(path, state);
    return result.warnings;
  });
  const changes = [...written]
    .map(([path, after]) => ({ root: TOP, path, before: onDisk(path), after }))
    .filter(({ before, after }) => !isSame(before, after));
  return { plan: { command: 'patch apply', changes }, warnings };
}

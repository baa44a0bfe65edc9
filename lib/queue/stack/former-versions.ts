// What other states of the queue make of some files.
import { pathsReadBy } from '../../diff/model.js';
import { blobId, isSame } from '../../files/file-state.js';
import type { Engine } from '../../project/engine/engine.js';
import { filesAffectedBy, type Patch } from '../store/patch-file.js';
import { Stack, type Version } from './stack.js';

/** The parts of a queue that these files depend on, under any of their names. */
function bearingOn(queue: readonly Patch[], paths: readonly string[]): Patch[] {
  const wanted = new Set(paths);
  const isWanted = (path: string): boolean => wanted.has(path);
  return queue
    .toReversed()
    .flatMap((patch) => {
      if (patch.spitfire) return filesAffectedBy(patch).some(isWanted) ? patch : [];
      const files = patch.files.filter((file) => pathsReadBy(file).some(isWanted));
      for (const path of files.flatMap(pathsReadBy)) wanted.add(path);
      return files.length > 0 ? { ...patch, files } : [];
    })
    .reverse();
}

/** Each file's distinct versions on this base, the base's own among them. */
export async function formerVersions(
  engine: Engine,
  queues: readonly Patch[][],
  paths: readonly string[],
  commit: string,
): Promise<Map<string, Version[]>> {
  const narrowed = queues.map((queue) => bearingOn(queue, paths));
  const keyOf = (queue: readonly Patch[]): string => queue.map(({ bytes }) => blobId(bytes)).join();
  const distinct = [...new Map(narrowed.map((queue) => [keyOf(queue), queue])).values()];
  const empty = await Stack.open(engine, distinct.flat(), { paths, commit });
  const found = new Map(paths.map((path) => [path, [empty.versionAt(path)]]));
  for (const queue of distinct) {
    const other = empty.emptied();
    for (const patch of queue) await other.pushOrSkip(patch);
    for (const [path, versions] of found)
      for (const version of other.versionsOf(path))
        if (!versions.some(({ state }) => isSame(state, version.state))) versions.push(version);
  }
  return found;
}

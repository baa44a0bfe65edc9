// The files of the engine that differ from upstream, with both of their versions.
import type { FileState } from '../common/file-state.js';
import { DiskTree } from '../common/tree-paths.js';
import { readBase } from './base.js';
import { readChanges } from './changes.js';
import type { Engine } from './engine.js';

export interface EngineEdit {
  path: string;
  before: FileState | undefined;
  after: FileState | undefined;
}

/** Sorted. @param within Only these files and directories. */
export async function readEdits(
  engine: Engine,
  counts: (file: string) => boolean,
  within?: readonly string[],
): Promise<EngineEdit[]> {
  const paths = [...(await readChanges(engine, { within, refreshesIndex: true })).files.keys()].filter(counts).sort();
  const [base, disk] = [await readBase(engine, paths), new DiskTree(engine.directory)];
  return paths.map((path) => ({ path, before: base.files.get(path), after: disk.refer(path) }));
}

// The files of the engine that differ from upstream, with both of their versions.
import { DiskTree } from '../../files/disk-tree.js';
import { type FileState, isSame } from '../../files/file-state.js';
import type { Engine } from './engine.js';
import { type ChangesOptions, readChanges } from './git-status.js';
import { readBase } from './pristine-files.js';

export interface EngineEdit {
  path: string;
  before: FileState | undefined;
  after: FileState | undefined;
}

async function versionsOf(engine: Engine, paths: readonly string[]): Promise<EngineEdit[]> {
  const [base, disk] = [await readBase(engine, paths), new DiskTree(engine.directory)];
  return paths.toSorted().map((path) => ({ path, before: base.files.get(path), after: disk.refer(path) }));
}

/** Sorted. */
export async function readEdits(
  engine: Engine,
  counts: (file: string) => boolean,
  options: ChangesOptions = {},
): Promise<EngineEdit[]> {
  const { files } = await readChanges(engine, { ...options, refreshesIndex: true });
  return versionsOf(engine, [...files.keys()].filter(counts));
}

/** Byte for byte, and with no search. */
export async function editsAmong(engine: Engine, paths: readonly string[]): Promise<EngineEdit[]> {
  return (await versionsOf(engine, paths)).filter(({ before, after }) => !isSame(before, after));
}

// The queue, its value, and the engine on disk, as the commands that change patches see them.
import type { Engine } from '../../project/engine/engine.js';
import type { Patch } from '../store/patch-file.js';
import { Lineages } from '../weave/stack-lineage.js';
import { readRecord, recordedPaths } from './applied-record.js';
import { Standings } from './file-standings.js';
import { Stack } from './stack.js';

export interface Workspace {
  root: string;
  queue: readonly Patch[];
  /** A patch that fails is in it, and changes nothing. */
  stack: Stack;
  standings: Standings;
  lineages: Lineages;
}

/** @param paths Files to look at beside those of the patches. */
export async function openWorkspace(
  root: string,
  engine: Engine,
  queue: readonly Patch[],
  paths: readonly string[] = [],
): Promise<Workspace> {
  const record = readRecord(root);
  const stack = await Stack.of(engine, queue, { paths: [...paths, ...recordedPaths(record)] });
  return { root, queue, stack, standings: new Standings(stack, record), lineages: new Lineages(stack) };
}

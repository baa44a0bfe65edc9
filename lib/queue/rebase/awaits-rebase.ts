// Whether the patches have yet to be carried over to the engine's base, as far as notes tell. None is tried.
import { UserError } from 'mach-forge';
import { readBases } from '../../project/engine/downloaded-bases.js';
import type { QueueEntry } from '../store/patch-file.js';
import { readQueue } from '../store/read.js';

/** A ref such as `main` keeps its name when it moves, so rows with the right version do not prove everything. */
export function isMadeFor(root: string, queue: readonly QueueEntry[], version: string): boolean {
  const { bases, rebaseFrom } = readBases(root);
  const former = bases.findLast(({ commit }) => commit === rebaseFrom)?.upstream;
  return queue.every(({ row }) =>
    row ? row.sourceEsrVersion === version && former !== version : rebaseFrom === undefined,
  );
}

/** Not when they came with the new version, as for somebody who has pulled a colleague's rebase. */
export function awaitsRebase(root: string): boolean {
  const { bases, rebaseFrom } = readBases(root);
  try {
    return rebaseFrom !== undefined && !isMadeFor(root, readQueue(root), bases.at(-1)?.upstream ?? '');
  } catch (error) {
    // The rebase will say what is wrong with the queue.
    if (error instanceof UserError) return true;
    throw error;
  }
}

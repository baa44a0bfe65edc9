import { type CommandContext, UserError } from 'mach-forge';
import { fireForgeChanges, patchedOnChanges } from '../../project/engine/downloaded-bases.js';
import type { Engine } from '../../project/engine/engine.js';
import { readChanges } from '../../project/engine/git-status.js';
import { restoreChanges } from '../../project/engine/restore.js';
import type { Plan } from '../../transaction/plan.js';
import { readRecord, recordChanges, recordedPaths } from '../stack/applied-record.js';
import { isRebasing, noRebase, readSession, sessionChanges } from './session.js';

/** Nothing for FireForge's session, and for one that cannot be read, from which this is the way out. */
function writtenAtStop(root: string): string[] | undefined {
  try {
    return readSession(root)?.written;
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

/** Takes the files that the rebase has written back to HEAD, or, if those are not known, all of them. */
export async function planAbort(context: CommandContext, engine: Engine): Promise<{ plan: Plan }> {
  const { root } = context;
  if (!isRebasing(root)) throw noRebase();
  const paths = new Set([
    ...(writtenAtStop(root) ?? (await readChanges(engine)).files.keys()),
    ...recordedPaths(readRecord(root)),
  ]);
  const changes = [
    ...(await restoreChanges(engine, [...paths])),
    ...recordChanges(root, undefined),
    ...patchedOnChanges(root),
    ...sessionChanges(root, undefined),
    ...fireForgeChanges(context, { pendingResolution: undefined }),
  ];
  return { plan: { command: 'rebase --abort', changes, overwritesEdits: true } };
}

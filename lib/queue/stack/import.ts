// Plans an import: the difference between the stack's value and the disk.
import type { CommandContext } from 'mach-forge';
import type { Outcome } from '../../diff/apply/patch.js';
import { outcomeFrom } from '../../diff/changes.js';
import { mergeFiles } from '../../merge/files.js';
import { type Conflict, DEFAULT_MAX_FUZZ } from '../../merge/patch.js';
import type { Engine } from '../../project/engine/engine.js';
import type { Plan } from '../../transaction/plan.js';
import { carryWithoutBase } from '../rebase/place-by-context.js';
import type { Patch, PatchFailure } from '../store/patch-file.js';
import { findPatch, loadQueue } from '../store/read.js';
import { type AppliedRecord, readRecord, readSnapshot, recordedPaths } from './applied-record.js';
import { planEngine } from './engine-plan.js';
import { hasFingerprint, Standings } from './file-standings.js';
import { Stack, type Version } from './stack.js';

export interface ImportOptions {
  until?: string;
  /** Leaves out the patches that fail. */
  continue?: boolean;
  /** Carries the user's edits along, and brings the first patch that fails in with conflict markers. */
  merge?: boolean;
  /** Overwrites the edits, even under `merge`. */
  force?: boolean;
}

export interface ImportPlan {
  plan: Plan;
  baseCommit: string;
  queue: Patch[];
  /** The patches that the engine will have. */
  patches: Patch[];
  failures: PatchFailure[];
  /** The files that the plan overwrites although forge did not write what is in them. */
  edited: string[];
  /** Under `merge`: the files whose edits it carries along, the patch at which it stops, and what is left to settle. */
  carried: string[];
  stoppedAt?: Patch;
  conflicts: Conflict[];
}

const EDIT_SIDES = { current: 'the patches', base: 'before your edit', incoming: 'your edit' };

/** Gives the version that an edited file started from, even if the patches that gave it have changed. */
async function originFinder(
  root: string,
  engine: Engine,
  standings: Standings,
  record: AppliedRecord | undefined,
  paths: readonly string[],
): Promise<(path: string) => Version> {
  const stale = paths.filter((path) => !standings.of(path).version);
  const snapshot = stale.length > 0 ? readSnapshot(root) : undefined;
  const former = snapshot && (await Stack.of(engine, snapshot, { paths: stale, commit: record!.base }));
  return (path) =>
    standings.of(path).version ??
    former?.versionsOf(path).findLast((version) => hasFingerprint(path, version, standings.written.get(path)!)) ??
    standings.nearestTo(path);
}

export async function planImport(
  { root, log }: CommandContext,
  engine: Engine,
  options: ImportOptions,
): Promise<ImportPlan> {
  const queue = loadQueue(root);
  const record = readRecord(root);
  const length = options.until === undefined ? queue.length : findPatch(queue, options.until) + 1;
  const stack = await Stack.open(engine, queue, { paths: recordedPaths(record) });
  let overlay: Outcome = new Map();
  let conflicts: Conflict[] = [];
  let stoppedAt: Patch | undefined;

  for (const patch of queue.slice(0, length)) {
    const { failure, outcome, warnings } = await stack.pushOrSkip(patch);
    if (!failure) log.debug('patch_applies', { patch: patch.name, files: [...outcome.keys()] }, '{patch} applies');
    for (const message of warnings) log.warn('patch_doubtful', { message }, 'warning: {message}');
    if (!failure || options.continue) continue;
    if (!options.merge || patch.fault || patch.spitfire) throw failure;
    const carried = carryWithoutBase(patch, stack, DEFAULT_MAX_FUZZ);
    [overlay, conflicts, stoppedAt] = [outcomeFrom(carried.changes), carried.conflicts, patch];
    break;
  }
  const { level, failures } = stack;
  const patches = stack.steps.flatMap(({ patch, failure }) => (failure ? [] : patch));
  // The later patches only serve to recognise their work on disk.
  for (const patch of queue.slice(level)) await stack.pushOrSkip(patch);

  const standings = new Standings(stack, record);
  const target = { level, overlay, resolving: stoppedAt?.name };
  let { changes, edited } = planEngine(root, stack, standings, target);
  const carried = options.merge && !options.force ? edited : [];
  if (carried.length > 0) {
    const originOf = await originFinder(root, engine, standings, record, carried);
    for (const path of carried) {
      const origin = originOf(path);
      // What is on disk is this patch's conflict already, and perhaps its settlement.
      const isSettling = stoppedAt !== undefined && stoppedAt.name === record?.resolving && overlay.has(path);
      const current = overlay.has(path) && !isSettling ? overlay.get(path) : stack.versionAt(path, level).state;
      const { state, conflict } = mergeFiles(
        { base: origin.state, incoming: standings.wanted(path, origin), current },
        { sides: EDIT_SIDES },
      );
      overlay.set(path, state);
      if (conflict) conflicts.push({ file: path, reason: conflict });
    }
    [{ changes }, edited] = [planEngine(root, stack, standings, target), []];
  }
  const plan = {
    command: 'import',
    changes,
    overwritesEdits: edited.length > 0 || (carried.length > 0 && conflicts.length > 0),
  };
  return { plan, baseCommit: stack.base.commit, queue, patches, failures, edited, carried, stoppedAt, conflicts };
}

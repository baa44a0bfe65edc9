// Plans an import: the difference between the stack's value and the disk.
import type { CommandContext } from 'mach-forge';
import type { Outcome } from '../../diff/apply/patch.js';
import { outcomeFrom } from '../../diff/changes.js';
import { PatchError } from '../../diff/model.js';
import { blobId } from '../../files/file-state.js';
import { mergeFiles } from '../../merge/files.js';
import { type Conflict, DEFAULT_MAX_FUZZ } from '../../merge/patch.js';
import type { Engine } from '../../project/engine/engine.js';
import { openUpstream } from '../../project/kinds.js';
import type { Plan } from '../../transaction/plan.js';
import { carryWithoutBase } from '../rebase/place-by-context.js';
import { type Patch, PatchFailure } from '../store/patch-file.js';
import { findPatch, loadQueue } from '../store/read.js';
import { readSources } from './applied-record.js';
import { planEngine } from './engine-plan.js';
import type { Standings } from './file-standings.js';
import { Memory } from './memory.js';
import { Stack } from './stack.js';
import { unsettledMerge } from './workspace.js';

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
  /** The files that it has looked at. */
  touched: readonly string[];
  failures: PatchFailure[];
  /** The files that the plan overwrites although forge did not write what is in them. */
  edited: string[];
  /** Under `merge`: the files whose edits it carries along, the patch at which it stops, and what is left to settle. */
  carried: string[];
  stoppedAt?: Patch;
  conflicts: Conflict[];
}

const EDIT_SIDES = { current: 'the patches', base: 'before your edit', incoming: 'your edit' };

/** What `sync` has prepared. */
export interface Groundwork {
  queue: Patch[];
  /** A patch whose merge has conflicts, and all that it makes of the files, markers and all. */
  stop?: { patch: Patch; overlay: Outcome; conflicts: Conflict[]; isOneSided: boolean };
  /** The engine is leaving one base for another. These files may have edits, and differ between the two. */
  move?: { from: string; commit: string; paths: readonly string[] };
}

/** Tells the standings on a new base what each file started from on the old one. */
async function recallAcross(
  root: string,
  engine: Engine,
  memory: Memory,
  [stack, standings]: [Stack, Standings],
  from: string,
): Promise<void> {
  const sources = (memory.record && readSources(root, memory.record)) ?? stack.steps.map(({ patch }) => patch);
  const old = await Stack.of(engine, sources, { paths: stack.paths, commit: from });
  const former = await memory.standingsOf(old);
  const edited = stack.paths.filter((path) => !former.isOurs(path));
  const origins = await memory.originsOf(old, former, edited);
  for (const path of stack.paths) {
    const base = old.versionAt(path, 0);
    standings.recall(path, origins.get(path) ?? { ...base, state: former.wanted(path, base) });
  }
}

export async function planImport(
  context: CommandContext,
  engine: Engine,
  options: ImportOptions,
  { queue, stop, move }: Groundwork = { queue: loadQueue(context.root) },
): Promise<ImportPlan> {
  const { root, log } = context;
  const memory = await Memory.open(context, engine, await openUpstream(context.root));
  const { record } = memory;
  const unsettled = options.force ? undefined : unsettledMerge(record, queue);
  if (unsettled) throw unsettled;
  const length = options.until === undefined ? queue.length : findPatch(queue, options.until) + 1;
  const paths = [...memory.paths, ...(move?.paths ?? []), ...(stop?.overlay.keys() ?? [])];
  const stack = await Stack.open(engine, queue, { paths, commit: move?.commit });
  let overlay: Outcome = new Map();
  let conflicts: Conflict[] = [];
  let stoppedAt: Patch | undefined;

  for (const patch of queue.slice(0, length)) {
    if (patch === stop?.patch) {
      stack.skip(patch, new PatchFailure(patch, new PatchError(1, 'its merge has conflicts.')));
      [overlay, conflicts, stoppedAt] = [new Map(stop.overlay), [...stop.conflicts], patch];
      break;
    }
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

  const standings = move ? memory.standingsByRecord(stack) : await memory.standingsOf(stack);
  if (move) await recallAcross(root, engine, memory, [stack, standings], move.from);
  const pending = stoppedAt && {
    resolving: stoppedAt.name,
    ...(stoppedAt === stop?.patch && {
      overlaid: [...overlay.keys()],
      oneSided: stop.isOneSided ? blobId(stoppedAt.bytes) : undefined,
    }),
  };
  const target = { level, overlay, pending };
  let { changes, edited } = planEngine(root, stack, standings, target);
  const carried = options.merge && !options.force ? edited : [];
  if (carried.length > 0) {
    for (const [path, origin] of await memory.originsOf(stack, standings, carried)) {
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
  const { paths: touched, base } = stack;
  return { plan, baseCommit: base.commit, queue, patches, touched, failures, edited, carried, stoppedAt, conflicts };
}

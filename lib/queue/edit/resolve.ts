// Plans rewriting a patch that does not apply, from what the user has made of its files in the engine.
import { type CommandContext, UserError } from 'mach-forge';
import type { Outcome } from '../../diff/apply/patch.js';
import { pathsOf } from '../../diff/model.js';
import { blobId, type FileState } from '../../files/file-state.js';
import { mergeFiles } from '../../merge/files.js';
import { isTaken } from '../../merge/patch.js';
import { Exit } from '../../process/exit-codes.js';
import { fireForgeChanges, readFireForgeState } from '../../project/engine/downloaded-bases.js';
import { type Engine, inEngine } from '../../project/engine/engine.js';
import { openUpstream } from '../../project/kinds.js';
import { listed } from '../../text/wording.js';
import type { Plan } from '../../transaction/plan.js';
import type { AppliedRecord } from '../stack/applied-record.js';
import { requireBase } from '../stack/base-check.js';
import { planEngine } from '../stack/engine-plan.js';
import type { Standings } from '../stack/file-standings.js';
import { Memory } from '../stack/memory.js';
import { Stack } from '../stack/stack.js';
import { stamped } from '../store/manifest.js';
import {
  filesAffectedBy,
  labelOf,
  orFailure,
  type Patch,
  PatchFailure,
  readable,
  toPatch,
} from '../store/patch-file.js';
import { handleOf, loadQueue } from '../store/read.js';
import { readUnsettled } from '../store/unsettled.js';
import { queueChanges, toSlots } from '../store/write.js';
import { refuseMarkers, refuseUnfit } from './edited-files.js';
import { rewritePatch } from './rewrite-patch.js';

export interface ResolvePlan {
  plan: Plan;
  /** Absent when nothing is pending. */
  patch?: Patch;
  /** The files that the patch had and no longer has. */
  dropped: string[];
  /** `sync` has brought its conflicts into the engine. */
  isOfMerge?: boolean;
}

const MERGE_HINT = 'Run `forge import --merge`, which brings the patch in with conflict markers.';

function refuse(message: string, hint: string): never {
  throw new UserError(message, { hint, exitCode: Exit.resolve });
}

/** What the user has made of a file, on top of the patches before the pending one. */
function resolvedState(stack: Stack, standings: Standings, path: string, patch: Patch): FileState | undefined {
  const origin = standings.of(path).version!;
  const incoming = standings.wanted(path, origin);
  refuseUnfit(path, incoming);
  refuseMarkers(path, incoming, origin.state);
  const sides = { current: 'the earlier patches', base: 'before your edit', incoming: 'your edit' };
  const { state, conflict } = mergeFiles({ base: origin.state, incoming, current: stack.read(path) }, { sides });
  return conflict
    ? refuse(`${inEngine(path)} lacks the patches before ${labelOf(patch)}, which change the same lines.`, MERGE_HINT)
    : state;
}

/** The parts of the patch that are about files which the user has left alone. They must apply as they are. */
function untouchedOutcome(stack: Stack, patch: Patch, touched: readonly string[]): Outcome {
  const files = patch.files.filter((file) => !pathsOf(file).some((path) => touched.includes(path)));
  const outcome = orFailure(() => stack.attempt({ ...patch, files, spitfire: undefined }));
  if (!(outcome instanceof PatchFailure)) return outcome;
  return refuse(
    `${outcome.message}\nYou have not changed that file in the engine.`,
    `Make the change there by hand. Or: ${MERGE_HINT}`,
  );
}

/** A reverse apply is too weak a sign to act on, but enough to refuse by, where there is no record. */
function seemsApplied({ files }: Patch, stack: Stack, paths: readonly string[]): boolean {
  return files.some((file) => pathsOf(file).some((path) => paths.includes(path)) && isTaken(file, stack.onDisk));
}

function refuseLaterWork(
  later: readonly Patch[],
  stack: Stack,
  record: AppliedRecord | undefined,
  paths: readonly string[],
): void {
  const applied = later.filter((patch) =>
    record
      ? record.patches.includes(patch.name) && filesAffectedBy(patch).some((path) => paths.includes(path))
      : seemsApplied(patch, stack, paths),
  );
  if (applied.length > 0)
    refuse(
      `These later patches are applied to the same files, and would end up in it:${listed(applied.map(labelOf))}`,
      MERGE_HINT,
    );
}

/** @param more Files to add to the patch, such as the one to which upstream has moved the code. */
export async function planResolve(
  context: CommandContext,
  engine: Engine,
  version: string,
  more: readonly string[],
): Promise<ResolvePlan> {
  const { root } = context;
  const [queue, memory] = [loadQueue(root), await Memory.open(context, engine, await openUpstream(context.root))];
  const { record } = memory;
  const overlaid = record?.overlaid?.map(([path]) => path) ?? [];
  const marked = readFireForgeState(context)?.pendingResolution?.patchFilename;
  if (marked !== undefined && !queue.some(({ name }) => name === marked))
    refuse(
      `The pending patch ${marked} is not in the queue.`,
      'Restore it, or remove pendingResolution from .fireforge/state.json.',
    );
  const oneSided = queue.map((patch) =>
    patch.fault ? toPatch(patch, readUnsettled(patch.bytes)?.rest ?? patch.bytes) : patch,
  );
  const stack = await Stack.open(engine, oneSided, {
    paths: [...more, ...(await memory.pathsBeside(queue)), ...overlaid],
  });
  await requireBase(context, engine, stack.base.commit);
  const isPending = (patch: Patch): boolean =>
    patch.name === marked || orFailure(() => stack.attempt(patch)) instanceof PatchFailure;
  while (stack.level < queue.length && !isPending(queue[stack.level]!)) await stack.push(queue[stack.level]!);
  const index = stack.level;
  if (index === queue.length) return { plan: { command: 'resolve', changes: [] }, dropped: [] };

  const isOfMerge = record?.resolving === queue[index]!.name && record.overlaid !== undefined;
  if (isOfMerge && record.resolvingId !== blobId(queue[index]!.bytes))
    refuse(
      `The engine lacks a part of ${labelOf(queue[index]!)}: that has changed since, or a file was discarded.`,
      'Run `forge sync`, which brings it in again.',
    );
  const old = readable((isOfMerge ? oneSided : queue)[index]!);
  const paths = [...new Set([...filesAffectedBy(old), ...more, ...(isOfMerge ? overlaid : [])])].filter((path) =>
    stack.paths.includes(path),
  );
  const deleteHint = `If it is no longer needed, run \`forge patch delete ${handleOf(queue, index)}\`.`;
  if (paths.every((path) => !stack.onDisk(path) && !stack.read(path)))
    refuse(
      `None of the files of ${labelOf(old)} is in the engine.`,
      `Name the files that have its change now: \`forge resolve FILE\`. ${deleteHint}`,
    );
  refuseLaterWork(queue.slice(index + 1), stack, record, paths);

  const standings = await memory.standingsOf(stack);
  const stale = paths.filter((path) => !standings.of(path).version).map(inEngine);
  if (stale.length > 0)
    refuse(`These files are from patches that have changed since they were imported:${listed(stale)}`, MERGE_HINT);
  // After `import --merge` the engine has all of the patch that is to stay. Otherwise it has only what the user has done by hand.
  const isWhole = record?.resolving === old.name;
  const touched = paths.filter(
    (path) =>
      isWhole ||
      standings.of(path).isEdited ||
      (more.length > 0 && !stack.read(path) && old.files.some(({ oldPath }) => oldPath === path)),
  );
  const outcome = untouchedOutcome(stack, old, touched);
  for (const path of touched) outcome.set(path, resolvedState(stack, standings, path, old));
  const patch =
    rewritePatch(old, stack.changesBy(outcome, old), stack) ??
    refuse(`The engine has no change for ${labelOf(old)}.`, deleteHint);
  await stack.push(patch);

  const slots = toSlots(queue).map((slot, id) =>
    id === index ? { ...slot, ...patch, row: patch.row && stamped(patch.row, version) } : slot,
  );
  // An edit in another file is carried along by the import that follows, which needs to know what it started from.
  const spared = stack.paths.filter((path) => !outcome.has(path));
  const { changes: engineChanges } = planEngine(root, stack, await memory.standingsOf(stack), {
    spared: new Set(spared),
  });
  const files = filesAffectedBy(patch);
  return {
    plan: {
      command: 'resolve',
      changes: [
        ...queueChanges(root, queue, slots),
        ...engineChanges,
        ...fireForgeChanges(context, { pendingResolution: undefined }),
      ],
    },
    patch,
    isOfMerge,
    dropped: filesAffectedBy(old).filter((path) => !files.includes(path)),
  };
}

// Plans an import: the difference between the stack's value and the disk.
import type { CommandContext } from 'mach-forge';
import { fingerprint, isSame } from '../common/file-state.js';
import type { Change, Plan } from '../common/transaction/plan.js';
import { readInTree } from '../common/tree-paths.js';
import { pathsOf } from '../diff/model.js';
import { ENGINE, type Engine } from '../project/engine.js';
import { findPatch, loadPatch, type Patch, PatchFailure, type QueueEntry, readQueue } from './queue.js';
import { readRecord, recordChanges } from './record.js';
import { Stack, type Version } from './stack.js';

export interface ImportPlan {
  plan: Plan;
  baseCommit: string;
  queue: QueueEntry[];
  /** The patches that the engine will have. */
  patches: Patch[];
  /** The files that the plan overwrites although forge did not write what is in them. */
  edited: string[];
}

/** The results of `step` up to the first patch that fails. */
async function whileTheyWork<Entry, Result>(
  entries: readonly Entry[],
  step: (entry: Entry) => Result | Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  try {
    for (const entry of entries) results.push(await step(entry));
  } catch (error) {
    if (!(error instanceof PatchFailure)) throw error;
  }
  return results;
}

export async function planImport(
  { root, log }: CommandContext,
  engine: Engine,
  until: string | undefined,
): Promise<ImportPlan> {
  const queue = readQueue(root);
  const length = until === undefined ? queue.length : findPatch(queue, until) + 1;
  const patches = queue.slice(0, length).map((entry) => loadPatch(root, entry));
  // The later patches only serve to recognise their work on disk, so one that is broken stops nothing.
  const later = await whileTheyWork(queue.slice(length), (entry) => loadPatch(root, entry));
  const written = new Map(readRecord(root)?.files);

  const paths = [
    ...new Set([...[...patches, ...later].flatMap(({ files }) => files.flatMap(pathsOf)), ...written.keys()]),
  ].sort();
  const stack = await Stack.open(engine, paths);
  for (const patch of patches) {
    log.debug('patch_applies', { patch: patch.name, files: await stack.push(patch) }, '{patch} applies');
  }
  const targets = new Map(paths.map((path) => [path, stack.versionsOf(path).at(-1)!]));
  await whileTheyWork(later, (patch) => stack.push(patch));

  const changes: Change[] = [];
  const edited: string[] = [];
  const files: [string, string | null][] = [];
  for (const [path, target] of targets) {
    const versions = stack.versionsOf(path);
    const isPatched = target !== versions[0];
    const before = readInTree(engine.directory, path);
    const isOnDisk = ({ state, checkout }: Version): boolean => checkout.shows(path, before, state);
    const after = isSame(before, target.state) ? before : target.checkout.toDisk(path, target.state);
    if (isPatched) files.push([path, fingerprint(after)]);
    if (isSame(before, after) || (!isPatched && isOnDisk(target))) continue;

    const isOurs = written.get(path) === fingerprint(before) || versions.some(isOnDisk);
    // An edit in a file that this import has no business with, such as the source of a copy, is left alone.
    if (!isOurs && !isPatched && !written.has(path)) continue;
    if (!isOurs) edited.push(path);
    changes.push({ root: ENGINE, path, before, after });
  }

  const { base } = stack;
  const record = recordChanges(root, { base: base.commit, patches: patches.map(({ name }) => name), files });
  const plan = { command: 'import', changes: [...changes, ...record], overwritesEdits: edited.length > 0 };
  return { plan, baseCommit: base.commit, queue, patches, edited };
}

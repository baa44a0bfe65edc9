// Plans an import: the difference between the stack's value and the disk.
import type { CommandContext } from 'mach-forge';
import { type FileState, fingerprint, isSame } from '../common/file-state.js';
import type { Change, Plan } from '../common/transaction/plan.js';
import { readInTree } from '../common/tree-paths.js';
import type { Outcome } from '../diff/apply.js';
import { pathsOf } from '../diff/model.js';
import { readCheckout } from '../project/checkout.js';
import { ENGINE, type Engine, readBase } from '../project/engine.js';
import { findPatch, loadPatch, type Patch, PatchFailure, type QueueEntry, readQueue } from './queue.js';
import { readRecord, recordChanges } from './record.js';
import { Stack } from './stack.js';

export interface ImportPlan {
  plan: Plan;
  baseCommit: string;
  /** The patches that the engine will have. */
  patches: Patch[];
  /** The files that the plan overwrites although forge did not write what is in them. */
  edited: string[];
}

/** The results of `step` up to the first patch that fails. */
function whileTheyWork<Entry extends QueueEntry, Result>(
  entries: readonly Entry[],
  step: (entry: Entry) => Result,
): Result[] {
  const results: Result[] = [];
  try {
    for (const entry of entries) results.push(step(entry));
  } catch (error) {
    if (!(error instanceof PatchFailure)) throw error;
  }
  return results;
}

function versionsByPath(outcomes: readonly Outcome[]): Map<string, (FileState | undefined)[]> {
  const versions = new Map<string, (FileState | undefined)[]>();
  for (const [path, state] of outcomes.flatMap((outcome) => [...outcome])) {
    versions.set(path, [...(versions.get(path) ?? []), state]);
  }
  return versions;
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
  const later = whileTheyWork(queue.slice(length), (entry) => loadPatch(root, entry));
  const written = new Map(readRecord(root)?.files);

  const paths = [
    ...new Set([...[...patches, ...later].flatMap(({ files }) => files.flatMap(pathsOf)), ...written.keys()]),
  ].sort();
  const [base, checkout] = await Promise.all([readBase(engine, paths), readCheckout(engine, paths)]);
  const stack = new Stack(base, checkout);
  const outcomes = patches.map((patch) => {
    const outcome = stack.push(patch);
    log.debug('patch_applies', { patch: patch.name, files: [...outcome.keys()] }, '{patch} applies');
    return outcome;
  });
  const wanted = new Map(stack.top);
  const versions = versionsByPath([...outcomes, ...whileTheyWork(later, (patch) => stack.push(patch))]);

  const changes: Change[] = [];
  const edited: string[] = [];
  const files: [string, string | null][] = [];
  for (const path of paths) {
    const pristine = base.files.get(path);
    const target = wanted.has(path) ? wanted.get(path) : pristine;
    const before = readInTree(engine.directory, path);
    const after = isSame(before, target) ? before : checkout.toDisk(path, target);
    if (wanted.has(path)) files.push([path, fingerprint(after)]);
    if (isSame(before, after) || (!wanted.has(path) && checkout.shows(path, before, pristine))) continue;

    const isOurs =
      written.get(path) === fingerprint(before) ||
      [pristine, ...(versions.get(path) ?? [])].some((state) => checkout.shows(path, before, state));
    // An edit in a file that this import has no business with, such as the source of a copy, is left alone.
    if (!isOurs && !wanted.has(path) && !written.has(path)) continue;
    if (!isOurs) edited.push(path);
    changes.push({ root: ENGINE, path, before, after });
  }

  const record = recordChanges(root, { base: base.commit, patches: patches.map(({ name }) => name), files });
  const plan = { command: 'import', changes: [...changes, ...record], overwritesEdits: edited.length > 0 };
  return { plan, baseCommit: base.commit, patches, edited };
}

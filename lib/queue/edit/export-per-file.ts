// Plans an export to a folder that has one patch for each file, as Brave's has.
import { type FileState, isSame } from '../../files/file-state.js';
import { below, isWithin, joinPaths } from '../../files/tree-paths.js';
import type { Engine } from '../../project/engine/engine.js';
import { repositoryOf } from '../../project/engine/repositories.js';
import type { PatchSet } from '../store/layout.js';
import type { Target } from '../store/naming.js';
import { filesAffectedBy } from '../store/patch-file.js';
import { nameAfter, place } from '../store/placing.js';
import { type Slot, toSlots } from '../store/write.js';
import { changesFor, recompose } from '../weave/recompose.js';
import { amend, sweepingEdits } from './edited-files.js';
import type { ExportPlan, Selection } from './export.js';

/** Below the folder of its repository, with a hyphen for each further slash. */
function nameFor(engine: Engine, { manner }: PatchSet, own: readonly Slot[], path: string): string {
  const top = manner.prefix ?? '';
  const known = [top, repositoryOf(engine, path), ...own.flatMap(({ prefix }) => prefix ?? [])];
  const [repository = top] = known.filter((each) => isWithin(path, each)).sort((a, b) => b.length - a.length);
  return joinPaths(below(top, repository), nameAfter(repository, path));
}

/** Each file's patch is made, brought up to date, or removed if the file is upstream's again. */
export async function planPerFileExport(
  { workspace, files }: Selection,
  engine: Engine,
  set: PatchSet,
  target: Target,
): Promise<ExportPlan> {
  const { root, queue, stack } = workspace;
  let slots = toSlots(queue);
  const own = slots.filter(({ isPerFile }) => isPerFile);
  const owners = new Map(own.flatMap((slot) => filesAffectedBy(slot).map((path) => [path, slot.ids[0]!])));
  const [synced, written, emptied] = [new Map<string, FileState | undefined>(), new Set<number>(), new Set<number>()];
  for (const [index, file] of files.entries()) {
    const { path, wanted } = file;
    const id = owners.get(path) ?? queue.length + index;
    const isEmptied =
      id < queue.length && filesAffectedBy(queue[id]!).length === 1 && isSame(wanted, stack.versionAt(path, id).state);
    (isEmptied ? emptied : written).add(id);
    synced.set(path, isEmptied ? wanted : amend(workspace, file, () => id));
    if (id < queue.length) continue;
    const slot = { name: nameFor(engine, set, own, path), ids: [id], bytes: Buffer.alloc(0), files: [] };
    slots = place(root, slots, slot, { ...target, paths: [path] });
  }
  const kept = slots.filter(({ ids }) => !emptied.has(ids[0]!));
  const recomposed = await recompose(workspace, kept, new Set(files.map(({ lineage }) => lineage)));
  return {
    plan: { command: 'export', changes: changesFor(workspace, recomposed, synced), overwritesEdits: emptied.size > 0 },
    patches: recomposed.slots.filter(({ ids }) => written.has(ids[0]!)),
    ...recomposed,
    sweeping: sweepingEdits(workspace, files),
    superseded: [...emptied].map((id) => queue[id]!),
  };
}

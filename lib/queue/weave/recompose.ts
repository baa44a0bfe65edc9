// Builds a new queue from the lineages of the present one, once they have been amended or their patches rearranged.
import { UserError } from 'mach-forge';
import type { FileChange } from '../../diff/model.js';
import { type FileState, fingerprint, isSame } from '../../files/file-state.js';
import type { Change } from '../../transaction/plan.js';
import { newDoubts, rewritePatch } from '../edit/rewrite-patch.js';
import { readEarlier, recordChanges } from '../stack/applied-record.js';
import { hasFingerprint, writtenAs } from '../stack/file-standings.js';
import { mixedChanges } from '../stack/mixed-files.js';
import type { Stack } from '../stack/stack.js';
import type { Workspace } from '../stack/workspace.js';
import { labelOf } from '../store/patch-file.js';
import { handleOf } from '../store/read.js';
import { queueChanges, type Slot } from '../store/write.js';
import type { Lineage } from './file-lineage.js';
import type { Need } from './weave.js';

export class EmptiedPatch extends UserError {
  constructor(
    { queue }: Workspace,
    readonly slot: Slot,
  ) {
    const [id] = slot.ids;
    const hint =
      slot.ids.length === 1 && queue[id!]
        ? `To be rid of it, run \`forge patch delete ${handleOf(queue, id!)}\`.`
        : undefined;
    super(`${labelOf({ ...slot, name: slot.formerName ?? slot.name })} would be left with no change at all.`, { hint });
  }
}

export interface Recomposed {
  slots: Slot[];
  stack: Stack;
  /** What the stack's own tools would get wrong of the new patches. */
  doubts?: string[];
}

/** The first need that this order of slots does not meet. */
export function unmetNeed(
  { lineages }: Workspace,
  slots: readonly Slot[],
  affected: Iterable<Lineage>,
): (Need & { path: string }) | undefined {
  const ranks = new Map(slots.flatMap(({ ids }, rank) => ids.map((id) => [id, rank])));
  for (const lineage of affected) {
    const need = lineages
      .needsOf(lineage)
      .find(({ later, earlier }) => (ranks.get(earlier) ?? Infinity) > (ranks.get(later) ?? Infinity));
    if (need) return { ...need, path: lineage.stopAt(need.later).path };
  }
  return undefined;
}

/** Only the patches that touch an affected file are looked at, and only those whose change differs are rewritten. */
export async function recompose(
  workspace: Workspace,
  slots: readonly Slot[],
  affected: ReadonlySet<Lineage>,
): Promise<Recomposed> {
  const affectedBy = new Map<number, Lineage[]>();
  for (const lineage of affected)
    for (const id of lineage.patches) affectedBy.set(id, [...(affectedBy.get(id) ?? []), lineage]);
  const old = workspace.stack;
  const result: Required<Recomposed> = { slots: [], stack: old.emptied(), doubts: [] };
  const applied = new Set<number>();

  for (const slot of slots) {
    const { ids } = slot;
    // What these make depends on more than their own lines.
    const readsOthers = slot.spitfire !== undefined || slot.files.some(({ isCopy }) => isCopy);
    const { failure } = old.steps[ids[0]!] ?? {};
    if (slot.isOff && (ids.length > 1 || affectedBy.has(ids[0]!)))
      throw new UserError(`${labelOf(slot)} is for another variant, so it cannot take changes.`, {
        hint: 'See `forge patch variant`.',
      });
    const isAffected = !failure && (readsOthers || ids.length > 1 || affectedBy.has(ids[0]!));
    const lineages = isAffected
      ? [...new Set(ids.flatMap((id) => [...workspace.lineages.of(id), ...(affectedBy.get(id) ?? [])]))]
      : [];
    const befores = lineages.map((lineage) => lineage.under((id) => applied.has(id)));
    for (const id of ids) applied.add(id);
    const changes = lineages.map((lineage, index): FileChange => {
      const [before, after] = [befores[index]!, lineage.under((id) => applied.has(id))];
      return {
        from: before.state && before.path,
        to: after.state && after.path,
        before: before.state,
        after: after.state,
      };
    });

    const formerly = (path: string): FileState | undefined => old.versionAt(path, ids[0]).state;
    const patch = isAffected ? rewritePatch(slot, changes, result.stack, false, formerly) : slot;
    if (!patch) throw new EmptiedPatch(workspace, slot);
    if (patch !== slot) {
      const former = ids.flatMap((id) => (id < old.level ? old.changesOf(id) : []));
      result.doubts.push(...newDoubts(patch, changes, former).map((doubt) => `${labelOf(slot)} ${doubt}.`));
    }
    result.slots.push({ ...slot, ...patch });
    // Were it to apply here, the patches after it would be rewritten to take it back.
    if (failure) result.stack.skip(patch, failure);
    else await result.stack.push(patch);
  }
  return result;
}

/** @param synced For each file whose edits have gone into patches: what it would hold with those edits alone. */
function recordAfter(
  { root, queue, stack: old, standings }: Workspace,
  { slots, stack }: Recomposed,
  synced: ReadonlyMap<string, FileState | undefined>,
): Change[] {
  const files: [string, string | null][] = [];
  const levels = new Map<string, number>();
  const leftOver: typeof files = [];
  const mixed: FileState[] = [];
  let wasStale = false;
  for (const path of stack.paths) {
    const [top, origin] = [stack.versionAt(path), standings.of(path).version];
    const isCurrent = standings.shows(path, top);
    const version = isCurrent ? top : synced.has(path) ? { ...top, state: synced.get(path) } : origin;
    const written = version ? writtenAs(standings, path, version) : standings.written.get(path)!;
    const isBase = version && isSame(version.state, stack.versionAt(path, 0).state);
    if (!isBase) files.push([path, written]);
    const matches = (each: typeof top): boolean =>
      version ? isSame(each.state, version.state) : hasFingerprint(path, each, written);
    levels.set(path, stack.versionsOf(path).findLast(matches)?.level ?? -1);
    const wasWhole = origin ? standings.of(path).level === old.level : standings.isLeftOver(path);
    if (levels.get(path)! < 0 && wasWhole) leftOver.push([path, fingerprint(top.state)]);
    if (levels.get(path)! < 0 && synced.has(path) && version?.state)
      mixed.push(standings.shows(path, version) ? standings.own(path)! : version.checkout.toDisk(path, version.state)!);
    wasStale ||= !version;
  }
  const { resolving, overlaid, resolvingId } = standings.record ?? {};
  const isTraceable = [...levels.values()].every((level) => level >= 0);
  const has = (index: number): boolean =>
    !stack.steps[index]!.failure && [...stack.steps[index]!.outcome.keys()].every((path) => levels.get(path)! > index);
  const patches = slots.filter((_, index) => has(index)).map(({ name }) => name);
  // The record must go on explaining the files that the new queue cannot.
  const earlier = isTraceable ? undefined : wasStale ? readEarlier(root, standings.record) : queue;
  const notes = recordChanges(
    root,
    {
      ...standings.heading,
      patches,
      files,
      isExact: isTraceable && patches.length === slots.length,
      ...(leftOver.length > 0 && { leftOver }),
      ...(overlaid && { resolving, overlaid, resolvingId }),
    },
    slots,
    earlier,
  );
  return [...notes, ...mixedChanges(root, files, mixed)];
}

/** All that it takes to make the new queue the project's. The engine is left as it is. */
export function changesFor(
  workspace: Workspace,
  recomposed: Recomposed,
  synced: ReadonlyMap<string, FileState | undefined> = new Map(),
): Change[] {
  const changes = queueChanges(workspace.root, workspace.queue, recomposed.slots);
  return changes.length > 0 ? [...changes, ...recordAfter(workspace, recomposed, synced)] : [];
}

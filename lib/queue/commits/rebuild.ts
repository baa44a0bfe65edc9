// Gives each patch of the queue to be its text. One that still makes its changes, and says the same, keeps its bytes.
import { UserError } from 'mach-forge';
import { badArgument, Exit } from '../../process/exit-codes.js';
import { listed } from '../../text/wording.js';
import { rewritePatch } from '../edit/rewrite-patch.js';
import type { Stack } from '../stack/stack.js';
import { filesAffectedBy, labelOf } from '../store/patch-file.js';
import type { Slot } from '../store/write.js';
import { carry } from './carry.js';
import { changesAt } from './drafts.js';
import { nameOfCommit } from './read-commits.js';
import type { Item } from './reconcile.js';
import { reword } from './reword.js';

export interface Rebuilt {
  slots: Slot[];
  stack: Stack;
  /** The ids of those that were left with no change. They are not among the slots. */
  emptied: number[];
  warnings: string[];
}

function misfit(slot: Slot, item: Item | undefined, conflicts: readonly string[]): UserError {
  const subject = item?.changes
    ? `${nameOfCommit(item.commits[0]!)} does not fit on the patches before it`
    : `${labelOf(slot)}, which the queue has gained or changed since the branch was made, does not fit on its commits`;
  return new UserError(`${subject}:${listed(conflicts)}`, {
    hint: 'Have git merge them: make a branch with `forge patch to-branch NAME`, cherry-pick onto that, and take it back.',
    exitCode: Exit.patch,
  });
}

/**
 * @param old Has the present queue on it.
 * @param items By the ids of their slots.
 */
export async function rebuild(old: Stack, slots: readonly Slot[], items: ReadonlyMap<number, Item>): Promise<Rebuilt> {
  const stack = old.emptied();
  const result: Rebuilt = { slots: [], stack, emptied: [], warnings: [] };
  for (const slot of slots) {
    const id = slot.ids[0]!;
    const [item, step] = [items.get(id), old.steps[id]];
    if (step?.failure && !item?.changes) throw step.failure;
    const { outcome, conflicts } = carry(item?.changes ?? changesAt(old, id), stack);
    if (conflicts.length > 0) throw misfit(slot, item, conflicts);

    const wasEmpty = step !== undefined && !step.failure && changesAt(old, id).length === 0;
    const patch = rewritePatch(slot, stack.changesBy(outcome, slot), stack) ?? (wasEmpty ? slot : undefined);
    if (!patch) {
      result.emptied.push(id);
      continue;
    }
    let built: Slot = { ...slot, ...patch };
    if (item && built.isPerFile && filesAffectedBy(built).join() !== filesAffectedBy(slot).join())
      badArgument(
        `${nameOfCommit(item.commits[0]!)} gives ${labelOf(slot)} another file, and its folder has one patch for each.`,
        'Take that out of the commit. Edit the file in the engine instead, and run `forge export`.',
      );
    if (item) {
      const { slot: reworded, isWhole } = reword(built, { ...item.commits[0]!, ...item.words }, item.words);
      if (!isWhole)
        result.warnings.push(`${labelOf(slot)} has no room for the new message, author or date of its commit.`);
      built = reworded;
    }
    result.slots.push(built);
    await stack.push(built);
  }
  return result;
}

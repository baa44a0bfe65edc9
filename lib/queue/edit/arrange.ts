// Plans deleting, moving, renaming and joining patches. The others are carried along, and the engine is left alone.
import type { CommandContext } from 'mach-forge';
import { badArgument } from '../../process/exit-codes.js';
import { hasEngine, inEngine, openEngine } from '../../project/engine/engine.js';
import type { Plan } from '../../transaction/plan.js';
import { openWorkspace, type Workspace } from '../stack/workspace.js';
import { layoutOf } from '../store/layout.js';
import { withMessagesOf } from '../store/message.js';
import { partsOfName, slugOf, type Target, withName } from '../store/naming.js';
import { labelOf, type Patch, toPatch } from '../store/patch-file.js';
import { isAlike, keepsOrder, place, renumbered } from '../store/placing.js';
import { forOtherVariant } from '../store/variants.js';
import { queueChanges, type Slot, toSlots } from '../store/write.js';
import { changesFor, recompose, unmetNeed } from '../weave/recompose.js';

export interface Arrangement {
  plan: Plan;
  slots: Slot[];
  /** Why the queue would no longer apply. The plan then changes no patch's content. */
  breakage?: string;
}

export interface Renaming {
  name?: string;
  category?: string;
  description?: string;
}

function breakageOf(workspace: Workspace, slots: readonly Slot[], moved: readonly number[]): string | undefined {
  const unmet = unmetNeed(
    workspace,
    slots,
    moved.flatMap((id) => workspace.lineages.of(id)),
  );
  const label = (id: number): string => labelOf(workspace.queue[id]!);
  return unmet && `${label(unmet.later)} builds on what ${label(unmet.earlier)} does to ${inEngine(unmet.path)}.`;
}

async function arrange(
  workspace: Workspace,
  command: string,
  slots: Slot[],
  moved: readonly number[],
): Promise<Arrangement> {
  const breakage = breakageOf(workspace, slots, moved);
  if (breakage)
    return { plan: { command, changes: queueChanges(workspace.root, workspace.queue, slots) }, slots, breakage };
  const recomposed = await recompose(workspace, slots, new Set(moved.flatMap((id) => workspace.lineages.of(id))));
  return { plan: { command, changes: changesFor(workspace, recomposed) }, slots: recomposed.slots };
}

/** Without an engine there is no base to carry patches on, so only files and rows change. */
async function arrangeIfAble(
  context: CommandContext,
  queue: readonly Patch[],
  command: string,
  slots: Slot[],
  moved: readonly number[],
): Promise<Arrangement> {
  const { root } = context;
  if (!hasEngine(root)) return { plan: { command, changes: queueChanges(root, queue, slots) }, slots };
  return arrange(await openWorkspace(context, openEngine(context), queue), command, slots, moved);
}

export async function planDelete(
  context: CommandContext,
  queue: readonly Patch[],
  index: number,
): Promise<Arrangement> {
  const arranged = await arrangeIfAble(context, queue, 'patch delete', toSlots(queue).toSpliced(index, 1), [index]);
  return { ...arranged, plan: { ...arranged.plan, overwritesEdits: true } };
}

export function planReorder(
  context: CommandContext,
  queue: readonly Patch[],
  index: number,
  target: Target,
): Promise<Arrangement> {
  const slots = toSlots(queue);
  return arrangeIfAble(context, queue, 'patch reorder', place(context.root, slots, slots[index]!, target), [index]);
}

export function planRenumber(context: CommandContext, queue: readonly Patch[]): Promise<Arrangement> {
  const numbered = renumbered(layoutOf(context.root), toSlots(queue));
  return arrangeIfAble(context, queue, 'patch renumber', numbered, []);
}

function renamed(slot: Slot, { name, category, description }: Renaming): Slot {
  const old = partsOfName(slot.name);
  const directory = slot.name.slice(0, slot.name.lastIndexOf('/') + 1);
  const kind = category ?? old.category;
  const filename = `${directory}${old.number}${kind ? `${kind}-` : ''}${name === undefined ? old.slug : slugOf(name)}${old.suffix}`;
  const details = Object.entries({ name, category, description }).filter(([, value]) => value !== undefined);
  return withName(slot, (name ?? category) === undefined ? slot.name : filename, Object.fromEntries(details));
}

/** Where the names give the order, a new one must not change it. */
function withRenamed(root: string, slots: readonly Slot[], slot: Slot, renaming: Renaming): Slot[] {
  const result = slots.map((each) => (each === slot ? renamed(slot, renaming) : each));
  if (keepsOrder(layoutOf(root), result)) return result;
  badArgument(
    'The new name would move the patch, since its number alone does not place it.',
    'Give it a number of its own first, with `forge patch reorder`.',
  );
}

export function planRename(
  context: CommandContext,
  queue: readonly Patch[],
  index: number,
  renaming: Renaming,
): Promise<Arrangement> {
  const slots = toSlots(queue);
  if (queue[index]!.isPerFile) badArgument(`${labelOf(queue[index]!)} has the name of the file that it changes.`);
  if (renaming.description !== undefined && !queue[index]!.row)
    badArgument('This queue has no manifest to hold a description.', 'Edit the text at the top of the patch.');
  return arrangeIfAble(context, queue, 'patch rename', withRenamed(context.root, slots, slots[index]!, renaming), []);
}

function refuseUnlike([first, ...others]: readonly Patch[]): void {
  const off = [first!, ...others].find(({ isOff }) => isOff);
  if (off) throw forOtherVariant(labelOf(off));
  const unlike = others.find((each) => !isAlike(first!, each));
  if (unlike)
    badArgument(
      `${labelOf(first!)} and ${labelOf(unlike)} are for different folders, files or variants, and cannot be joined.`,
    );
}

/** The result takes the place of the first patch, or, if it needs one that lies between, that of the last. */
export async function planSquash(
  context: CommandContext,
  queue: readonly Patch[],
  indexes: readonly number[],
  renaming: Renaming,
): Promise<Arrangement> {
  const workspace = await openWorkspace(context, openEngine(context), queue);
  const ids = indexes.toSorted((a, b) => a - b);
  for (const id of ids) if (workspace.stack.steps[id]!.failure) throw workspace.stack.steps[id]!.failure;

  refuseUnlike(ids.map((id) => queue[id]!));

  const slots = toSlots(queue);
  const [first, ...others] = ids.map((id) => slots[id]!) as [Slot, ...Slot[]];
  const description = [...new Set([first, ...others].flatMap(({ row }) => row?.description || []))].join('\n\n');
  const bytes = withMessagesOf(first, others);
  const joined: Slot = {
    ...first,
    ...(first.spitfire
      ? { bytes: bytes === first.bytes ? Buffer.alloc(0) : bytes, spitfire: undefined }
      : toPatch(first, bytes)),
    ids,
  };
  const at = (index: number): Slot[] => {
    const name = first.name.replace(/^\d+/, (digits) => /^\d+/.exec(slots[index]!.name)?.[0] ?? digits);
    const slot = withName(joined, name, { description });
    return withRenamed(
      context.root,
      slots.flatMap((each, id) => (id === index ? slot : ids.includes(id) ? [] : each)),
      slot,
      renaming,
    );
  };
  const early = at(ids[0]!);
  const arranged = await arrange(
    workspace,
    'patch squash',
    breakageOf(workspace, early, ids) ? at(ids.at(-1)!) : early,
    ids,
  );
  if (!arranged.breakage) return arranged;
  badArgument(`These patches cannot be joined: ${arranged.breakage}`, 'Squash the patch that lies between them too.');
}

// Plans a new patch from the user's edits.
import { type CommandContext, UserError } from 'mach-forge';
import { DiskTree } from '../../files/disk-tree.js';
import type { FileState } from '../../files/file-state.js';
import { isWithin } from '../../files/tree-paths.js';
import { badArgument } from '../../process/exit-codes.js';
import { type Engine, inEngine, isInEngine, noSuchPath } from '../../project/engine/engine.js';
import { readChanges } from '../../project/engine/git-status.js';
import type { Plan } from '../../transaction/plan.js';
import { openWorkspace, type Workspace } from '../stack/workspace.js';
import type { Target } from '../store/naming.js';
import { type Details, newSlot, withMessage } from '../store/new-patch.js';
import { filesAffectedBy, labelOf, type Patch } from '../store/patch-file.js';
import { isAlike, place } from '../store/placing.js';
import { handleOf, loadQueue } from '../store/read.js';
import { type Slot, toSlots } from '../store/write.js';
import { changesFor, recompose, type Recomposed, unmetNeed } from '../weave/recompose.js';
import { amend, editedFile, type EditedFile, editedAmong, placeOf, sweepingEdits } from './edited-files.js';

export interface Selection {
  workspace: Workspace;
  files: EditedFile[];
  /** The files under the paths that a patch has changed, edited since or not. */
  patched: string[];
}

export interface ExportPlan extends Recomposed {
  plan: Plan;
  /** One, unless each file has its own. */
  patches: Patch[];
  /** The patches whose place it has taken. */
  superseded: Patch[];
  /** The files whose edit deletes them, or takes whole patches off them. */
  sweeping: string[];
}

/**
 * The edits in these files and directories. A file that is named counts even if git ignores it. Those that a tool has
 * made count only where they must be what is meant: in a path of the tool's own, or in one with nothing else.
 */
export async function selectEdits(
  context: CommandContext,
  engine: Engine,
  paths: readonly string[],
  toolOf: (path: string) => unknown,
): Promise<Selection> {
  const queue = loadQueue(context.root);
  const disk = new DiskTree(engine.directory);
  const { files: changes, repositories } = await readChanges(engine, { within: paths });
  const [changed, nested] = [
    editedAmong(changes),
    repositories.find((each) => paths.some((path) => isWithin(each, path))),
  ];
  if (nested !== undefined)
    throw new UserError(`${inEngine(nested)} has a .git of its own, so its files are not seen.`, {
      hint: 'Remove that, or have git ignore the folder.',
    });
  const workspace = await openWorkspace(context, engine, queue, [
    ...changed,
    ...paths.filter((path) => path && disk.refer(path)),
  ]);
  const { stack, standings } = workspace;
  const selected = stack.paths.filter((path) => paths.some((each) => isWithin(path, each)));
  for (const named of paths.filter(Boolean)) {
    const below = selected.filter((path) => isWithin(path, named));
    const made = below.filter((path) => stack.onDisk(path) && !standings.own(path));
    const isMeant = made.length > 0 && (toolOf(named) ?? !below.some((path) => standings.of(path).isEdited));
    for (const path of isMeant ? made : []) standings.claim(path);
  }
  const files = selected.flatMap((path) => editedFile(workspace, path, true) ?? []);
  return { workspace, files, patched: selected.filter((path) => stack.versionAt(path).level > 0) };
}

export function unchangedError({ workspace }: Selection, path: string): UserError {
  const isBehind = workspace.stack.paths.some((each) => isWithin(each, path) && !workspace.standings.of(each).version);
  const isPatched = workspace.stack.paths.some((each) => isWithin(each, path));
  if (!isPatched && !isInEngine(workspace.root, path)) return noSuchPath(path);
  return new UserError(`${inEngine(path)} has no edits that are not in a patch.`, {
    hint: isBehind
      ? 'Its patches have changed since it was imported. Run `forge import`, or `forge sync` if you have other edits. If git has removed a patch of yours, forge undo --list finds a copy.'
      : '`forge status` lists the files that have.',
  });
}

function refuseEarlyPlace({ workspace: { queue }, files }: Selection, slots: readonly Slot[]): void {
  const rankOf = (id: number): number => slots.findIndex(({ ids }) => ids.includes(id));
  const rank = rankOf(queue.length);
  for (const { path, edits } of rank < slots.length - 1 ? files : []) {
    for (const edit of edits) {
      const needed = edit.needs.find((id) => rankOf(id) > rank);
      if (needed === undefined) continue;
      badArgument(
        `The edit at ${placeOf(path, edit)} builds on ${labelOf(queue[needed]!)}, so it cannot come before it.`,
        `Use --after ${handleOf(queue, needed)}, or a later place.`,
      );
    }
  }
}

export async function planExport(
  selection: Selection,
  engine: Engine,
  details: Details,
  { target, supersede }: { target: Target; supersede: boolean },
): Promise<ExportPlan> {
  const { workspace, files, patched } = selection;
  const { root, queue, lineages, stack } = workspace;
  const id = queue.length;
  const paths = new Set([...files.map(({ path }) => path), ...patched]);
  const isCovered = (index: number): boolean =>
    stack.steps[index]!.outcome.size > 0 && filesAffectedBy(queue[index]!).every((path) => paths.has(path));
  const absorbed = supersede ? [...queue.keys()].filter(isCovered) : [];
  if (files.length + absorbed.length === 0)
    throw new UserError('There are no edits in those paths, and no patch has all of its files among them.');

  const slot = { ...newSlot(root, id, details), ids: [id, ...absorbed] };
  const others = toSlots(queue).filter(({ ids }) => !absorbed.includes(ids[0]!));
  const slots = place(root, others, slot, target);
  const position = slots.findIndex(({ ids }) => ids.includes(id));
  slots[position] = await withMessage(slots[position]!, details, engine.git);
  const unlike = absorbed.map((index) => queue[index]!).find((each) => !isAlike(each, slots[position]!));
  if (unlike)
    badArgument(`${labelOf(unlike)} is for another folder or variant than the new patch.`, 'Use `forge re-export`.');
  refuseEarlyPlace(selection, slots);
  const moved = absorbed.flatMap((index) => lineages.of(index));
  const unmet = unmetNeed(workspace, slots, moved);
  if (unmet) {
    const [later, earlier] = [unmet.later, unmet.earlier].map((index) => labelOf(queue[index]!));
    badArgument(
      `${later} builds on ${earlier} in ${inEngine(unmet.path)}, and would come before it.`,
      'Export without --supersede, or to another place.',
    );
  }

  const synced = new Map<string, FileState | undefined>(
    files.map((file) => [file.path, amend(workspace, file, () => id)]),
  );
  const recomposed = await recompose(workspace, slots, new Set([...files.map(({ lineage }) => lineage), ...moved]));
  return {
    plan: {
      command: 'export',
      changes: changesFor(workspace, recomposed, synced),
      overwritesEdits: absorbed.length > 0,
    },
    patches: recomposed.slots.filter(({ ids }) => ids.includes(id)),
    ...recomposed,
    sweeping: sweepingEdits(workspace, files),
    superseded: absorbed.map((index) => queue[index]!),
  };
}

// Plans giving the user's edits to the patches that own those lines.
import { type CommandContext, UserError } from 'mach-forge';
import type { FileState } from '../../files/file-state.js';
import { isWithin, parentOf } from '../../files/tree-paths.js';
import { badArgument } from '../../process/exit-codes.js';
import { type Engine, inEngine } from '../../project/engine/engine.js';
import { readChanges } from '../../project/engine/git-status.js';
import type { Plan } from '../../transaction/plan.js';
import { openWorkspace, type Workspace } from '../stack/workspace.js';
import { listsItsFiles } from '../store/manifest.js';
import { filesAffectedBy, labelOf, type Patch } from '../store/patch-file.js';
import { forOtherVariant } from '../store/variants.js';
import { toSlots } from '../store/write.js';
import type { UserEdit } from '../weave/edit-owners.js';
import type { Lineage } from '../weave/file-lineage.js';
import { changesFor, EmptiedPatch, recompose, type Recomposed } from '../weave/recompose.js';
import { Lineages } from '../weave/stack-lineage.js';
import { amend, editedAmong, editedFile, type EditedFile, sweepingEdits } from './edited-files.js';

export interface ReExportOptions {
  /** Indexes in the queue. */
  selected: readonly number[];
  /** Adds the changed files near each patch's own. */
  scan?: boolean;
  /** For one patch: the files that it is to have. */
  files?: readonly string[];
  /** For one patch: edits that go to it, whoever owns their lines. Without a line, all in the file. */
  take?: readonly { path: string; line?: number }[];
}

/** An edit that stays in the engine alone. */
export interface LeftEdit {
  path: string;
  edit: UserEdit;
  /** Indexes in the queue. */
  candidates: number[];
  isAmbiguous: boolean;
}

export interface ReExportPlan extends Recomposed {
  plan: Plan;
  left: LeftEdit[];
  /** Those that the edits would leave with no change. They stay as they are. */
  emptied: EmptiedPatch[];
  /** The files that `files` takes out of the patch. */
  dropped: string[];
  /** The files whose edit deletes them, or takes whole patches off them. */
  sweeping: string[];
}

const foldersOf = (patch: Patch): string[] => [...new Set(filesAffectedBy(patch).map(parentOf))];

/** The selected patches that have a file nearest above a path which no patch has. */
function nearestPatches(queue: readonly Patch[], selected: readonly number[], path: string): number[] {
  const depths = selected.map((index) =>
    Math.max(
      -1,
      ...foldersOf(queue[index]!)
        .filter((folder) => isWithin(path, folder))
        .map(({ length }) => length),
    ),
  );
  const deepest = Math.max(0, ...depths);
  return selected.filter((_, position) => depths[position] === deepest);
}

const coversLine = ({ lines }: UserEdit, line: number | undefined): boolean =>
  line === undefined || (lines !== undefined && lines[0] <= line && line <= lines[1]);

/** Takes the files that are not listed out of the patch. */
function dropFiles({ queue, lineages }: Workspace, patch: number, listed: readonly string[]): Lineage[] {
  const isListed = (lineage: Lineage): boolean => lineage.stops.some(({ path }) => listed.includes(path));
  const dropped = lineages.of(patch).filter((lineage) => !isListed(lineage));
  for (const lineage of dropped) {
    const need = lineages.needsOf(lineage).find(({ earlier }) => earlier === patch);
    if (need) {
      const message = `${labelOf(queue[need.later]!)} builds on what this patch does to ${inEngine(lineage.stopAt(patch + 1).path)}.`;
      badArgument(message, 'Keep that file in the list.');
    }
    lineage.leaveOut(patch);
  }
  return dropped;
}

function editedFilesFor(
  workspace: Workspace,
  { selected, scan, files = [], take = [] }: ReExportOptions,
): EditedFile[] {
  const { stack, lineages, queue } = workspace;
  const named = new Set([...files, ...take.map(({ path }) => path)]);
  const touched = new Set(selected.flatMap((index) => lineages.of(index)));
  const owned = new Set([...touched].flatMap(({ stops }) => stops.map(({ path }) => path)));
  const listed = new Set(queue.flatMap(filesAffectedBy));
  const isScanned = (path: string): boolean =>
    scan === true && !listed.has(path) && nearestPatches(queue, selected, path).length > 0;
  const edited = stack.paths
    .filter((path) => owned.has(path) || named.has(path) || isScanned(path))
    .flatMap((path) => editedFile(workspace, path, !owned.has(path) || named.has(path)) ?? []);

  for (const { path, line } of [
    ...take,
    ...files.filter((each) => !owned.has(each)).map((each) => ({ path: each, line: undefined })),
  ]) {
    if (edited.some((file) => file.path === path && file.edits.some((edit) => coversLine(edit, line)))) continue;
    badArgument(
      `${inEngine(path)} is no file with ${line === undefined ? 'edits' : `an edit at line ${line}`} to give to the patch.`,
    );
  }
  return edited;
}

async function attempt(workspace: Workspace, options: ReExportOptions, emptied: EmptiedPatch[]): Promise<ReExportPlan> {
  const { queue, stack } = workspace;
  const { selected, files, take = [] } = options;
  const isOpen = (patch: number): boolean => !emptied.some(({ slot }) => slot.ids[0] === patch);
  const dropped = files ? dropFiles(workspace, selected[0]!, files) : [];
  const synced = new Map<string, FileState | undefined>();
  const affected = new Set(dropped);
  const left: LeftEdit[] = [];
  const amended: EditedFile[] = [];

  for (const file of editedFilesFor(workspace, options).filter(({ lineage }) => !dropped.includes(lineage))) {
    const { path, lineage } = file;
    const isNewToPatch = files !== undefined && !lineage.patches.includes(selected[0]!);
    const choose = (edit: UserEdit): number | undefined => {
      const isTaken = isNewToPatch || take.some((each) => each.path === path && coversLine(edit, each.line));
      if (isTaken && !lineage.stopAt(selected[0]! + 1).state && lineage.stopAt(file.level).state)
        badArgument(
          `${inEngine(path)} does not exist yet at ${labelOf(queue[selected[0]!]!)}.`,
          'Give it to a later patch.',
        );
      const owners = isTaken ? selected : edit.owners.length > 0 ? edit.owners : nearestPatches(queue, selected, path);
      const chosen = owners.filter((owner) => selected.includes(owner));
      // Naming a patch settles a doubt in its favour, unless the user is choosing edit by edit.
      const isSettled = chosen.length === 1 && (owners.length === 1 || take.length === 0);
      if (isSettled) return chosen.find(isOpen);
      left.push({ path, edit, candidates: [...owners], isAmbiguous: chosen.length > 0 });
      return undefined;
    };
    const chosen = new Map(file.edits.map((edit) => [edit, choose(edit)]));
    if ([...chosen.values()].every((patch) => patch === undefined)) continue;
    synced.set(
      path,
      amend(workspace, file, (edit) => chosen.get(edit)),
    );
    affected.add(lineage);
    amended.push(file);
  }

  const recomposed =
    affected.size > 0 ? await recompose(workspace, toSlots(queue), affected) : { slots: toSlots(queue), stack };
  for (const slot of selected.map((index) => recomposed.slots[index]!)) {
    if (slot.row && !listsItsFiles(slot.row, slot.files))
      slot.row = { ...slot.row, filesAffected: filesAffectedBy(slot) };
  }
  // What a patch no longer holds stays in the engine, as an edit of the user's.
  const paths = [...new Set(dropped.flatMap(({ stops }) => stops.map(({ path }) => path)))];
  for (const path of paths) synced.set(path, recomposed.stack.read(path));
  const plan = { command: 're-export', changes: changesFor(workspace, recomposed, synced) };
  return { plan, ...recomposed, left, emptied, dropped: paths, sweeping: sweepingEdits(workspace, amended) };
}

export async function planReExport(
  context: CommandContext,
  engine: Engine,
  queue: readonly Patch[],
  options: ReExportOptions,
): Promise<ReExportPlan & { workspace: Workspace }> {
  const { selected, scan, files = [], take = [] } = options;
  const within = scan ? [...new Set(selected.flatMap((index) => foldersOf(queue[index]!)))] : undefined;
  const near = within ? editedAmong((await readChanges(engine, { within })).files) : [];
  const workspace = await openWorkspace(context, engine, queue, [...near, ...files, ...take.map(({ path }) => path)]);
  const off =
    selected.length < queue.length ? selected.map((index) => queue[index]!).find(({ isOff }) => isOff) : undefined;
  if (off) throw forOtherVariant(labelOf(off));
  const failures = selected.flatMap((index) => workspace.stack.steps[index]!.failure ?? []);
  if (failures.length > 0 && failures.length === selected.length)
    throw new UserError(failures[0]!.message, {
      hint: 'Mend it with `forge import --merge` and `forge resolve`, or with `forge rebase`.',
    });

  for (const emptied: EmptiedPatch[] = []; ;) {
    try {
      // Amending leaves its mark on the lineages, so each attempt has its own.
      const lineages = emptied.length > 0 ? new Lineages(workspace.stack) : workspace.lineages;
      return { ...(await attempt({ ...workspace, lineages }, options, emptied)), workspace };
    } catch (error) {
      if (!(error instanceof EmptiedPatch) || emptied.some(({ slot }) => slot.name === error.slot.name)) throw error;
      emptied.push(error);
    }
  }
}

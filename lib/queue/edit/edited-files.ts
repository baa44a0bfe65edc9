// The files of the engine that hold edits which are in no patch, checked to be fit for one.
import { UserError } from 'mach-forge';
import { sideOf } from '../../diff/apply/locate.js';
import { firstNewMarker } from '../../diff/markers.js';
import { type FilePatch, fromLines, isOpaque } from '../../diff/model.js';
import { reversePatch } from '../../diff/reverse.js';
import { type FileState, isSame, LARGEST_DIFFED } from '../../files/file-state.js';
import { pathFault } from '../../files/tree-paths.js';
import { isTaken } from '../../merge/patch.js';
import { Exit } from '../../process/exit-codes.js';
import { inEngine } from '../../project/engine/engine.js';
import { UNTRACKED } from '../../project/engine/git-status.js';
import type { Stack } from '../stack/stack.js';
import type { Workspace } from '../stack/workspace.js';
import { filesAffectedBy, labelOf } from '../store/patch-file.js';
import { findEdits, type UserEdit } from '../weave/edit-owners.js';
import type { Lineage } from '../weave/file-lineage.js';

export interface EditedFile {
  path: string;
  lineage: Lineage;
  /** How many patches it started from. */
  level: number;
  wanted: FileState | undefined;
  edits: UserEdit[];
}

/** Of the files that git lists, all but what quilt and GNU patch leave in a tree. That counts only where it is named. */
export const editedAmong = (changes: ReadonlyMap<string, string>): string[] =>
  [...changes].flatMap(([path, code]) => (code === UNTRACKED && /(^|\/)\.pc\/|\.(orig|rej)$/.test(path) ? [] : path));

export const placeOf = (path: string, { lines }: UserEdit): string => `${inEngine(path)}${lines ? `:${lines[0]}` : ''}`;

export function refuseMarkers(path: string, state: FileState | undefined, original: FileState | undefined): void {
  const line = state && !isOpaque(state) ? firstNewMarker(state.content, original?.content) : undefined;
  if (line === undefined) return;
  throw new UserError(`${inEngine(path)}:${line}: this is a conflict marker.`, {
    hint: 'Keep the lines that you want, remove the markers, and run the command again.',
    exitCode: Exit.patch,
  });
}

export function refuseUnfit(path: string, state: FileState | undefined): void {
  const fault =
    path.includes('\ufffd') && !state
      ? 'has a name that is not UTF-8'
      : (state?.content.length ?? 0) > LARGEST_DIFFED
        ? `is over the limit of ${LARGEST_DIFFED >> 20} MiB`
        : pathFault(path);
  if (fault) throw new UserError(`${inEngine(path)} ${fault}, so no patch can hold it.`);
}

/**
 * Nothing for a file that has no edits.
 *
 * @param takesLeftOvers What `patch delete` left in the file counts as an edit.
 */
export function editedFile(workspace: Workspace, path: string, takesLeftOvers: boolean): EditedFile | undefined {
  const { stack, standings, lineages } = workspace;
  const { version, level, isEdited } = standings.of(path);
  const isLeftOver = takesLeftOvers && standings.isLeftOver(path);
  refuseUnfit(path, isEdited ? stack.onDisk(path) : undefined);
  if (!isEdited && (version || !isLeftOver)) return undefined;

  const broken = stack.steps.find(({ patch, failure }) => failure && filesAffectedBy(patch).includes(path))?.failure;
  if (broken) {
    const hint = `${inEngine(path)} cannot be exported until that patch applies: see \`forge rebase\` and \`forge resolve\`.`;
    throw new UserError(broken.message, { hint, exitCode: Exit.patch });
  }
  if (!version && !isLeftOver) {
    throw new UserError(
      `The patches for ${inEngine(path)} have changed since it was imported, and you have edited it.`,
      {
        hint: 'Run `forge sync` or `forge import --merge`, which bring it up to date and keep your edits.',
      },
    );
  }
  const wanted = standings.wanted(path);
  refuseMarkers(path, wanted, stack.versionAt(path, level).state);
  const lineage = lineages.at(path, level);
  return { path, lineage, level, wanted, edits: findEdits(lineage, level, wanted) };
}

/** As after `git checkout` of the file and an edit elsewhere in it: the last patch would apply to it again. */
function lacksLastPatch(stack: Stack, path: string, level: number, wanted: FileState): boolean {
  const { patch } = stack.steps[stack.versionAt(path, level).level - 1]!;
  const parts = patch.files.filter(({ oldPath, newPath }) => oldPath === path && newPath === path);
  const has = (file: FilePatch): boolean => isTaken(file, () => wanted);
  // To find that a hunk fits nowhere takes far longer line by line.
  const mayFit = ({ hunks, wasConverted }: FilePatch): boolean =>
    hunks.length > 0 &&
    (wasConverted === true || hunks.every((hunk) => wanted.content.includes(fromLines(sideOf(hunk, '-')))));
  return parts.some((file) => mayFit(file) && has(reversePatch([file])[0]!) && !has(file));
}

/** The files whose edit is easily made without meaning it for a patch: it takes whole patches off them, or deletes them. */
export function sweepingEdits({ stack }: Workspace, files: readonly EditedFile[]): string[] {
  const isSweeping = ({ path, level, wanted }: EditedFile): boolean =>
    stack.versionAt(path, level).level > 0 &&
    (!wanted ||
      stack.versionsOf(path).some((version) => version.level < level && isSame(version.state, wanted)) ||
      lacksLastPatch(stack, path, level, wanted));
  return files.filter(isSweeping).map(({ path }) => path);
}

/**
 * Makes edits a part of patches, and gives what the file would hold with only those edits.
 *
 * @param patchFor Nothing for an edit that stays out.
 */
export function amend(
  { queue }: Workspace,
  { path, lineage, level, wanted, edits }: EditedFile,
  patchFor: (edit: UserEdit) => number | undefined,
): FileState | undefined {
  const parts = edits.flatMap((each) => {
    const patch = patchFor(each);
    if (patch === undefined) return [];
    if (each.clash === undefined) return { edit: each.edit, mark: { ...each.mark, patch } };
    throw new UserError(
      `${placeOf(path, each)}: ${labelOf(queue[each.clash]!)} changes this too, and is not applied.`,
      {
        hint: 'Run `forge import --merge`, settle the conflict, and run the command again.',
        exitCode: Exit.patch,
      },
    );
  });
  lineage.amend(level, wanted, parts);
  return parts.length === edits.length ? wanted : lineage.under((patch) => patch < level).state;
}

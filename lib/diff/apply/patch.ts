// What one patch makes of a tree. Nothing here touches a disk.
import { blobId, type FileState, MODES, sizeOf } from '../../files/file-state.js';
import { applyDelta } from '../binary.js';
import { type FilePatch, PatchError } from '../model.js';
import { chooseFile, refuseLateFilling, refuseUnsureChoice } from './choose.js';
import type { Doubts } from './doubts.js';
import { applyHunks, type Leniency } from './hunks.js';

/** The state of each path that changes. `undefined` is a file that goes. */
export type Outcome = Map<string, FileState | undefined>;

export interface Tree {
  read(path: string): FileState | undefined;
  /** Settles which of two names in different directories a new file gets. */
  hasDirectory?(path: string): boolean;
  /** Lets the tree apply a text patch to another form of the file, such as the one with a checkout's line ends. */
  around?(file: FilePatch, source: FileState, apply: (source: FileState) => FileState): FileState;
}

/** Reads a tree as it will be once `outcome` is written. */
export function overlay(outcome: Outcome, tree: Tree): Tree['read'] {
  return (path) => (outcome.has(path) ? outcome.get(path) : tree.read(path));
}

const EMPTY: FileState = { mode: MODES.file, content: Buffer.alloc(0) };

function hasId(content: Buffer, id: string | undefined): boolean {
  return id !== undefined && (blobId(content).startsWith(id) || blobId(content, 'sha256').startsWith(id));
}

function applyBinary(content: Buffer, { line, binary, oldPath, newPath, oldId, newId }: FilePatch): Buffer {
  const block = binary?.forward;
  if (!block && newPath !== undefined) {
    throw new PatchError(
      line,
      `the patch has no data for the binary file ${newPath}.`,
      'Export it again with `git diff --binary`.',
    );
  }
  if (oldPath !== undefined && !hasId(content, oldId)) {
    throw new PatchError(line, `the binary file ${oldPath} is not the one that the patch was made from.`);
  }
  if (!block || newPath === undefined) return EMPTY.content;
  const result = block.kind === 'literal' ? block.data : applyDelta(content, block.data);
  if (result && hasId(result, newId)) return result;
  throw new PatchError(line, `the binary data for ${newPath} does not give the file that the patch promises.`);
}

function applyFile(
  source: FileState,
  file: FilePatch,
  tree: Tree,
  leniency: Leniency | undefined,
  doubts: Doubts,
): FileState {
  const { line, oldPath, newPath, oldMode, newMode } = file;
  const isSymlink = source.mode === MODES.symlink;
  const claimed = newPath === undefined ? [oldMode] : [oldMode, newMode];
  if (oldPath !== undefined && claimed.some((mode) => mode !== undefined && (mode === MODES.symlink) !== isSymlink)) {
    throw new PatchError(
      line,
      `${oldPath} is ${isSymlink ? 'a symlink' : 'not a symlink'}, and the patch expects the opposite.`,
    );
  }
  const isDeletionById = newPath === undefined && file.hunks.length === 0 && hasId(source.content, file.oldId);
  if (isDeletionById) return EMPTY;
  const mode = (file.isGnu && newMode === oldMode ? undefined : newMode) ?? source.mode;
  const applyText = (state: FileState): FileState => applyHunks(state, mode, file, leniency, doubts);
  const isText = tree.around && mode !== MODES.symlink;
  const result = file.binary
    ? { mode, content: applyBinary(source.content, file) }
    : isText
      ? tree.around!(file, source, applyText)
      : applyText(source);
  if (newPath === undefined && result.content.length > 0) {
    throw new PatchError(line, `the patch deletes ${oldPath}, which has lines that the patch does not know.`);
  }
  if (newPath !== undefined && mode === MODES.symlink && (result.content.length === 0 || result.content.includes(0))) {
    throw new PatchError(line, `the symlink ${newPath} would have no valid target.`);
  }
  return result;
}

/**
 * As in git, a copy reads its source as it was before the diff, and two files can swap names, while a second change to
 * the same file builds on the first.
 */
function applyDiff(files: readonly FilePatch[], tree: Tree, leniency: Leniency | undefined, doubts: Doubts): Outcome {
  const outcome: Outcome = new Map();
  const leaving = new Set(
    files.flatMap((file) => (file.oldPath !== file.newPath && !file.isCopy ? (file.oldPath ?? []) : [])),
  );
  const taken = new Set<string>();
  const current = overlay(outcome, tree);

  const sourceOf = (path: string, isMoved: boolean, isCopy: boolean = false): FileState | undefined => {
    if (!isMoved) return current(path);
    // A rename takes an earlier change to its file along, which would otherwise vanish with the old name.
    return isCopy || taken.has(path) ? (tree.read(path) ?? outcome.get(path)) : (outcome.get(path) ?? tree.read(path));
  };

  for (const file of files) {
    if (file.candidates) {
      const places = {
        has: (path: string) => current(path) !== undefined,
        hasDirectory: tree.hasDirectory?.bind(tree),
      };
      chooseFile(file, places, doubts);
    }
    const { line, oldPath, newPath } = file;
    const isMoved = oldPath !== undefined && newPath !== undefined && oldPath !== newPath;
    if (file.isGnu && isMoved && !file.isCopy && outcome.get(oldPath) && !taken.has(oldPath))
      throw new PatchError(
        line,
        `GNU patch would rename ${oldPath} without the change above.`,
        'Make two patches of it.',
      );
    const occupant =
      newPath !== undefined &&
      newPath !== oldPath &&
      (outcome.get(newPath) ?? (!leaving.has(newPath) && tree.read(newPath)));
    const isVacant = !occupant || (oldPath === undefined && sizeOf(occupant) === 0);
    const found =
      oldPath === undefined ? (occupant && isVacant ? occupant : EMPTY) : sourceOf(oldPath, isMoved, file.isCopy);
    const source = found ?? (file.mayCreate ? EMPTY : undefined);
    if (!source)
      throw new PatchError(
        line,
        `there is no file ${oldPath} to change.`,
        oldPath!.endsWith(' ')
          ? 'The name ends in a space, which an editor may have added.'
          : 'Upstream or an earlier patch may have moved it, or the patch lacks a/ and b/ before its names.',
      );
    if (!isVacant) {
      throw new PatchError(
        line,
        `the patch creates ${newPath}, which exists already.`,
        'Upstream or an earlier patch has added it.',
      );
    }

    const result = applyFile(source, file, tree, leniency, doubts);
    const isRemoved = file.removesEmpty && newPath !== undefined && sizeOf(result) === 0;
    if (isRemoved && file.hunks.length === 0)
      doubts.warn?.(line, `${newPath} is empty, and GNU patch -E leaves no empty file.`);
    // In a swap, another file may already have taken the name that this one leaves.
    const vacates = newPath === undefined || (isMoved && !file.isCopy && !(taken.has(oldPath) && tree.read(oldPath)));
    if (vacates) outcome.set(oldPath!, undefined);
    if (newPath !== undefined) outcome.set(newPath, isRemoved ? undefined : result);
    if (newPath !== undefined && newPath !== oldPath) taken.add(newPath);
  }
  return outcome;
}

/** For git, each mail is one diff. GNU patch starts another at a part that is not git's, or whose file it has written. */
function diffsIn(files: readonly FilePatch[]): FilePatch[][] {
  const diffs: FilePatch[][] = [];
  const written = new Set<string | undefined>();
  for (const [index, file] of files.entries()) {
    const former = files[index - 1];
    const target = file.newPath ?? file.oldPath;
    if (!former || (file.isGnu ? file.isPlain || former.isPlain || written.has(target) : file.mail !== former.mail)) {
      diffs.push([]);
      written.clear();
    }
    diffs.at(-1)!.push(file);
    if (file.isGnu) written.add(target);
  }
  return diffs;
}

/** Throws a `PatchError` unless every file applies. Each part with `candidates` is given the paths that were chosen. */
export function applyPatch(files: readonly FilePatch[], tree: Tree, leniency?: Leniency, doubts: Doubts = {}): Outcome {
  const outcome: Outcome = new Map();
  refuseLateFilling(files);
  refuseUnsureChoice(files, (path) => tree.read(path) !== undefined);
  const hasDirectory =
    tree.hasDirectory &&
    ((path: string): boolean =>
      tree.hasDirectory!(path) || [...outcome].some(([each, state]) => state && each.startsWith(`${path}/`)));
  const soFar: Tree = { read: overlay(outcome, tree), around: tree.around?.bind(tree), hasDirectory };
  for (const diff of diffsIn(files))
    for (const [path, state] of applyDiff(diff, soFar, leniency, doubts)) outcome.set(path, state);
  return outcome;
}

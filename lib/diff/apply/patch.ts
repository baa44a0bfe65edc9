// What one patch makes of a tree. Nothing here touches a disk.
import { blobId, type FileState, MODES } from '../../files/file-state.js';
import { applyDelta } from '../binary.js';
import { type FilePatch, PatchError } from '../model.js';
import { applyHunks, type Leniency } from './hunks.js';

/** The state of each path that changes. `undefined` is a file that goes. */
export type Outcome = Map<string, FileState | undefined>;

export interface Tree {
  read(path: string): FileState | undefined;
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

function applyFile(source: FileState, file: FilePatch, tree: Tree, leniency: Leniency | undefined): FileState {
  const { line, oldPath, newPath, oldMode, newMode } = file;
  const isSymlink = source.mode === MODES.symlink;
  const claimed = newPath === undefined ? [oldMode] : [oldMode, newMode];
  if (oldPath !== undefined && claimed.some((mode) => mode !== undefined && (mode === MODES.symlink) !== isSymlink)) {
    throw new PatchError(
      line,
      `${oldPath} is ${isSymlink ? 'a symlink' : 'not a symlink'}, and the patch expects the opposite.`,
    );
  }
  const mode = newMode ?? source.mode;
  const applyText = (state: FileState): FileState => applyHunks(state, mode, file, leniency);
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
function applyDiff(files: readonly FilePatch[], tree: Tree, leniency: Leniency | undefined): Outcome {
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
    const { line, oldPath, newPath } = file;
    const isMoved = oldPath !== undefined && newPath !== undefined && oldPath !== newPath;
    const found = oldPath === undefined ? EMPTY : sourceOf(oldPath, isMoved, file.isCopy);
    const source = found ?? (file.mayCreate ? EMPTY : undefined);
    if (!source)
      throw new PatchError(
        line,
        `there is no file ${oldPath} to change.`,
        oldPath!.endsWith(' ')
          ? 'The name ends in a space, which an editor may have added.'
          : 'Upstream or an earlier patch may have moved it, or the patch lacks a/ and b/ before its names.',
      );
    if (
      newPath !== undefined &&
      newPath !== oldPath &&
      (outcome.get(newPath) ?? (!leaving.has(newPath) && tree.read(newPath)))
    ) {
      throw new PatchError(
        line,
        `the patch creates ${newPath}, which exists already.`,
        'Upstream or an earlier patch has added it.',
      );
    }

    const result = applyFile(source, file, tree, leniency);
    // In a swap, another file may already have taken the name that this one leaves.
    const vacates = newPath === undefined || (isMoved && !file.isCopy && !(taken.has(oldPath) && tree.read(oldPath)));
    if (vacates) outcome.set(oldPath!, undefined);
    if (newPath !== undefined) outcome.set(newPath, result);
    if (newPath !== undefined && newPath !== oldPath) taken.add(newPath);
  }
  return outcome;
}

/** Throws a `PatchError` unless every file applies. */
export function applyPatch(files: readonly FilePatch[], tree: Tree, leniency?: Leniency): Outcome {
  const outcome: Outcome = new Map();
  const read = overlay(outcome, tree);
  for (const mail of new Set(files.map((file) => file.mail))) {
    const diff = files.filter((file) => file.mail === mail);
    for (const [path, state] of applyDiff(diff, { read, around: tree.around?.bind(tree) }, leniency))
      outcome.set(path, state);
  }
  return outcome;
}

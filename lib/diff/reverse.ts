import { type FilePatch, type Hunk, isIdOfEmpty, PatchError } from './model.js';

const OPPOSITE: Record<string, string> = { '+': '-', '-': '+', ' ': ' ' };

export function reverseHunk({ line, oldStart, newStart, lines }: Hunk): Hunk {
  return {
    line,
    oldStart: newStart,
    newStart: oldStart,
    lines: lines.map((text) => OPPOSITE[text[0]!] + text.slice(1)),
  };
}

function reverseFile(file: FilePatch): FilePatch {
  if (file.isCopy) throw new PatchError(file.line, 'a copy cannot be applied in reverse.');
  if (file.newPath === undefined && file.hunks.length === 0 && !file.binary && !isIdOfEmpty(file.oldId))
    throw new PatchError(file.line, `the patch deletes ${file.oldPath} without its lines, and cannot be reversed.`);
  // The mode on an `index` line is that of both sides, and changes nothing.
  const keepsMode = file.newMode === undefined && file.newPath !== undefined;
  return {
    ...file,
    oldPath: file.newPath,
    newPath: file.oldPath,
    oldId: file.newId,
    newId: file.oldId,
    mayCreate: file.isGnu && file.hunks[0]?.newStart === 0,
    ...(!keepsMode && { oldMode: file.newMode, newMode: file.oldMode }),
    hunks: file.hunks.map(reverseHunk),
    binary: file.binary && { forward: file.binary.reverse, reverse: file.binary.forward },
  };
}

/** The patch that takes this one back, as `-R` does. */
export function reversePatch(files: readonly FilePatch[]): FilePatch[] {
  return files.map(reverseFile).reverse();
}

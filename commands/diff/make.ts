// Writes the difference between two states of a file as git would, so that `git apply` accepts it.
import { structuredPatch } from 'diff';
import { blobId, type FileState, MODES } from '../common/file-state.js';
import { formatLiteral } from './binary.js';
import { toLines } from './model.js';
import { quoteName } from './names.js';

const CONTEXT_LINES = 3;
/** The search takes time by the square of the edits. Past this many, the whole file is shown as replaced. */
const MOST_EDITS = 3000;
const BYTES_SNIFFED = 8000;
const NO_NEWLINE = '\\ No newline at end of file\n';
const NOTHING = Buffer.alloc(0);

export function isBinary(content: Buffer): boolean {
  return content.subarray(0, BYTES_SNIFFED).includes(0);
}

function hunkHeader(oldStart: number, oldCount: number, newStart: number, newCount: number): string {
  const range = (start: number, count: number): string =>
    count === 1 ? `${start}` : `${count === 0 ? start - 1 : start},${count}`;
  return `@@ -${range(oldStart, oldCount)} +${range(newStart, newCount)} @@\n`;
}

function replaceAll(before: Buffer, after: Buffer): string {
  const [old, next] = [toLines(before), toLines(after)];
  const marked = (lines: string[], marker: string): string =>
    lines.map((line) => marker + (line.endsWith('\n') ? line : `${line}\n${NO_NEWLINE}`)).join('');
  return hunkHeader(1, old.length, 1, next.length) + marked(old, '-') + marked(next, '+');
}

function hunksBetween(before: Buffer, after: Buffer): string {
  if (before.length === 0 || after.length === 0) return replaceAll(before, after);
  const options = { context: CONTEXT_LINES, maxEditLength: MOST_EDITS };
  const patch = structuredPatch('', '', before.toString('latin1'), after.toString('latin1'), '', '', options);
  const format = ({
    oldStart,
    oldLines,
    newStart,
    newLines,
    lines,
  }: NonNullable<typeof patch>['hunks'][number]): string =>
    `${hunkHeader(oldStart, oldLines, newStart, newLines)}${lines.join('\n')}\n`;
  return patch ? patch.hunks.map(format).join('') : replaceAll(before, after);
}

function diffText(path: string, before: FileState | undefined, after: FileState | undefined): string {
  if (before && after && (before.mode === MODES.symlink) !== (after.mode === MODES.symlink)) {
    return diffText(path, before, undefined) + diffText(path, undefined, after);
  }
  const [oldName, newName] = [quoteName(`a/${path}`), quoteName(`b/${path}`)];
  const [old, next] = [before?.content ?? NOTHING, after?.content ?? NOTHING];
  const keepsMode = before?.mode === after?.mode;
  const modes = !before
    ? `new file mode ${after!.mode}\n`
    : !after
      ? `deleted file mode ${before.mode}\n`
      : `old mode ${before.mode}\nnew mode ${after.mode}\n`;
  const header = `diff --git ${oldName} ${newName}\n${keepsMode ? '' : modes}`;
  if (before && after && old.equals(next)) return header;

  const binary = isBinary(old) || isBinary(next);
  const idOf = (state: FileState | undefined): string =>
    (state ? blobId(state.content) : '0'.repeat(40)).slice(0, binary ? 40 : 10);
  const index = `index ${idOf(before)}..${idOf(after)}${keepsMode ? ` ${after!.mode}` : ''}\n`;
  if (binary) return `${header}${index}GIT binary patch\n${formatLiteral(next)}${formatLiteral(old)}`;
  if (old.equals(next)) return header + index;
  const label = (state: FileState | undefined, name: string): string =>
    state ? name + (path.includes(' ') ? '\t' : '') : '/dev/null';
  return `${header}${index}--- ${label(before, oldName)}\n+++ ${label(after, newName)}\n${hunksBetween(old, next)}`;
}

/** The two states must differ. */
export function makeDiff(path: string, before: FileState | undefined, after: FileState | undefined): Buffer {
  return Buffer.from(diffText(path, before, after), 'latin1');
}

// Writes the difference between two states of a file as git would, so that `git apply` accepts it.
import { blobId, type FileState, LARGEST_DIFFED, MODES, sizeOf } from '../files/file-state.js';
import { literalPieces } from './binary.js';
import { diffLines, type Edit } from './line-diff.js';
import { CONTEXT_LINES, type FileChange, isBinary, toLines } from './model.js';
import { quoteName } from './names.js';
import { joinPieces, type Piece } from './pieces.js';
import { similarity } from './renames.js';

const LONGEST_HEADING = 80;
const NO_NEWLINE = '\\ No newline at end of file\n';
const NOTHING = Buffer.alloc(0);

/** Edits whose context would meet share a hunk. */
function inHunks(edits: readonly Edit[]): Edit[][] {
  const hunks: Edit[][] = [];
  edits.forEach((edit, index) => {
    if (index > 0 && edit.oldStart - edits[index - 1]!.oldEnd <= 2 * CONTEXT_LINES) hunks.at(-1)!.push(edit);
    else hunks.push([edit]);
  });
  return hunks;
}

function hunksBetween(before: Buffer, after: Buffer): string {
  const [old, next] = [toLines(before), toLines(after)];
  const marked = (marker: string, lines: readonly string[]): string =>
    lines.map((line) => marker + (line.endsWith('\n') ? line : `${line}\n${NO_NEWLINE}`)).join('');
  const range = (start: number, end: number): string =>
    end - start === 1 ? `${end}` : `${start === end ? start : start + 1},${end - start}`;
  let [heading, searched] = ['', 0];

  const format = (edits: readonly Edit[]): string => {
    const [first, last] = [edits[0]!, edits.at(-1)!];
    const [above, below] = [Math.min(CONTEXT_LINES, first.oldStart), Math.min(CONTEXT_LINES, old.length - last.oldEnd)];
    const start = first.oldStart - above;
    // As git does, name the nearest line above that looks like the start of a function.
    heading = old.slice(searched, start).findLast((line) => /^[A-Za-z_$]/.test(line)) ?? heading;
    searched = start;
    const title = ` ${/^[ -~\t]*/.exec(heading)![0].slice(0, LONGEST_HEADING)}`.trimEnd();
    const body = edits.map(
      ({ oldStart, oldEnd, newStart, newEnd }, index) =>
        marked(' ', old.slice(edits[index - 1]?.oldEnd ?? start, oldStart)) +
        marked('-', old.slice(oldStart, oldEnd)) +
        marked('+', next.slice(newStart, newEnd)),
    );
    const ranges = `-${range(start, last.oldEnd + below)} +${range(first.newStart - above, last.newEnd + below)}`;
    return `@@ ${ranges} @@${title}\n${body.join('')}${marked(' ', old.slice(last.oldEnd, last.oldEnd + below))}`;
  };
  return inHunks(diffLines(old, next)).map(format).join('');
}

function modeLines(before: FileState | undefined, after: FileState | undefined): string {
  if (!before) return `new file mode ${after!.mode}\n`;
  if (!after) return `deleted file mode ${before.mode}\n`;
  return before.mode === after.mode ? '' : `old mode ${before.mode}\nnew mode ${after.mode}\n`;
}

function moveLines({ from, to, before, after, isCopy }: FileChange, strip: number): string {
  if (!before || !after || from === to) return '';
  const [verb, prefix] = [isCopy ? 'copy' : 'rename', 'a/'.repeat(Math.max(strip - 1, 0))];
  const percent = Math.floor(100 * similarity(before.content, after.content));
  return `similarity index ${percent}%\n${verb} from ${quoteName(prefix + from)}\n${verb} to ${quoteName(prefix + to)}\n`;
}

/**
 * The text of a change. It must change something.
 *
 * @param strip How many directories go in front of each name, for a patch that is applied with `-pN`.
 */
export function changePieces(change: FileChange, strip: number = 1): Piece[] {
  const { from, to, before, after } = change;
  if (before && after && (before.mode === MODES.symlink) !== (after.mode === MODES.symlink))
    return [...(change.isCopy ? [] : changePieces({ from, before }, strip)), ...changePieces({ to, after }, strip)];

  const oldName = quoteName('a/'.repeat(strip) + (from ?? to));
  const newName = quoteName((strip > 0 ? `b/${'a/'.repeat(strip - 1)}` : '') + (to ?? from));
  const [old, next] = [before?.content ?? NOTHING, after?.content ?? NOTHING];
  const header = `diff --git ${oldName} ${newName}\n${modeLines(before, after)}${moveLines(change, strip)}`;
  if (before && after && old.equals(next)) return [header];

  const binary = isBinary(old) || isBinary(next);
  const idOf = (state: FileState | undefined): string =>
    (state ? blobId(state.content) : '0'.repeat(40)).slice(0, binary ? 40 : 10);
  const index = `index ${idOf(before)}..${idOf(after)}${before?.mode === after?.mode ? ` ${after!.mode}` : ''}\n`;
  if (binary) return [header, index, 'GIT binary patch\n', ...literalPieces(next), ...literalPieces(old)];
  if (old.equals(next)) return [header, index];
  const label = (state: FileState | undefined, name: string): string =>
    state ? name + (name.includes(' ') ? '\t' : '') : '/dev/null';
  return [header, index, `--- ${label(before, oldName)}\n+++ ${label(after, newName)}\n`, hunksBetween(old, next)];
}

/** The same as latin1 text. */
export const formatChange = (change: FileChange, strip?: number): string =>
  joinPieces(changePieces(change, strip)).toString('latin1');

/** The two states must differ. */
export function makeDiff(path: string, before: FileState | undefined, after: FileState | undefined): Buffer {
  return joinPieces(changePieces({ from: before && path, to: after && path, before, after }));
}

/** For a person to read: a file that no patch could hold is named, as git names a binary one, and is not read. */
export function diffToShow(path: string, before: FileState | undefined, after: FileState | undefined): Buffer {
  if ([before, after].every((state) => !state || sizeOf(state) <= LARGEST_DIFFED)) return makeDiff(path, before, after);
  const [oldName, newName] = [quoteName(`a/${path}`), quoteName(`b/${path}`)];
  return joinPieces([
    `diff --git ${oldName} ${newName}\n${modeLines(before, after)}`,
    `Binary files ${before ? oldName : '/dev/null'} and ${after ? newName : '/dev/null'} differ\n`,
  ]);
}

import { type Hunk, PatchError, RegularHunk } from '../model.js';
import type { Cursor } from './cursor.js';
import { isAtLabels } from './headers.js';

const HEADER = /^@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? @@/;
const RECOUNT = 'If it was edited by hand, mend the counts in its @@ line.';

/** git passes over a change that the counts leave out, and it is lost in silence. */
function refuseLeftOver(cursor: Cursor, hunkLine: number): void {
  if (/^[@d]/.test(cursor.raw())) return;
  while (/^[ \r\n]/.test(cursor.raw())) cursor.skip();
  const isSignatureRule = /^-{2,} ?$|^-----BEGIN /.test(cursor.peek());
  if (!/^[-+]/.test(cursor.raw()) || isSignatureRule || isAtLabels(cursor)) return;
  throw cursor.fault(`this line is past the end of the hunk that starts on line ${hunkLine}.`, RECOUNT);
}

/** The counts end a hunk, not the look of a line: content can begin with `--- `. */
function readLines(cursor: Cursor, line: number, oldLeft: number, newLeft: number, wasConverted: boolean): string[] {
  const lines: string[] = [];
  while (oldLeft > 0 || newLeft > 0) {
    let text = cursor.raw();
    if (text === '') throw new PatchError(line, 'the patch ends inside this hunk.', `It may be cut short. ${RECOUNT}`);
    // An editor may have taken the newline off the last line, or the space off an empty one.
    if (wasConverted) text = `${cursor.peek()}\n`;
    else if (text[text.length - 1] !== '\n') text += '\n';
    if (text.length < 3 && (text === '\n' || text === '\r\n')) text = ` ${text}`;
    const marker = text[0];
    if (marker !== '+') oldLeft--;
    if (marker !== '-') newLeft--;
    if ((marker !== ' ' && marker !== '+' && marker !== '-') || oldLeft < 0 || newLeft < 0) {
      throw cursor.fault(`this line does not fit the hunk that starts on line ${line}.`, RECOUNT);
    }
    cursor.skip();
    const lacksNewline = cursor.raw()[0] === '\\';
    if (lacksNewline) cursor.skip();
    lines.push(lacksNewline ? text.slice(0, -1) : text);
  }
  return lines;
}

function readHunk(cursor: Cursor, wasConverted: boolean): Hunk {
  const { line } = cursor;
  const header = HEADER.exec(cursor.raw());
  if (!header) throw cursor.fault('this hunk header cannot be read.', 'Its form is @@ -start,count +start,count @@.');
  cursor.skip();
  const oldStart = Number(header[1]);
  const oldCount = Number(header[2] ?? 1);
  const newStart = Number(header[3]);
  const newCount = Number(header[4] ?? 1);
  const text = wasConverted ? undefined : cursor.takeRegularHunk(oldCount, newCount);
  const hunk =
    text === undefined
      ? { line, oldStart, newStart, lines: readLines(cursor, line, oldCount, newCount, wasConverted) }
      : new RegularHunk(line, oldStart, newStart, oldCount, newCount, text);
  refuseLeftOver(cursor, line);
  return hunk;
}

export function isHunkHeader(text: string): boolean {
  return HEADER.test(text);
}

export function readHunks(cursor: Cursor, wasConverted: boolean): Hunk[] {
  const hunks: Hunk[] = [];
  while (cursor.raw().startsWith('@@ -')) hunks.push(readHunk(cursor, wasConverted));
  return hunks;
}

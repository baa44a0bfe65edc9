import { type Hunk, PatchError, RegularHunk } from '../model.js';
import type { Cursor } from './cursor.js';

const HEADER = /^@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? @@/;
const RECOUNT = 'If it was edited by hand, mend the counts in its @@ line.';

/** So many blank lines of context may be missing at the end of a patch, where editors take them off. */
export const MOST_CUT_LINES = 3;
const NEXT_HUNK = /^(@@ -|\*{8}|\d[\d,]*[acd]\d[\d,]*\s*$)/;
const INDENTED_HEADER = /^[ \t]+(@@ -|--- |\+\+\+ |\*\*\*|Index:|diff |\d[\d,]*[acd]\d)/;

/** Other tools pass over a change that the counts leave out, and it is lost in silence. */
export function refuseLeftOver(cursor: Cursor, hunkLine: number, change: RegExp, isGnu: boolean = true): void {
  if (/^[@d]/.test(cursor.raw())) return;
  const { line } = cursor;
  while (/^[ \r\n]/.test(cursor.raw()) && !INDENTED_HEADER.test(cursor.raw())) cursor.skip();
  if (cursor.line > line && NEXT_HUNK.test(cursor.raw())) {
    if (isGnu) throw new PatchError(line, 'GNU patch stops at this line, and drops the hunks below.', 'Remove it.');
    cursor.isLax = true;
  }
  const isSignatureRule = /^-{2,} ?$|^-----BEGIN /.test(cursor.peek());
  const isLabel = /^(---|\+\+\+) /.test(cursor.raw()) && /^(--- |\+\+\+ |@@ -)/.test(cursor.raw(1));
  if (!change.test(cursor.raw()) || isSignatureRule || isLabel) return;
  throw cursor.fault(
    `this line is past the end of the hunk that starts on line ${hunkLine}.`,
    'If it was edited by hand, mend the numbers in its header.',
  );
}

/** The counts end a hunk, not the look of a line: content can begin with `--- `. */
function readLines(cursor: Cursor, hunk: Hunk, counts: [number, number], wasConverted: boolean, isGnu: boolean): Hunk {
  const { line, lines } = hunk;
  for (let [oldLeft, newLeft] = counts; oldLeft > 0 || newLeft > 0;) {
    if (cursor.isAtEnd) {
      if (oldLeft !== newLeft || oldLeft > MOST_CUT_LINES || lines.every((text) => text[0] === ' '))
        throw new PatchError(line, 'the patch ends inside this hunk.', `It may be cut short. ${RECOUNT}`);
      hunk.isCut = cursor.isLax = true;
    }
    let text = cursor.whole(wasConverted);
    if (isGnu && text[0] === '#') {
      cursor.skip();
      continue;
    }
    // An editor may have taken the space off an empty line, or from before a tab.
    cursor.isLax ||= text[0] === '\t';
    if (text[0] === '\t' || text === '\n' || text === '\r\n') text = ` ${text}`;
    else if (isGnu && text[0] === '=') text = ` ${text.slice(1)}`;
    const marker = text[0];
    if (marker !== '+') oldLeft--;
    if (marker !== '-') newLeft--;
    if ((marker !== ' ' && marker !== '+' && marker !== '-') || oldLeft < 0 || newLeft < 0) {
      throw cursor.fault(`this line does not fit the hunk that starts on line ${line}.`, RECOUNT);
    }
    lines.push(cursor.takeAs(text));
  }
  return hunk;
}

function readHunk(cursor: Cursor, wasConverted: boolean, isGnu: boolean): Hunk {
  const { line } = cursor;
  const header = HEADER.exec(cursor.raw());
  if (!header) throw cursor.fault('this hunk header cannot be read.', 'Its form is @@ -start,count +start,count @@.');
  cursor.skip();
  const oldStart = Number(header[1]);
  const oldCount = Number(header[2] ?? 1);
  const newStart = Number(header[3]);
  const newCount = Number(header[4] ?? 1);
  const text = wasConverted || cursor.indent > 0 ? undefined : cursor.takeRegularHunk(oldCount, newCount);
  const hunk =
    text === undefined
      ? readLines(cursor, { line, oldStart, newStart, lines: [] }, [oldCount, newCount], wasConverted, isGnu)
      : new RegularHunk(line, oldStart, newStart, oldCount, newCount, text);
  refuseLeftOver(cursor, line, /^[-+]/, isGnu);
  return hunk;
}

export function readHunks(cursor: Cursor, wasConverted: boolean, isGnu: boolean): Hunk[] {
  const hunks: Hunk[] = [];
  while (cursor.raw().startsWith('@@ -')) hunks.push(readHunk(cursor, wasConverted, isGnu));
  return hunks;
}

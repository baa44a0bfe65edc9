// The hunks of context diffs (`diff -c`) and normal ones (`diff`), as the unified hunks that say the same.
import { type Hunk, PatchError } from '../model.js';
import type { Cursor } from './cursor.js';
import { MOST_CUT_LINES, refuseLeftOver } from './hunks.js';

const OLD_RANGE = /^\*\*\* (\d+)(?:,(\d+))?(?: \*+)?\s*$/;
const NEW_RANGE = /^--- (\d+)(?:,(\d+))?(?: -+)?\s*$/;
const COMMAND = /^(\d+)(?:,(\d+))?([acd])(\d+)(?:,(\d+))?\s*$/;
const RECOUNT = 'If it was edited by hand, mend its line numbers.';

const misfit = (cursor: Cursor, line: number): PatchError =>
  cursor.fault(`this line does not fit the hunk that starts on line ${line}.`, RECOUNT);

const countOf = (first: string, last: string = first): number => Number(last) - Number(first) + 1;

/** Takes a line that has one of these markers and a blank after it. Gives it without the blank. */
function takeMarked(cursor: Cursor, markers: string, line: number, wasConverted: boolean): string {
  const text = cursor.whole(wasConverted);
  const isBare = markers.includes(' ') && /^(\t|\r?\n)/.test(text);
  if (!isBare && !(markers.includes(text[0]!) && /^.([ \t]|\r?\n)/.test(text) && !cursor.isAtEnd))
    throw misfit(cursor, line);
  return cursor.takeAs(isBare ? ` ${text}` : text.replace(/^(.)[ \t]/, '$1'));
}

export const isAtContextHunk = (cursor: Cursor): boolean =>
  cursor.raw().startsWith('********') && cursor.raw(1).startsWith('*** ');

/** One list from the two halves, either of which is left out if it has only context. */
function interleave(old: readonly string[], next: readonly string[], line: number): string[] {
  const lines: string[] = [];
  for (let [a, b] = [0, 0]; a < old.length || b < next.length;) {
    if (a < old.length && old[a]![0] !== ' ') lines.push(`-${old[a++]!.slice(1)}`);
    else if (b < next.length && next[b]![0] !== ' ') lines.push(`+${next[b++]!.slice(1)}`);
    else if (old.length > 0 && next.length > 0 && old[a] !== next[b])
      throw new PatchError(line, 'the two halves of this hunk differ in their context.');
    else {
      lines.push(old[a] ?? next[b]!);
      [a, b] = [a + 1, b + 1];
    }
  }
  return lines;
}

function readContextHunk(cursor: Cursor, wasConverted: boolean, isForGnu: boolean): Hunk {
  const { line } = cursor;
  cursor.skip();
  const [, oldStart, oldEnd] = OLD_RANGE.exec(cursor.peek()) ?? [];
  if (oldStart === undefined)
    throw cursor.fault('this hunk header cannot be read.', 'Its form is *** first,last ****.');
  cursor.skip();
  const [old, next] = [[], []] as [string[], string[]];
  while (!NEW_RANGE.test(cursor.peek())) old.push(takeMarked(cursor, ' -!', line, wasConverted));
  const [, newStart = '', newEnd] = NEW_RANGE.exec(cursor.take())!;

  // A range of one number has one line or none.
  const count = newEnd === undefined && !/^[+!][ \t\r\n]/.test(cursor.raw()) ? 0 : countOf(newStart, newEnd);
  const hasNewHalf = old.some((text) => text[0] === '!') || old.filter((text) => text[0] === ' ').length < count;
  while (hasNewHalf && next.length < count) {
    const isCut = cursor.isAtEnd && count - next.length <= MOST_CUT_LINES;
    next.push(isCut ? ' \n' : takeMarked(cursor, ' +!', line, wasConverted));
  }
  if (isForGnu && !hasNewHalf && cursor.raw().startsWith('-'))
    throw cursor.fault('GNU patch misreads the hunk above because of this line.', 'Put an Index: line before it.');
  const lines = interleave(old, next, line);
  const fits = (marker: string, start: string, end: string | undefined): boolean => {
    const { length } = lines.filter((text) => text[0] !== marker);
    return end === undefined ? length <= 1 : length === countOf(start, end);
  };
  const isPaired = old.some((text) => text[0] === '!') === next.some((text) => text[0] === '!');
  if (!fits('+', oldStart, oldEnd) || !fits('-', newStart, newEnd) || !isPaired)
    throw new PatchError(line, 'this hunk does not have the lines that its numbers say.', RECOUNT);
  refuseLeftOver(cursor, line, /^[-+!]/);
  return { line, oldStart: Number(oldStart), newStart: Number(newStart), lines };
}

export function readContextHunks(cursor: Cursor, wasConverted: boolean, isForGnu: boolean): Hunk[] {
  const hunks: Hunk[] = [];
  while (isAtContextHunk(cursor)) hunks.push(readContextHunk(cursor, wasConverted, isForGnu));
  return hunks;
}

export const isAtNormalHunk = (cursor: Cursor): boolean => COMMAND.test(cursor.raw()) && /^[<>]/.test(cursor.raw(1));

export function readNormalHunks(cursor: Cursor, wasConverted: boolean): Hunk[] {
  const hunks: Hunk[] = [];
  while (COMMAND.test(cursor.raw())) {
    const { line } = cursor;
    const [, oldStart = '', oldEnd, kind, newStart = '', newEnd] = COMMAND.exec(cursor.take())!;
    const lines: string[] = [];
    const take = (count: number, marker: string, sign: string): void => {
      for (; count > 0; count--) lines.push(sign + takeMarked(cursor, marker, line, wasConverted).slice(1));
    };
    if (kind !== 'a') take(countOf(oldStart, oldEnd), '<', '-');
    if (kind === 'c' && cursor.peek() !== '---') throw misfit(cursor, line);
    if (kind === 'c') cursor.skip();
    if (kind !== 'd') take(countOf(newStart, newEnd), '>', '+');
    refuseLeftOver(cursor, line, /^[<>]/);
    hunks.push({ line, oldStart: Number(oldStart), newStart: Number(newStart), lines });
  }
  return hunks;
}

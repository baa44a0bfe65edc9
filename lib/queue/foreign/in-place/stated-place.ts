// What a file has at the lines that a hunk names.
import { butForWhiteSpace } from '../../../diff/apply/locate.js';
import { type FilePatch, type Hunk, isTelling, toLines } from '../../../diff/model.js';
import type { FileState } from '../../../files/file-state.js';

type Lines = readonly string[];

/** How many lines more than the hunk has may lie between its two contexts, for that to be its place still. */
const SLACK = 20;

const standsAt = (lines: Lines, wanted: Lines, index: number): boolean =>
  wanted.every((line, offset) => index + offset in lines && butForWhiteSpace(lines[index + offset]!, line));

const textsOf = (lines: Lines): string[] => lines.filter((line) => line[0] !== '+').map((line) => line.slice(1));

function partsOf({ lines }: Hunk): { above: string[]; below: string[]; old: string[] } {
  const isChange = (line: string): boolean => line[0] !== ' ';
  const [first, last] = [lines.findIndex(isChange), lines.findLastIndex(isChange)];
  return { above: textsOf(lines.slice(0, first)), below: textsOf(lines.slice(last + 1)), old: textsOf(lines) };
}

/** Whether the lines that it expects are where it says, but for `fuzz` lines of context at each end. */
export function isAtHome(hunk: Hunk, lines: Lines, fuzz: number): boolean {
  const { above, below, old } = partsOf(hunk);
  const [head, tail] = [Math.min(fuzz, above.length), Math.min(fuzz, below.length)];
  return standsAt(lines, old.slice(head, old.length - tail), hunk.oldStart - 1 + head);
}

/** Whether they are off by less than the hunk's length. */
export function isNearHome(hunk: Hunk, lines: Lines): boolean {
  const [{ old }, home] = [partsOf(hunk), hunk.oldStart - 1];
  return hunk.lines.some((_, offset) => standsAt(lines, old, home - offset) || standsAt(lines, old, home + offset));
}

/** Its context is where it says, around other lines than it expects. Wherever else it fits is then a similar block. */
export function isDisplaced(hunk: Hunk, lines: Lines): boolean {
  const { above, below, old } = partsOf(hunk);
  const home = hunk.oldStart - 1;
  if (above.length === 0 || below.length === 0 || ![...above, ...below].some(isTelling)) return false;
  if (!standsAt(lines, above, home)) return false;
  for (let index = home - old.length; index <= home + hunk.lines.length + SLACK; index++) {
    if (standsAt(lines, old, index)) return false;
    if (index >= home + above.length && standsAt(lines, below, index)) return true;
  }
  return false;
}

/** It adds or removes only lines that its context has too, so a file can look the same to it before and after. */
export function isRepetitive({ lines }: Hunk): boolean {
  const context = new Set(lines.filter((line) => line[0] === ' ').map((line) => line.slice(1)));
  return lines.every((line) => context.has(line.slice(1)));
}

/** To find its result means something: it has context, or adds a line that the file lacked, at the stated place. */
export function isDistinctive({ hunks, oldPath, newPath }: FilePatch, before: FileState | undefined): boolean {
  if (!before || oldPath !== newPath || hunks.length === 0) return true;
  const lines = toLines(before.content);
  const isNew = (line: string): boolean => line[0] === '+' && !lines.includes(line.slice(1));
  return hunks.some(
    (hunk) => hunk.lines.some((line) => line[0] === ' ') || (hunk.lines.some(isNew) && isAtHome(hunk, lines, 0)),
  );
}

/** Its result would be found in any file: it adds nothing, and no context of it has to match. */
export function leavesNoMark({ lines }: Hunk, fuzz: number): boolean {
  const context = lines.filter((line) => line[0] === ' ').length;
  return context <= 2 * fuzz && !lines.some((line) => line[0] === '+' && (fuzz === 0 || isTelling(line)));
}

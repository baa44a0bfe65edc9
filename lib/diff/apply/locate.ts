// Where in a file a hunk belongs. No hunk may match lines that an earlier one has written.
import { type Hunk, RegularHunk } from '../model.js';
import type { Image } from './image.js';

/** Whether a line of the file is the one that a hunk expects. */
export type Equality = (line: string, expected: string) => boolean;

const withoutReturn = (text: string): string => (text.endsWith('\r\n') ? `${text.slice(0, -2)}\n` : text);
const squeezed = (text: string): string => text.replace(/[ \t\r\n]+/g, ' ').replace(/^ | $/g, '');
const evened = (text: string): string => text.replace(/[ \t]+/g, ' ').replace(/ ?\n?$/, '');

export const exactly: Equality = (line, expected) => line === expected;
export const butForReturns: Equality = (line, expected) => withoutReturn(line) === withoutReturn(expected);
export const butForWhiteSpace: Equality = (line, expected) => squeezed(line) === squeezed(expected);

/** As `patch -l`: any run of spaces and tabs is like another, and one at the end of a line like none. */
export const butForBlanks: Equality = (line, expected) => line === expected || evened(line) === evened(expected);

/** How many lines of context stand above its first change, and below its last. */
export function marginsOf(hunk: Hunk): [above: number, below: number] {
  let [above, below] = [0, 0];
  if (hunk instanceof RegularHunk) {
    const { text } = hunk;
    for (let start = 0; text[start] === ' '; above++) start = text.indexOf('\n', start) + 1;
    for (let end = text.length; end > 0 && text[(end = text.lastIndexOf('\n', end - 2) + 1)] === ' ';) below++;
    return [above, below];
  }
  while (hunk.lines[above]?.[0] === ' ') above++;
  while (hunk.lines.at(-1 - below)?.[0] === ' ') below++;
  return [above, below];
}

export function sideOf({ lines }: Hunk, marker: '-' | '+'): string[] {
  const side: string[] = [];
  for (const line of lines) if (line[0] === ' ' || line[0] === marker) side.push(line.slice(1));
  return side;
}

/** How many of the expected lines stand at `index`, before the first that does not. */
export function matchLength(image: Image, expected: readonly string[], index: number, equals: Equality): number {
  const limit = Math.min(expected.length, image.length - index);
  let length = 0;
  while (length < limit && !image.isWritten(index + length) && equals(image.at(index + length)!, expected[length]!))
    length++;
  return length;
}

interface Search {
  /** Where it is expected. */
  home: number;
  /** It may not start above this. */
  first?: number;
  atStart?: boolean;
  atEnd?: boolean;
  /** A second match makes both worthless. */
  mustBeAlone?: boolean;
}

/** The nearest match wins, and the later of two equally near. */
export function search(
  image: Image,
  expected: readonly string[],
  equals: Equality,
  wanted: Search,
): number | undefined {
  const { first = 0, atStart, atEnd, mustBeAlone } = wanted;
  const last = image.length - expected.length;
  const fits = (index: number): boolean => matchLength(image, expected, index, equals) === expected.length;
  if (last < first || (atStart && atEnd && last > 0)) return undefined;
  if (atStart || atEnd) return [atStart ? 0 : last].find(fits);

  const home = Math.min(Math.max(wanted.home, first), last);
  if (!mustBeAlone && fits(home)) return home;
  // Each direction is searched by itself, since the image is quickest when read in order.
  const scan = (from: number, step: number, steps: number): number | undefined => {
    for (let index = from; index >= first && index <= last && steps-- > 0; index += step) if (fits(index)) return index;
    return undefined;
  };
  if (mustBeAlone) {
    const found = scan(first, 1, Infinity);
    return found !== undefined && scan(found + 1, 1, Infinity) === undefined ? found : undefined;
  }
  for (let near = 1, reach = 16; near <= last; near += reach, reach *= 2) {
    const below = scan(home + near, 1, reach);
    const found = scan(home - near, -1, below === undefined ? reach : below - home - near) ?? below;
    if (found !== undefined) return found;
  }
  return undefined;
}

/** As `git apply` does: the index at which `expected`, one side of the hunk, stands with all of its context. */
export function locate(image: Image, hunk: Hunk, expected: readonly string[], equals: Equality): number | undefined {
  const [atStart, atEnd] = [hunk.oldStart <= 1, hunk.lines.at(-1)?.[0] !== ' '];
  return search(image, expected, equals, { home: hunk.newStart - 1, atStart, atEnd });
}

export interface LooseMatch {
  index: number;
  /** Without the context that was passed over. */
  hunk: Hunk;
  fuzz: number;
}

/**
 * As GNU patch does: with a fuzz of N, up to N lines at each end of the context need not match.
 *
 * @param offset How far the hunk before it had moved.
 * @param isCautious Takes only a match that has no rival, and never one of no lines at all.
 */
export function locateLoosely(
  image: Image,
  hunk: Hunk,
  equals: Equality,
  { maxFuzz, offset, isCautious }: { maxFuzz: number; offset: number; isCautious: boolean },
): LooseMatch | undefined {
  const { lines } = hunk;
  const [above, below] = marginsOf(hunk);
  const context = Math.max(above, below);
  for (let fuzz = 0; above < lines.length && fuzz <= Math.min(maxFuzz, context); fuzz++) {
    // Less context on one side shows that the file ended there, until the fuzz has made up the difference.
    const [head, tail] = [fuzz + above - context, fuzz + below - context];
    const trimmed = { ...hunk, lines: lines.slice(Math.max(head, 0), lines.length - Math.max(tail, 0)) };
    const expected = sideOf(trimmed, '-');
    const index = search(image, expected, equals, {
      home: hunk.newStart - 1 + offset + Math.max(head, 0),
      atStart: head < 0 && hunk.oldStart <= 1,
      atEnd: tail < 0,
      mustBeAlone: isCautious,
    });
    // Context that need not match must still have room above.
    if (index !== undefined && index >= head && !(isCautious && expected.length === 0))
      return { index, hunk: trimmed, fuzz };
  }
  return undefined;
}

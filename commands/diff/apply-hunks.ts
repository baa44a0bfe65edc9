// Places hunks as `git apply` does. Context must match exactly, but a hunk may have moved: the nearest match wins,
// and the later of two equally near. No hunk may match lines that an earlier one has written.
import { Image } from './image.js';
import { type FilePatch, type Hunk, PatchError } from './model.js';

const LONGEST_QUOTE = 120;

/** Whether a line of the file is the one that a hunk expects. */
type Equality = (line: string, expected: string) => boolean;

const withoutReturn = (text: string): string => (text.endsWith('\r\n') ? `${text.slice(0, -2)}\n` : text);
const exactly: Equality = (line, expected) => line === expected;
const butForReturns: Equality = (line, expected) => withoutReturn(line) === withoutReturn(expected);

function sideOf({ lines }: Hunk, marker: '-' | '+'): string[] {
  return lines.filter((line) => line[0] === ' ' || line[0] === marker).map((line) => line.slice(1));
}

/** How many of the expected lines stand at `index`, before the first that does not. */
function matchLength(image: Image, expected: readonly string[], index: number, equals: Equality): number {
  const limit = Math.min(expected.length, image.length - index);
  let length = 0;
  while (length < limit && !image.isWritten(index + length) && equals(image.at(index + length)!, expected[length]!))
    length++;
  return length;
}

/** The index at which `expected`, one side of the hunk, stands. */
function locate(image: Image, hunk: Hunk, expected: readonly string[], equals: Equality): number | undefined {
  const fits = (index: number): boolean => matchLength(image, expected, index, equals) === expected.length;
  const last = image.length - expected.length;
  const [atStart, atEnd] = [hunk.oldStart <= 1, hunk.lines.at(-1)?.[0] !== ' '];
  if (last < 0 || (atStart && atEnd && last > 0)) return undefined;
  if (atStart || atEnd) return [atStart ? 0 : last].find(fits);

  const home = Math.min(Math.max(hunk.newStart - 1, 0), last);
  for (let distance = 0; home + distance <= last || home - distance >= 0; distance++) {
    if (home + distance <= last && fits(home + distance)) return home + distance;
    if (home - distance >= 0 && fits(home - distance)) return home - distance;
  }
  return undefined;
}

function endedLikeNeighbours(text: string, image: Image, index: number): string {
  const neighbour = [index - 1, index, index - 2].map((each) => image.at(each)).find((each) => each?.endsWith('\n'));
  return neighbour?.endsWith('\r\n') ? text.replace(/\r?\n$/, '\r\n') : text;
}

function write(image: Image, index: number, hunk: Hunk, wasConverted: boolean): void {
  const texts: string[] = [];
  let next = index;
  for (const line of hunk.lines) {
    if (line[0] === ' ') texts.push(image.at(next)!);
    if (line[0] === '+') texts.push(wasConverted ? endedLikeNeighbours(line.slice(1), image, next) : line.slice(1));
    else next++;
  }
  image.replace(index, next - index, texts);
}

/** The line that stops the best of the near misses, or else the reason why an exact match does not count. */
function explain(image: Image, hunk: Hunk, equals: Equality): string {
  const expected = sideOf(hunk, '-');
  const home = Math.max(hunk.newStart - 1, 0);
  let best = { index: home, length: 0 };
  for (let index = 0; index < image.length; index++) {
    const length = matchLength(image, expected, index, equals);
    if (length === expected.length) {
      const isTiedToStart = hunk.oldStart <= 1 && index > 0;
      return isTiedToStart
        ? 'It starts at line 1, so it must match at the start of the file.'
        : 'It ends without context, so it must match at the end of the file.';
    }
    if (length > best.length || (length > 0 && length === best.length && index <= home)) best = { index, length };
  }
  const quote = (text: string): string =>
    JSON.stringify(Buffer.from(text.slice(0, LONGEST_QUOTE), 'latin1').toString());
  const index = best.index + best.length;
  if (index < image.length && image.isWritten(index)) return `At line ${index + 1} it overlaps an earlier hunk.`;
  const has = index < image.length ? `the file has ${quote(image.at(index)!)}` : 'the file ends before it';
  return `At line ${index + 1} it expects ${quote(expected[best.length] ?? '')}, and ${has}.`;
}

function adviceOn(image: Image, hunk: Hunk, equals: Equality): string | undefined {
  const result = sideOf(hunk, '+');
  if (result.length > 0 && locate(image, hunk, result, equals) !== undefined)
    return 'The file already has this change. Upstream may have taken it.';
  const isOnlyLineEnds = locate(image, hunk, sideOf(hunk, '-'), butForReturns) !== undefined;
  return isOnlyLineEnds ? 'Only the line ends differ: one of the two has CRLF where the other has LF.' : undefined;
}

export function applyHunks(content: Buffer, { hunks, wasConverted = false, oldPath, newPath }: FilePatch): Buffer {
  if (hunks.length === 0) return content;
  const image = new Image(content);
  const equals = wasConverted ? butForReturns : exactly;
  for (const [number, hunk] of hunks.entries()) {
    const index = locate(image, hunk, sideOf(hunk, '-'), equals);
    if (index === undefined) {
      const message = `hunk ${number + 1} of ${hunks.length} does not apply to ${oldPath ?? newPath}.`;
      throw new PatchError(hunk.line, `${message}\n${explain(image, hunk, equals)}`, adviceOn(image, hunk, equals));
    }
    write(image, index, hunk, wasConverted);
  }
  return image.toBuffer();
}

// Places hunks as GNU patch does. Each is looked for in the file as it was before any of them, starting as far from
// its stated line as the one before it was found, and may not change a line above that one's last change.
import type { FileState } from '../../files/file-state.js';
import { type Hunk, PatchError, RegularHunk } from '../model.js';
import { reverseHunk } from '../reverse.js';
import { ALREADY_THERE, hunkFailure } from './explain.js';
import { Image } from './image.js';
import { type Equality, exactly, marginsOf, matchLength, search, sideOf } from './locate.js';
import { write, writeRegular } from './write.js';

export interface Placing {
  path: string;
  maxFuzz: number;
  equals: Equality;
  /** Added lines take the line ends of the file. */
  adaptsLineEnds?: boolean;
}

export interface Placed {
  image: Image;
  /** How many hunks did not match exactly, and the most fuzz that any needed. */
  loose: number;
  fuzz: number;
}

/** In lines of the file as it was. */
interface Progress {
  offset: number;
  /** The lines above this are done with. */
  done: number;
}

/** A hunk with no old lines states the line that it comes after. */
const statedIndex = ({ oldStart }: Hunk, oldCount: number): number => (oldCount === 0 ? oldStart : oldStart - 1);

/** Where its first line would be, which the fuzz may leave unmatched. */
function find(file: Image, hunk: Hunk, fuzz: number, { offset, done }: Progress, equals: Equality): number | undefined {
  const old = sideOf(hunk, '-');
  const guess = statedIndex(hunk, old.length) + offset;
  if (old.length === 0) return guess;
  const [above, below] = marginsOf(hunk);
  const context = Math.max(above, below);
  const [head, tail] = [fuzz + above - context, fuzz + below - context];
  const skipped = Math.max(head, 0);
  const expected = old.slice(skipped, old.length - Math.max(tail, 0));
  const fits = (index: number): boolean =>
    index >= 0 &&
    index + skipped + expected.length <= file.length &&
    matchLength(file, expected, index + skipped, equals) === expected.length;

  // Less context on one side shows that the file ended there, until the fuzz has made up the difference.
  if (head < 0 && hunk.oldStart <= 1) return done <= above ? [0].find(fits) : undefined;
  if (tail < 0) return [file.length - old.length].find((index) => index >= done && fits(index));
  if (guess >= done) {
    const index = search(file, expected, equals, { home: guess + skipped, first: done + skipped });
    return index === undefined ? undefined : index - skipped;
  }
  // One that reaches back into what is done is tried as far above its guess as that ends below, then at that end.
  const top = 2 * guess - done;
  const early = [top, done].find(fits);
  for (let index = Math.max(top, 0); early === undefined && index <= file.length; index++)
    if (fits(index)) return index;
  return early;
}

/** Most hunks are regular, and are where the one before leads one to look. Gives the lines of context below it. */
function applyAtGuess(image: Image, hunk: RegularHunk, index: number): number | undefined {
  const [above, below] = marginsOf(hunk);
  const isTiedToStart = above < below && hunk.oldStart <= 1;
  if (isTiedToStart ? index !== 0 : below < above && index + hunk.oldCount !== image.length) return undefined;
  return writeRegular(image, index, hunk) ? below : undefined;
}

/** Gives the failure of the first hunk that does not apply. */
export function placeAsGnu(source: FileState, hunks: readonly Hunk[], placing: Placing): Placed | PatchError {
  const { path, maxFuzz, equals, adaptsLineEnds = false } = placing;
  const image = new Image(source);
  const [placed, progress, length] = [{ image, loose: 0, fuzz: 0 }, { offset: 0, done: 0 }, image.length];
  let original: Image | undefined;
  for (const hunk of hunks) {
    const growth = image.length - length;
    if (hunk instanceof RegularHunk) {
      const guess = statedIndex(hunk, hunk.oldCount) + progress.offset;
      const below = guess >= progress.done ? applyAtGuess(image, hunk, guess + growth) : undefined;
      if (below !== undefined) {
        progress.done = guess + hunk.oldCount - below;
        continue;
      }
    }
    original ??= new Image(source);
    const [above, below] = marginsOf(hunk);
    const fail = (why?: string, hint?: string): PatchError =>
      hunkFailure({
        path,
        hunks,
        hunk,
        image: original!,
        equals,
        isGnu: true,
        home: hunk.oldStart - 1 + progress.offset,
        why,
        hint,
      });
    if (above === hunk.lines.length) return fail('It changes nothing.');

    let [fuzz, index] = [0, find(original, hunk, 0, progress, equals)];
    while (index === undefined && fuzz < Math.min(maxFuzz, Math.max(above, below))) {
      // With more fuzz, it might fit beside its own result.
      if (hunk === hunks[0] && find(original, reverseHunk(hunk), fuzz, progress, equals) !== undefined)
        return fail(undefined, ALREADY_THERE);
      index = find(original, hunk, ++fuzz, progress, equals);
    }
    if (index === undefined) return fail();
    if (index + above < progress.done)
      return fail('It belongs above the hunk before it.', 'Put the hunks in the order of their lines.');
    if (below > 0 && index + above >= length && original.at(length - 1)?.endsWith('\n') === false)
      return fail('With fuzz it would run into the last line, which has no newline.');

    const old = sideOf(hunk, '-');
    const changed = { ...hunk, lines: hunk.lines.slice(above, hunk.lines.length - below) };
    write(image, Math.min(index + above, length) + growth, changed, adaptsLineEnds);
    if (fuzz > 0 || (old.length > 0 && matchLength(original, old, index, exactly) < old.length)) placed.loose++;
    placed.fuzz = Math.max(placed.fuzz, fuzz);
    [progress.offset, progress.done] = [index - statedIndex(hunk, old.length), index + old.length - below];
  }
  image.closeLines();
  return placed;
}

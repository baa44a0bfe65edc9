// Applies hunks as `git apply` does, where context must match exactly but a hunk may have moved, or more leniently.
import type { FileState, Mode } from '../../files/file-state.js';
import { markConflict, type Sides } from '../markers.js';
import { type FilePatch, type Hunk, isTelling, PatchError, RegularHunk } from '../model.js';
import { reverseHunk } from '../reverse.js';
import { Image } from './image.js';
import {
  butForReturns,
  butForWhiteSpace,
  type Equality,
  exactly,
  locate,
  locateLoosely,
  matchLength,
  sideOf,
} from './locate.js';

const LONGEST_QUOTE = 120;

/** What may be done with a hunk that does not apply exactly. */
export interface Leniency {
  maxFuzz: number;
  ignoresWhiteSpace?: boolean;
  /**
   * Makes it a merge without a base: a hunk that the file has already is passed over, fuzz takes only a match that has
   * no rival, and what is left gets conflict markers with these names.
   */
  sides?: Sides;
  /** Is added to. */
  tally: Tally;
}

export interface Tally {
  /** How many hunks were placed leniently, and the most fuzz that any needed. */
  loose: number;
  fuzz: number;
  taken: number;
  conflicts: number;
}

export const emptyTally = (): Tally => ({ loose: 0, fuzz: 0, taken: 0, conflicts: 0 });

function endedLikeNeighbours(text: string, image: Image, index: number): string {
  const neighbour = [index - 1, index, index - 2].map((each) => image.at(each)).find((each) => each?.endsWith('\n'));
  return neighbour?.endsWith('\r\n') ? text.replace(/\r?\n$/, '\r\n') : text;
}

/** For a hunk whose context may not be quite the file's, which stays. */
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

/** Puts markers around the stretch that has most of the hunk's lines. */
function markAsConflict(image: Image, hunk: Hunk, sides: Sides): void {
  const expected = sideOf(hunk, '-');
  const offsets = new Map(expected.flatMap((line, offset) => (isTelling(line) ? [[line, offset]] : [])));
  const votes = new Map<number, number>();
  const home = hunk.newStart - 1;
  for (let index = 0; index < image.length; index++) {
    const offset = offsets.get(image.at(index)!);
    if (offset !== undefined) votes.set(index - offset, (votes.get(index - offset) ?? 0) + 1);
  }
  const [best] = [...votes].sort((a, b) => b[1] - a[1] || Math.abs(a[0] - home) - Math.abs(b[0] - home));
  let start = Math.max(Math.min(best?.[0] ?? home, image.length - expected.length), 0);
  while (start < image.length && image.isWritten(start)) start++;
  const present: string[] = [];
  for (let index = start; present.length < expected.length && index < image.length && !image.isWritten(index); index++)
    present.push(image.at(index)!);
  image.replace(start, present.length, markConflict(present, expected, sideOf(hunk, '+'), sides));
}

/** Gives how far the hunk had moved, or nothing when leniency does not help. */
function applyLeniently(
  image: Image,
  hunk: Hunk,
  file: FilePatch,
  offset: number,
  leniency: Leniency,
): number | undefined {
  const { maxFuzz, ignoresWhiteSpace, sides, tally } = leniency;
  const equals = ignoresWhiteSpace ? butForWhiteSpace : file.wasConverted ? butForReturns : exactly;
  const options = { offset, isCautious: sides !== undefined };
  const match = locateLoosely(image, hunk, equals, { ...options, maxFuzz });
  // With fuzz, a hunk that only adds lines would also fit beside its own result.
  const takenFuzz = hunk.lines.some((line) => line[0] === '+' && isTelling(line)) ? (match?.fuzz ?? 0) : 0;
  if (sides && locateLoosely(image, reverseHunk(hunk), equals, { ...options, maxFuzz: takenFuzz })) {
    tally.taken++;
  } else if (match) {
    write(image, match.index, match.hunk, file.wasConverted === true || ignoresWhiteSpace === true);
    Object.assign(tally, { loose: tally.loose + 1, fuzz: Math.max(tally.fuzz, match.fuzz) });
    return match.index - (hunk.newStart - 1);
  } else if (sides) {
    markAsConflict(image, hunk, sides);
    tally.conflicts++;
  } else return undefined;
  return offset;
}

/** Most hunks are regular, and are where they say. */
function applyAtHome(image: Image, hunk: Hunk): boolean {
  if (!(hunk instanceof RegularHunk)) return false;
  const { text, oldStart, newStart, oldCount, newCount } = hunk;
  const endsWithContext = text[text.lastIndexOf('\n', text.length - 2) + 1] === ' ';
  const isAllowed = (oldStart > 1 || newStart === 1) && (endsWithContext || newStart - 1 + oldCount === image.length);
  if (!isAllowed || image.unwritten(newStart - 1, oldCount) !== text.replace(/^(?:\+.*\n|.)/gm, '')) return false;
  image.replaceWithText(newStart - 1, oldCount, text.replace(/^(?:-.*\n|.)/gm, ''), newCount);
  return true;
}

export function applyHunks(source: FileState, mode: Mode, file: FilePatch, leniency?: Leniency): FileState {
  const { hunks, wasConverted = false, oldPath, newPath } = file;
  if (hunks.length === 0) return source.mode === mode ? source : { mode, content: source.content };
  const image = new Image(source);
  const equals = wasConverted ? butForReturns : exactly;
  let offset: number | undefined = 0;
  for (const hunk of hunks) {
    if (applyAtHome(image, hunk)) {
      offset = 0;
      continue;
    }
    const expected = sideOf(hunk, '-');
    const index = locate(image, hunk, expected, equals);
    if (index !== undefined && wasConverted) write(image, index, hunk, true);
    else if (index !== undefined) image.replace(index, expected.length, sideOf(hunk, '+'));
    offset =
      index === undefined
        ? leniency && applyLeniently(image, hunk, file, offset, leniency)
        : index - (hunk.newStart - 1);
    if (offset === undefined) {
      const message = `hunk ${hunks.indexOf(hunk) + 1} of ${hunks.length} does not apply to ${oldPath ?? newPath}.`;
      throw new PatchError(hunk.line, `${message}\n${explain(image, hunk, equals)}`, adviceOn(image, hunk, equals));
    }
  }
  return image.toState(mode);
}

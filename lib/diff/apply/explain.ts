// Why a hunk does not apply.
import { type Hunk, PatchError } from '../model.js';
import type { Image } from './image.js';
import { butForReturns, type Equality, locate, marginsOf, matchLength, search, sideOf } from './locate.js';

const LONGEST_QUOTE = 120;
export const ALREADY_THERE = 'The file already has this change. Upstream may have taken it.';

export interface Misfit {
  path: string;
  hunks: readonly Hunk[];
  hunk: Hunk;
  image: Image;
  equals: Equality;
  /** Where it was expected. */
  home: number;
  isGnu?: boolean;
  /** In place of those that would be worked out. */
  why?: string;
  hint?: string;
}

function whyNotThere({ hunk, isGnu, image }: Misfit, index: number): string {
  const [above, below] = marginsOf(hunk);
  if (hunk.oldStart <= 1 && index > 0 && (!isGnu || above < below))
    return 'It starts at line 1, so it must match at the start of the file.';
  if (!isGnu) return 'It ends without context, so it must match at the end of the file.';
  return below < above && index + sideOf(hunk, '-').length < image.length
    ? 'It has less context below than above, so it must match at the end of the file.'
    : 'It matches only where an earlier hunk has been.';
}

/** The line that stops the best of the near misses, or else the reason why an exact match does not count. */
function explain(misfit: Misfit): string {
  const { image, hunk, equals } = misfit;
  if (hunk.isCut) return 'The patch ends inside this hunk, and blank lines do not make up for what is missing.';
  const expected = sideOf(hunk, '-');
  const home = Math.max(misfit.home, 0);
  let best = { index: home, length: 0 };
  for (let index = 0; index < image.length; index++) {
    const length = matchLength(image, expected, index, equals);
    if (length === expected.length) return whyNotThere(misfit, index);
    if (length > best.length || (length > 0 && length === best.length && index <= home)) best = { index, length };
  }
  const quote = (text: string): string =>
    JSON.stringify(Buffer.from(text.slice(0, LONGEST_QUOTE), 'latin1').toString());
  const index = best.index + best.length;
  if (index < image.length && image.isWritten(index)) return `At line ${index + 1} it overlaps an earlier hunk.`;
  const has = index < image.length ? `the file has ${quote(image.at(index)!)}` : 'the file ends before it';
  return `At line ${index + 1} it expects ${quote(expected[best.length] ?? '')}, and ${has}.`;
}

function adviceOn({ image, hunk, equals, home, isGnu }: Misfit): string | undefined {
  const has = (lines: readonly string[], by: Equality): boolean =>
    (isGnu ? search(image, lines, by, { home }) : locate(image, hunk, lines, by)) !== undefined;
  const [old, result] = [sideOf(hunk, '-'), sideOf(hunk, '+')];
  if (result.length > 0 && has(result, equals)) return ALREADY_THERE;
  const isOnlyLineEnds = has(old, butForReturns) && !has(old, equals);
  return isOnlyLineEnds ? 'Only the line ends differ: one of the two has CRLF where the other has LF.' : undefined;
}

export function hunkFailure(misfit: Misfit): PatchError {
  const { path, hunks, hunk, why = explain(misfit), hint = adviceOn(misfit) } = misfit;
  const message = `hunk ${hunks.indexOf(hunk) + 1} of ${hunks.length} does not apply to ${path}.`;
  return new PatchError(hunk.line, `${message}\n${why}`, hint);
}

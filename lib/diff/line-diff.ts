// Which lines differ between two texts. Lines that occur once on each side are matched first (the patience method),
// which keeps braces and blank lines from tying unrelated code together. The `diff` package matches what is left.
import { diffArrays } from 'diff';

/** The old lines from `oldStart` up to `oldEnd` become the new ones from `newStart` up to `newEnd`. */
export interface Edit {
  oldStart: number;
  oldEnd: number;
  newStart: number;
  newEnd: number;
}

type Lines = readonly string[];
type Match = readonly [oldIndex: number, newIndex: number];

/** The search takes time by the square of the edits. Past this many, a stretch counts as replaced. */
const MOST_EDITS = 2000;
const MANY = -1;

/** Each line's index, or `MANY`. */
function indexesIn(lines: Lines, start: number, end: number): Map<string, number> {
  const indexes = new Map<string, number>();
  for (let index = start; index < end; index++) indexes.set(lines[index]!, indexes.has(lines[index]!) ? MANY : index);
  return indexes;
}

/** The most matches that do not cross, of those given in the old order. */
function longestAscent(matches: readonly Match[]): Match[] {
  const tails: number[] = [];
  const previous = matches.map(([, position], index) => {
    let [low, high] = [0, tails.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (matches[tails[middle]!]![1] < position) low = middle + 1;
      else high = middle;
    }
    tails[low] = index;
    return tails[low - 1];
  });
  const ascent: Match[] = [];
  for (let index = tails.at(-1); index !== undefined; index = previous[index]) ascent.push(matches[index]!);
  return ascent.reverse();
}

function matchesIn(old: Lines, next: Lines, { oldStart, oldEnd, newStart, newEnd }: Edit): Match[] {
  const [inOld, inNew] = [indexesIn(old, oldStart, oldEnd), indexesIn(next, newStart, newEnd)];
  const unique: Match[] = [];
  for (const [line, index] of inOld) {
    if (index !== MANY && (inNew.get(line) ?? MANY) !== MANY) unique.push([index, inNew.get(line)!]);
  }
  if (unique.length > 0) return longestAscent(unique);

  const shared = (lines: Lines, start: number, end: number, other: Map<string, number>): number[] =>
    Array.from({ length: end - start }, (_, offset) => start + offset).filter((index) => other.has(lines[index]!));
  const [left, right] = [shared(old, oldStart, oldEnd, inNew), shared(next, newStart, newEnd, inOld)];
  const texts = [left.map((index) => old[index]!), right.map((index) => next[index]!)] as const;
  const matches: Match[] = [];
  let [leftAt, rightAt] = [0, 0];
  for (const { added, removed, count } of diffArrays(...texts, { maxEditLength: MOST_EDITS }) ?? []) {
    for (let step = 0; step < count && !added && !removed; step++)
      matches.push([left[leftAt + step]!, right[rightAt + step]!]);
    if (!added) leftAt += count;
    if (!removed) rightAt += count;
  }
  return matches;
}

function findEdits(old: Lines, next: Lines): Edit[] {
  const edits: Edit[] = [];
  const waiting: Edit[] = [{ oldStart: 0, oldEnd: old.length, newStart: 0, newEnd: next.length }];
  for (let range; (range = waiting.pop());) {
    let { oldStart, oldEnd, newStart, newEnd } = range;
    const isTwoSided = (): boolean => oldStart < oldEnd && newStart < newEnd;
    for (; isTwoSided() && old[oldStart] === next[newStart]; oldStart++) newStart++;
    for (; isTwoSided() && old[oldEnd - 1] === next[newEnd - 1]; oldEnd--) newEnd--;
    const matches = isTwoSided() ? matchesIn(old, next, { oldStart, oldEnd, newStart, newEnd }) : [];
    for (const [oldIndex, newIndex] of matches.reverse()) {
      if (oldIndex + 1 < oldEnd || newIndex + 1 < newEnd)
        waiting.push({ oldStart: oldIndex + 1, oldEnd, newStart: newIndex + 1, newEnd });
      [oldEnd, newEnd] = [oldIndex, newIndex];
    }
    if (oldStart < oldEnd || newStart < newEnd)
      (matches.length > 0 ? waiting : edits).push({ oldStart, oldEnd, newStart, newEnd });
  }
  return edits;
}

function shifted({ oldStart, oldEnd, newStart, newEnd }: Edit, by: number): Edit {
  return { oldStart: oldStart + by, oldEnd: oldEnd + by, newStart: newStart + by, newEnd: newEnd + by };
}

const isBlank = (line: string | undefined): boolean => line === undefined || line.trim() === '';

/** Lower for a block that a person would have chosen: one that starts at a low indent, and ends with a blank line. */
function awkwardness(lines: Lines, start: number, end: number): number {
  const indentAt = (index: number): number =>
    (isBlank(lines[index]) ? (lines[index + 1] ?? '') : lines[index]!).search(/\S|$/);
  const cutAt = (index: number): number =>
    indentAt(index) + (isBlank(lines[index - 1]) ? 0 : isBlank(lines[index]) ? 1 : 2);
  return cutAt(start) + cutAt(end);
}

/** A block that is only added or only removed can often slide. It joins a neighbour if it can reach one. */
function settle(edits: Edit[], old: Lines, next: Lines): Edit[] {
  const settled: Edit[] = [];
  for (let index = 0; index < edits.length; index++) {
    const [previous, edit, following] = [settled.at(-1), edits[index]!, edits[index + 1]];
    const isAdded = edit.oldStart === edit.oldEnd;
    const [lines, start, end] = isAdded ? [next, edit.newStart, edit.newEnd] : [old, edit.oldStart, edit.oldEnd];
    const canSlide = isAdded || edit.newStart === edit.newEnd;
    const [above, below] = [edit.oldStart - (previous?.oldEnd ?? 0), (following?.oldStart ?? old.length) - edit.oldEnd];
    let [up, down] = [0, 0];
    while (canSlide && up < above && lines[start - up - 1] === lines[end - up - 1]) up++;
    while (canSlide && down < below && lines[start + down] === lines[end + down]) down++;

    if (previous && up === above) {
      edits[index--] = { ...settled.pop()!, oldEnd: edit.oldEnd - up, newEnd: edit.newEnd - up };
    } else if (following && down === below) {
      edits[index + 1] = { ...following, oldStart: edit.oldStart + down, newStart: edit.newStart + down };
    } else {
      const cost = (by: number): number => awkwardness(lines, start + by, end + by);
      let best = down;
      for (let by = down - 1; by >= -up; by--) if (cost(by) < cost(best)) best = by;
      settled.push(shifted(edit, best));
    }
  }
  return settled;
}

/** In order, with at least one unchanged line between two edits. */
export function diffLines(old: Lines, next: Lines): Edit[] {
  return settle(findEdits(old, next), old, next);
}

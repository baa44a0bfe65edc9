// Of the many diffs between two texts, the one that git or GNU diff would write. Tests compare it with
// their output. Merging has other needs, and uses line-diff.ts.
import { diffLines, type Edit } from '../line-diff.js';
import { CONTEXT_LINES } from '../model.js';
import { bestCut } from './cuts.js';
import { shortestMatches } from './shortest.js';

export type Differ = 'git' | 'diff';

interface Side {
  lines: readonly string[];
  changed: Uint8Array;
}

const [RARE, LONE, COMMON] = [0, 1, 2];

/** How often a line must occur to say as little as a blank one, in a text of this length. */
const commonFrom = (length: number, differ: Differ): number =>
  differ === 'git'
    ? Math.min(2 ** Math.ceil(Math.log2(length + 1) / 2), 1024)
    : 1 + 5 * 2 ** Math.max(Math.floor(Math.log2(length / 64) / 2), 0);

/**
 * The indexes of the lines that may be matched: not those that the other side lacks, nor a few common ones among them.
 *
 * @param counts How often the other side has each line.
 */
function candidates(ids: Int32Array, counts: Int32Array, often: number, differ: Differ): number[] {
  const kinds = ids.map((id) => (counts[id] === 0 ? LONE : counts[id]! >= often ? COMMON : RARE));
  const kept: number[] = [];
  for (let start = 0, end = 0; start < ids.length; start = end) {
    while (end < ids.length && kinds[end] !== RARE) end++;
    if (end === start) {
      kept.push(end++);
      continue;
    }
    const stretch = kinds.subarray(start, end);
    const isLost = differ === 'git' ? lostToGit(stretch) : lostToDiff(stretch);
    stretch.forEach((kind, at) => kind === COMMON && !isLost(at) && kept.push(start + at));
  }
  return kept;
}

const commonIn = (kinds: Int32Array): number => kinds.reduce((sum, kind) => sum + Number(kind === COMMON), 0);

/** git looks a hundred lines each way. */
const lostToGit =
  (stretch: Int32Array) =>
  (at: number): boolean => {
    const [above, below] = [stretch.subarray(Math.max(at - 100, 0), at), stretch.subarray(at + 1, at + 101)];
    if (!above.includes(LONE) || !below.includes(LONE)) return false;
    return 4 * (commonIn(above) + commonIn(below) + 2) < above.length + below.length + 2;
  };

/** GNU diff spares those that are near an end of the stretch, or come several in a row. */
function lostToDiff(stretch: Int32Array): (at: number) => boolean {
  const [first, last] = [stretch.indexOf(LONE), stretch.lastIndexOf(LONE)];
  const core = stretch.subarray(first, last + 1);
  if (first < 0 || 4 * commonIn(core) > core.length) return () => false;
  const row = 1 + 2 ** Math.max(Math.floor(Math.log2(core.length / 4) / 2), 0);
  const text = core.join('').replace(new RegExp(`${COMMON}{${row},}`, 'g'), (run) => `${RARE}`.repeat(run.length));
  const margin = (kinds: string): number => kinds.search(new RegExp(`${LONE}{3}|(?<=.{8})${LONE}|$`));
  const [from, to] = [margin(text), text.length - margin([...text].reverse().join(''))];
  return (at) => at - first >= from && at - first < to && text[at - first] === `${COMMON}`;
}

/**
 * A run of changed lines can often slide. It takes in the runs that it can reach, and comes to rest opposite a change
 * of the other side, or else where the differ likes it.
 */
function slide({ lines, changed }: Side, other: Side, differ: Differ): void {
  // By the number of unchanged lines above.
  const faced = new Set<number>();
  for (let at = -1, seen = 0; (at = other.changed.indexOf(1, at + 1)) >= 0; seen++) faced.add(at - seen);
  for (let start = 0, above = 0; start < lines.length; start++, above++) {
    if (!changed[start]) continue;
    let end = start;
    const grow = (): void => {
      while (changed[start - 1]) start--;
      while (changed[end]) end++;
    };
    const step = (by: number): void => {
      changed[by < 0 ? start - 1 : end] = 1;
      changed[by < 0 ? end - 1 : start] = 0;
      [start, end, above] = [start + by, end + by, above + by];
      grow();
    };
    grow();
    let highest = start;
    for (let size = 0; size !== end - start;) {
      size = end - start;
      while (start > 0 && lines[start - 1] === lines[end - 1]) step(-1);
      highest = start;
      while (end < lines.length && lines[start] === lines[end]) step(1);
    }
    let rest = start;
    while (rest >= highest && !faced.has(above - start + rest)) rest--;
    if (rest < highest) rest = differ === 'git' ? bestCut(lines, highest, start, end - start) : start;
    while (start > rest) step(-1);
    start = end;
  }
}

/** How many lines the two share at their start, and how many more at their end. */
function sharedEnds(old: readonly string[], next: readonly string[]): [head: number, tail: number] {
  const most = Math.min(old.length, next.length);
  let [head, tail] = [0, 0];
  while (head < most && old[head] === next[head]) head++;
  while (head + tail < most && old[old.length - 1 - tail] === next[next.length - 1 - tail]) tail++;
  return [head, tail];
}

/** Marks the lines that have no match, of all but the first `head` and the last `tail`. False if too much differs. */
function mark(a: Side, b: Side, head: number, tail: number, differ: Differ): boolean {
  const numbers = new Map<string, number>();
  const numbered = ({ lines }: Side): Int32Array =>
    new Int32Array(lines.length - head - tail).map((_, at) => {
      const line = lines[head + at]!;
      return numbers.get(line) ?? numbers.set(line, numbers.size).size - 1;
    });
  for (const { changed } of [a, b]) changed.fill(1, head, changed.length - tail);
  const [left, known, right] = [numbered(a), numbers.size, numbered(b)];
  if (right.every((id) => id >= known)) return true;

  const atEnds = new Int32Array(numbers.size);
  // To look a line up means to hash it, and its length rules most lines out.
  const lengths = new Set([...numbers.keys()].map(({ length }) => length));
  for (const line of a.lines.slice(0, head).concat(a.lines.slice(a.lines.length - tail))) {
    const id = lengths.has(line.length) ? numbers.get(line) : undefined;
    if (id !== undefined) atEnds[id]!++;
  }
  const keptOf = (ids: Int32Array, others: Int32Array): number[] => {
    const counts = atEnds.slice();
    for (const id of others) counts[id]!++;
    return candidates(ids, counts, commonFrom(head + ids.length + tail, differ), differ);
  };
  const [inLeft, inRight] = [keptOf(left, right), keptOf(right, left)];
  const matches = shortestMatches(
    Int32Array.from(inLeft, (at) => left[at]!),
    Int32Array.from(inRight, (at) => right[at]!),
  );
  for (let at = 0; matches && at < matches.length; at += 2)
    a.changed[head + inLeft[matches[at]!]!] = b.changed[head + inRight[matches[at + 1]!]!] = 0;
  return matches !== undefined;
}

/** In order, with at least one unchanged line between two edits. */
export function editsBy(differ: Differ, old: readonly string[], next: readonly string[]): Edit[] {
  if (old.length === 0 || next.length === 0) return diffLines(old, next);
  const [head, tail] = sharedEnds(old, next);
  // GNU diff sees no more of the shared ends than it may have to show.
  const unseen = (size: number): number => (differ === 'diff' ? Math.max(size - CONTEXT_LINES, 0) : 0);
  const skipped = unseen(head);
  const toSide = (all: readonly string[]): Side => {
    const lines = all.slice(skipped, all.length - unseen(tail));
    return { lines, changed: new Uint8Array(lines.length) };
  };
  const [a, b] = [toSide(old), toSide(next)];
  if (!(differ === 'git' ? mark(a, b, head, tail, differ) : mark(a, b, 0, 0, differ))) return diffLines(old, next);
  slide(a, b, differ);
  slide(b, a, differ);

  const edits: Edit[] = [];
  for (let x = 0, y = 0; x < a.lines.length || y < b.lines.length; x++, y++) {
    if (!a.changed[x] && !b.changed[y]) continue;
    const [oldStart, newStart] = [skipped + x, skipped + y];
    while (a.changed[x]) x++;
    while (b.changed[y]) y++;
    edits.push({ oldStart, oldEnd: skipped + x, newStart, newEnd: skipped + y });
  }
  return edits;
}

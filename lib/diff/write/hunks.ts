// The hunks between two texts. Those of an older diff that still hold stay as they were, so an edit rewrites only its own.
import { sideOf } from '../apply/locate.js';
import type { Edit } from '../line-diff.js';
import { CONTEXT_LINES, type Hunk, toLines } from '../model.js';
import { editsBy } from './edits.js';
import { headingsIn } from './headings.js';
import type { Style } from './style.js';

export interface OldHunk extends Hunk {
  heading: string;
  /** As the patch has it, where an editor may have trimmed the empty lines. */
  text: string;
}

export interface HunkOptions {
  olds?: readonly OldHunk[];
  /** The text that those were made from, if that is known. */
  former?: Buffer;
  isObjectiveC?: boolean;
}

type Lines = readonly string[];

interface Block {
  edits: Edit[];
  context: number;
  old?: OldHunk;
}

const NO_NEWLINE = '\\ No newline at end of file\n';

const standsAt = (lines: Lines, side: Lines, at: number): boolean =>
  side.every((line, offset) => lines[at + offset] === line);

function nearest(lines: Lines, side: Lines, home: number, from: number): number | undefined {
  for (let distance = 0; home + distance < lines.length || home - distance >= from; distance++)
    for (const at of [home + distance, home - distance]) if (at >= from && standsAt(lines, side, at)) return at;
  return undefined;
}

/** The runs of changes in a hunk that starts at these indexes. */
function editsIn({ lines }: Hunk, oldAt: number, newAt: number): Edit[] {
  const edits: Edit[] = [];
  lines.forEach(([marker], index) => {
    if (marker !== ' ' && (lines[index - 1]?.[0] ?? ' ') === ' ')
      edits.push({ oldStart: oldAt, oldEnd: oldAt, newStart: newAt, newEnd: newAt });
    if (marker !== '+') oldAt++;
    if (marker !== '-') newAt++;
    if (marker !== ' ') Object.assign(edits.at(-1)!, { oldEnd: oldAt, newEnd: newAt });
  });
  return edits;
}

/** An old hunk takes the place of the edits that lie within it, if it gives the same lines as they do. */
function blocksOf(edits: readonly Edit[], olds: readonly OldHunk[], old: Lines, next: Lines): Block[] {
  const blocks: Block[] = [];
  const growthBefore = (index: number): number => (edits[index - 1]?.newEnd ?? 0) - (edits[index - 1]?.oldEnd ?? 0);
  let [taken, reached, offset] = [0, 0, 0];
  const takeUpTo = (end: number): void => {
    for (; taken < end; taken++) blocks.push({ edits: [edits[taken]!], context: CONTEXT_LINES });
  };
  for (const hunk of olds) {
    const [before, after] = [sideOf(hunk, '-'), sideOf(hunk, '+')];
    const at = before.length > 0 ? nearest(old, before, hunk.oldStart - 1 + offset, reached) : undefined;
    if (at === undefined) continue;
    offset = at - (hunk.oldStart - 1);
    const end = at + before.length;
    let first = taken;
    while (first < edits.length && edits[first]!.oldStart < at) first++;
    let last = first;
    while (last < edits.length && edits[last]!.oldEnd <= end) last++;
    const isCut = (edits[first - 1]?.oldEnd ?? 0) > at || (edits[last]?.oldStart ?? end) < end;
    const isSame = growthBefore(last) - growthBefore(first) === after.length - before.length;
    if (isCut || first === last || !isSame || !standsAt(next, after, at + growthBefore(first))) continue;
    const own = editsIn(hunk, at, at + growthBefore(first));
    if (own.length === 0) continue;
    // At an end of the file, a hunk does not show how much context it would have had.
    const shown = Math.max(own[0]!.oldStart - at, end - own.at(-1)!.oldEnd);
    takeUpTo(first);
    blocks.push({
      edits: own,
      context: hunk.oldStart > 1 && shown > 0 ? shown : Math.max(shown, CONTEXT_LINES),
      old: hunk,
    });
    [taken, reached] = [last, end];
  }
  takeUpTo(edits.length);
  return blocks;
}

/** Blocks whose context would meet share a hunk. Two old hunks that only touch stay two. */
function inHunks(blocks: readonly Block[]): Block[] {
  const hunks: Block[] = [];
  for (const block of blocks) {
    let current = block;
    for (let previous; (previous = hunks.at(-1)); hunks.pop()) {
      const gap = current.edits[0]!.oldStart - previous.edits.at(-1)!.oldEnd;
      if (gap + Number(Boolean(previous.old && current.old)) > previous.context + current.context) break;
      for (const edit of current.edits) previous.edits.push(edit);
      current = { edits: previous.edits, context: CONTEXT_LINES };
    }
    hunks.push(current);
  }
  return hunks;
}

/**
 * Attributes or an editor may have given a hunk another heading than our rule does. That one holds while its line is
 * above the hunk, and our rule finds what it found then.
 */
function headingsFor(
  old: Lines,
  { differ, hasHeadings }: Style,
  options: HunkOptions,
): (start: number, kept?: OldHunk) => string {
  const { olds = [], former, isObjectiveC = false } = options;
  const now = headingsIn(old, differ, isObjectiveC);
  const then = former && olds.length > 0 ? headingsIn(toLines(former), differ, isObjectiveC) : now;
  const usual = new Map(olds.map((hunk) => [hunk, then(hunk.oldStart - 1)]));
  const odd = olds.filter((hunk) => hunk.heading !== usual.get(hunk));
  return (start, kept) => {
    if (!hasHeadings) return '';
    const heading = now(start);
    const holds = (hunk: OldHunk): boolean =>
      (usual.get(hunk) === heading || !former) &&
      old.findLastIndex((line, index) => index < start && line.includes(hunk.heading)) >= 0;
    const isHere = (hunk: OldHunk): boolean =>
      kept ? hunk === kept : hunk.heading !== '' && standsAt(old, sideOf(hunk, '-').slice(0, CONTEXT_LINES), start);
    return odd.find((hunk) => isHere(hunk) && holds(hunk))?.heading ?? heading;
  };
}

export function hunksBetween(before: Buffer, after: Buffer, style: Style, options: HunkOptions = {}): string {
  const [old, next] = [toLines(before), toLines(after)];
  const marked = (marker: string, lines: Lines): string =>
    lines.map((line) => marker + (line.endsWith('\n') ? line : `${line}\n${NO_NEWLINE}`)).join('');
  const range = (start: number, end: number): string =>
    end - start === 1 ? `${end}` : `${start === end ? start : start + 1},${end - start}`;
  const headingAt = headingsFor(old, style, options);

  const format = ({ edits, context, old: kept }: Block): string => {
    const [first, last] = [edits[0]!, edits.at(-1)!];
    const [above, below] = [Math.min(context, first.oldStart), Math.min(context, old.length - last.oldEnd)];
    const start = first.oldStart - above;
    const changes = edits.map(
      ({ oldStart, oldEnd, newStart, newEnd }, index) =>
        marked(' ', old.slice(edits[index - 1]?.oldEnd ?? start, oldStart)) +
        marked('-', old.slice(oldStart, oldEnd)) +
        marked('+', next.slice(newStart, newEnd)),
    );
    const body = changes.join('') + marked(' ', old.slice(last.oldEnd, last.oldEnd + below));
    const ranges = `-${range(start, last.oldEnd + below)} +${range(first.newStart - above, last.newEnd + below)}`;
    const heading = headingAt(start, kept);
    const text = kept?.text.replace(/(?<=^|\n)\n/g, ' \n') === body ? kept.text : body;
    return `@@ ${ranges} @@${heading && ` ${heading}`}\n${text}`;
  };
  return inHunks(blocksOf(editsBy(style.differ, old, next), options.olds ?? [], old, next))
    .map(format)
    .join('');
}

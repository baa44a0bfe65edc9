// A three-way merge of lines: carries the change from `base` to `incoming` over to `current`.
import { diffLines, type Edit } from '../diff/line-diff.js';
import { markConflict, type Sides } from '../diff/markers.js';
import { type Placement, rescue, type Texts } from './fuzz.js';

export interface MergeOptions {
  sides: Sides;
  /** How many lines of context may differ around an edit that the merge cannot place. Default 0. */
  maxFuzz?: number;
  /** For texts that have a rule of their own: what becomes of the lines that both sides have changed, if it knows. */
  settle?: (conflict: Texts) => readonly string[] | undefined;
}

export interface Merged {
  lines: string[];
  conflicts: number;
  /** The most that any edit needed. */
  fuzz: number;
  /** How many of the incoming edits `current` has already. */
  taken: number;
}

/** A stretch of the base in which edits overlap or touch. */
interface Region {
  start: number;
  end: number;
  incoming: Edit[];
  current: Edit[];
}

function regionsOf(incoming: readonly Edit[], current: readonly Edit[]): Region[] {
  const isIncoming = new Set(incoming);
  const regions: Region[] = [];
  for (const edit of [...incoming, ...current].sort((a, b) => a.oldStart - b.oldStart)) {
    if (edit.oldStart > (regions.at(-1)?.end ?? -1))
      regions.push({ start: edit.oldStart, end: edit.oldEnd, incoming: [], current: [] });
    const region = regions.at(-1)!;
    region.end = Math.max(region.end, edit.oldEnd);
    region[isIncoming.has(edit) ? 'incoming' : 'current'].push(edit);
  }
  return regions;
}

const growthOf = (edits: readonly Edit[]): number =>
  edits.reduce((sum, { oldStart, oldEnd, newStart, newEnd }) => sum + (newEnd - newStart) - (oldEnd - oldStart), 0);

const meets = (a: Placement, b: Placement): boolean => a.start <= b.end && b.start <= a.end;

export function mergeLines(texts: Texts, { sides, maxFuzz = 0, settle }: MergeOptions): Merged {
  const { base, incoming, current } = texts;
  const merged: Merged = { lines: [], conflicts: 0, fuzz: 0, taken: 0 };
  // What replaces each region of `current` that an incoming edit is in.
  const slots: { region: Region; placements: Placement[] }[] = [];
  let [currentShift, incomingShift] = [0, 0];
  for (const region of regionsOf(diffLines(base, incoming), diffLines(base, current))) {
    const [start, from] = [region.start + currentShift, region.start + incomingShift];
    currentShift += growthOf(region.current);
    incomingShift += growthOf(region.incoming);
    const [end, lines] = [region.end + currentShift, incoming.slice(from, region.end + incomingShift)];
    if (region.incoming.length > 0) slots.push({ region, placements: [{ start, end, lines, fuzz: 0 }] });
  }

  for (const slot of slots.filter(({ region }) => region.current.length > 0)) {
    const { region } = slot;
    const whole = slot.placements[0]!;
    const present = current.slice(whole.start, whole.end);
    const isSame = present.join('') === whole.lines.join('');
    const shift = whole.start - region.start;
    const rescued = region.incoming.map((edit) =>
      isSame ? 'taken' : rescue(texts, edit, region.current, shift, maxFuzz),
    );
    const placements = rescued.filter((each) => typeof each === 'object');
    const collides = (each: Placement): boolean =>
      placements.some((other) => other !== each && meets(each, other)) ||
      slots.some((other) => other !== slot && other.placements.some((theirs) => meets(each, theirs)));
    if (rescued.includes(undefined) || placements.some(collides)) {
      const former = base.slice(region.start, region.end);
      const settled = settle?.({ base: former, current: present, incoming: whole.lines });
      if (!settled) merged.conflicts++;
      whole.lines = settled ?? markConflict(present, former, whole.lines, sides);
    } else {
      merged.taken += rescued.length - placements.length;
      slot.placements = placements;
    }
  }

  const pieces: (readonly string[])[] = [];
  let position = 0;
  for (const { start, end, lines, fuzz } of slots
    .flatMap(({ placements }) => placements)
    .sort((a, b) => a.start - b.start)) {
    pieces.push(current.slice(position, start), lines);
    position = end;
    merged.fuzz = Math.max(merged.fuzz, fuzz);
  }
  return { ...merged, lines: [...pieces, current.slice(position)].flat() };
}

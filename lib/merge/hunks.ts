// Merges two branches' versions of one file's hunks, without the file. The hunks show enough of it: their lines are laid
// out where they belong, each gap is filled with lines that match nothing, and the three results are merged as files.
import { sideOf } from '../diff/apply/locate.js';
import { formatChange } from '../diff/make.js';
import { type FilePatch, fromLines, type Hunk, isTelling } from '../diff/model.js';
import { plainFile } from '../files/file-state.js';
import { BRANCH_SIDES, type Branches } from './branches.js';
import { mergeLines } from './lines.js';
import { DEFAULT_MAX_FUZZ } from './patch.js';

const UNKNOWN = '\x01unknown ';
const LONGEST_FILE = 5_000_000;

interface Placed {
  hunk: Hunk;
  old: string[];
  /** In the file that the base's hunks are for, from 0. */
  start: number;
  /** By how many lines the side's own file is ahead of that one here. */
  shift: number;
}

/** Where each line is that tells a place, and that the hunks have only once. */
function landmarksOf(hunks: readonly Placed[]): Map<string, number | undefined> {
  const places = new Map<string, number | undefined>();
  for (const { old, start } of hunks)
    old.forEach((line, offset) => isTelling(line) && places.set(line, places.has(line) ? undefined : start + offset));
  return places;
}

/** An earlier patch may have moved a side's lines. A hunk that shares none with the base moves as its neighbour does. */
function place(side: FilePatch | undefined, base?: FilePatch): Placed[] {
  const stated = (side?.hunks ?? []).map((hunk) => ({
    hunk,
    old: sideOf(hunk, '-'),
    start: Math.max(hunk.oldStart - 1, 0),
    shift: 0,
  }));
  if (!base || (base.oldId !== undefined && base.oldId === side?.oldId)) return stated;
  const [own, known] = [landmarksOf(stated), landmarksOf(place(base))];
  const shifts = stated.map(({ old }) => {
    const shared = old.find((line) => own.get(line) !== undefined && known.get(line) !== undefined);
    return shared === undefined ? undefined : own.get(shared)! - known.get(shared)!;
  });
  let shift = shifts.find((each) => each !== undefined) ?? 0;
  return stated.map((each, index) => ({ ...each, shift: (shift = shifts[index] ?? shift), start: each.start - shift }));
}

/** Nothing if the sides do not agree on what the file holds. */
function layOut(sides: readonly Placed[][]): string[] | undefined {
  const lines: (string | undefined)[] = [];
  for (const hunks of sides) {
    let end = 0;
    for (const { old, start } of hunks) {
      if (start < end || start > LONGEST_FILE) return undefined;
      if (old.some((line, offset) => (lines[start + offset] ??= line) !== line)) return undefined;
      end = start + old.length;
    }
  }
  return Array.from(lines, (line, index) => line ?? `${UNKNOWN}${index}\n`);
}

function resultOf(lines: readonly string[], hunks: readonly Placed[]): string[] {
  let end = 0;
  const pieces = hunks.flatMap(({ hunk, old, start }) => {
    const above = lines.slice(end, start);
    end = start + old.length;
    return [above, sideOf(hunk, '+')];
  });
  return [...pieces, lines.slice(end)].flat();
}

/**
 * The merged hunks as latin1 text, with no headings. Nothing if they conflict, or do not show enough.
 * A side that is `undefined` leaves the file alone.
 */
export function mergeHunks({ base, ours, theirs }: Branches<FilePatch | undefined>): string | undefined {
  const sides = [place(base), place(ours, base), place(theirs, base)];
  const old = layOut(sides);
  if (!old) return undefined;
  const [former = [], current = [], incoming = []] = sides.map((hunks) => resultOf(old, hunks));
  const merged = mergeLines({ base: former, current, incoming }, { sides: BRANCH_SIDES, maxFuzz: DEFAULT_MAX_FUZZ });
  if (merged.conflicts > 0) return undefined;
  const [before, after] = [old, merged.lines].map((lines) => plainFile(fromLines(lines)));
  const text = formatChange({ from: 'file', to: 'file', before, after });
  const start = text.indexOf('\n@@ -') + 1;
  const shiftAt = (line: number): number =>
    sides.reduce((sum, hunks) => sum + ((hunks.findLast((each) => each.start < line) ?? hunks[0])?.shift ?? 0), 0);
  const hunks = text
    .slice(start)
    .replace(/^@@ -(\d+)(\S*) \+(\d+)(\S*) @@.*/gm, (_, from: string, had: string, to: string, has: string) => {
      const moved = (line: string): number => (line === '0' ? 0 : Math.max(Number(line) + shiftAt(Number(from)), 1));
      return `@@ -${moved(from)}${had} +${moved(to)}${has} @@`;
    });
  return start === 0 || hunks.includes(UNKNOWN) ? undefined : hunks;
}

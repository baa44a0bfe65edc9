// Spitfire's `standard` and `marker` types, which match whole lines, less the white space at their ends.
import { PatchError } from '../model.js';
import { type BodyLine, trimmed } from './parse.js';

export interface LineEditing {
  file: string;
  lineEnd: string;
  /** What all the patches at hand add, trimmed. Their lines may stand between a patch's own and where it put them. */
  neighbours: ReadonlySet<string>;
  /** The tree is patched in place, so an earlier run may have been there. */
  mayBeRepeated: boolean;
  warn: (line: number, message: string) => void;
  /** Told when `-` lines are not there, and are taken to have been removed already. */
  onLinesGone: (line: number) => void;
}

const isAt = (lines: readonly string[], run: readonly BodyLine[], index: number): boolean =>
  run.every(
    ({ text }, offset) =>
      index + offset >= 0 && index + offset < lines.length && trimmed(lines[index + offset]!) === trimmed(text),
  );

function indexesOf(
  lines: readonly string[],
  run: readonly BodyLine[],
  from: number,
  to: number = lines.length,
): number[] {
  const indexes: number[] = [];
  for (let index = from; index + run.length <= to; index++) if (isAt(lines, run, index)) indexes.push(index);
  return indexes;
}

function firstOf(indexes: readonly number[], { line }: BodyLine, { file, warn }: LineEditing): number {
  if (indexes.length > 1) warn(line, `this matches ${indexes.length} places in ${file}, and the first is taken.`);
  return indexes[0]!;
}

function spliced(
  lines: readonly string[],
  index: number,
  count: number,
  added: readonly BodyLine[],
  lineEnd: string,
): string[] {
  return lines.slice(0, index).concat(
    added.map(({ text }) => text + lineEnd),
    lines.slice(index + count),
  );
}

/** With nothing to add, there is no telling a line that an earlier run removed from one that never was there. */
function reportMissing({ line }: BodyLine, addsNothing: boolean, { file, warn, onLinesGone }: LineEditing): void {
  if (!addsNothing) throw new PatchError(line, `${file} does not have this line.`);
  onLinesGone(line);
  warn(line, `${file} does not have this line, so it counts as removed already.`);
}

/** A file that has both the `+` lines and another match of the `-` lines may be new to the patch, or may not. */
function warnOfRepeat({ line }: BodyLine, { file, warn, mayBeRepeated }: LineEditing): void {
  if (mayBeRepeated)
    warn(line, `${file} has the new lines already, so this may be applied a second time, to another place.`);
}

/** Splits the body before each line for which `starts` holds. */
function groupsOf(body: readonly BodyLine[], starts: (entry: BodyLine, previous: BodyLine) => boolean): BodyLine[][] {
  const groups: BodyLine[][] = [];
  body.forEach((entry, index) =>
    index === 0 || starts(entry, body[index - 1]!) ? groups.push([entry]) : groups.at(-1)!.push(entry),
  );
  return groups;
}

const ofKind = (group: readonly BodyLine[], wanted: BodyLine['kind']): BodyLine[] =>
  group.filter(({ kind }) => kind === wanted);

export function replaceLines(lines: string[], body: readonly BodyLine[], editing: LineEditing): string[] {
  let from = 0;
  for (const group of groupsOf(body, ({ kind }, previous) => kind === '-' && previous.kind === '+')) {
    const [removed, added] = [ofKind(group, '-'), ofKind(group, '+')];
    if (removed.length === 0) {
      const tail = lines.findLastIndex((line) => !editing.neighbours.has(trimmed(line))) + 1;
      if (indexesOf(lines, added, tail).length === 0) lines = spliced(lines, lines.length, 0, added, editing.lineEnd);
      continue;
    }
    const results = added.length > 0 ? indexesOf(lines, added, from) : [];
    // The new lines may repeat the old ones, and those are then no match. Nor are lines that differ in white space alone.
    const isDone = (result: number): boolean =>
      added.length > removed.length ||
      added.every(({ text }, offset) => lines[result + offset] === text + editing.lineEnd);
    const matches = indexesOf(lines, removed, from).filter(
      (index) =>
        !results.some((result) => result <= index && index + removed.length <= result + added.length && isDone(result)),
    );
    if (matches.length > 0) {
      const index = firstOf(matches, removed[0]!, editing);
      // An earlier run would have taken a match above this one.
      if (results.some((result) => result < index && isDone(result))) warnOfRepeat(removed[0]!, editing);
      lines = spliced(lines, index, removed.length, added, editing.lineEnd);
      from = index + added.length;
    } else if (results.length > 0) {
      editing.onLinesGone(removed[0]!.line);
      from = results[0]! + added.length;
    } else
      reportMissing(
        removed.find((entry) => indexesOf(lines, [entry], from).length === 0) ?? removed[0]!,
        added.length === 0,
        editing,
      );
  }
  return lines;
}

function findMarker(lines: readonly string[], marker: BodyLine, editing: LineEditing): number {
  const whole = indexesOf(lines, [marker], 0);
  const found =
    whole.length > 0 ? whole : lines.flatMap((line, index) => (line.includes(trimmed(marker.text)) ? index : []));
  if (found.length === 0 || trimmed(marker.text) === '')
    throw new PatchError(marker.line, `${editing.file} does not have this marker.`);
  return firstOf(found, marker, editing);
}

export function editAtMarkers(lines: string[], body: readonly BodyLine[], editing: LineEditing): string[] {
  for (const group of groupsOf(body, ({ kind }) => kind === '#')) {
    const [start, added] = [findMarker(lines, group[0]!, editing) + 1, ofKind(group, '+')];
    let end = start;
    while (end < lines.length && editing.neighbours.has(trimmed(lines[end]!))) end++;
    const result = added.length > 0 ? indexesOf(lines, added, start, end)[0] : undefined;
    // The line that was taken for the marker may be one that an earlier run added.
    const around = added.length > 0 ? indexesOf(lines, added, start - added.length, start - 1 + added.length) : [];
    if (result === undefined && around.length > 0) warnOfRepeat(group[0]!, editing);
    for (const entry of ofKind(group, '-')) {
      const matches = indexesOf(lines, [entry], result === undefined ? start : result + added.length);
      if (matches.length > 0 && result !== undefined) warnOfRepeat(entry, editing);
      if (matches.length > 0) lines = spliced(lines, firstOf(matches, entry, editing), 1, [], editing.lineEnd);
      else if (result === undefined) reportMissing(entry, added.length === 0, editing);
    }
    if (result === undefined) lines = spliced(lines, start, 0, added, editing.lineEnd);
  }
  return lines;
}

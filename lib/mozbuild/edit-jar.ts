// Adds entries to a jar.mn and removes them, by whole lines, and never inside a condition.
import { byLowerCase } from './edit-list.js';
import { matchEntry } from './jar.js';

export interface ListedEntry {
  destination: string;
  source: string;
  /** Counted from 0. */
  line: number;
  isConditional: boolean;
}

/** For each line, how many of the preprocessor's conditions are open before it. One more number follows for the end. */
export function openConditions(lines: readonly string[]): number[] {
  let depth = 0;
  return [
    0,
    ...lines.map(
      (line) => (depth += /^\s*#if(n?def)?\b/.test(line) ? 1 : /^\s*#endif\b/.test(line) && depth > 0 ? -1 : 0),
    ),
  ];
}

export function entriesIn(text: string): ListedEntry[] {
  const lines = text.split('\n');
  const depths = openConditions(lines);
  return lines.flatMap((each, line) => {
    const entry = matchEntry(each);
    return entry
      ? { destination: entry.destination, source: entry.source, line, isConditional: depths[line]! > 0 }
      : [];
  });
}

export interface NewEntry {
  /** The whole line. */
  text: string;
  destination: string;
  /** The entries among which it is sorted. With none of those, it goes after the last of all. */
  isPeer: (entry: ListedEntry) => boolean;
  /** Puts it last if its peers are out of order. */
  needsOrder?: boolean;
  after?: ListedEntry;
}

/** Nothing if the file has no entry to go by. */
export function withEntry(
  text: string,
  { text: added, destination, isPeer, needsOrder, after }: NewEntry,
): string | undefined {
  const [lines, all] = [text.split('\n'), entriesIn(text)];
  const peers = all.filter((each) => isPeer(each) && !each.isConditional);
  const isInOrder = peers.every(
    (each, index) => index === 0 || byLowerCase(peers[index - 1]!.destination, each.destination) <= 0,
  );
  const next =
    after || (needsOrder && !isInOrder)
      ? undefined
      : peers.find((each) => byLowerCase(each.destination, destination) > 0);
  const previous = after ?? peers.at(-1) ?? all.findLast(isPeer) ?? all.at(-1);
  const section = lines.findLastIndex((line) => /\.jar:\s*$/.test(line));
  if (!previous && section < 0) return undefined;
  const index = next?.line ?? openConditions(lines).indexOf(0, (previous?.line ?? section) + 1);
  return index < 0 ? undefined : lines.toSpliced(index, 0, added).join('\n');
}

export function withoutEntries(text: string, goes: (entry: ListedEntry) => boolean): string {
  const gone = new Set(entriesIn(text).flatMap((each) => (goes(each) ? each.line : [])));
  return text
    .split('\n')
    .filter((_, index) => !gone.has(index))
    .join('\n');
}

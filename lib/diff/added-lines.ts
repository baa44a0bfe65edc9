import { diffLines } from './line-diff.js';
import type { Hunk } from './model.js';

/** The numbers, from 1, of the lines of `after` that `before` does not have. */
export function addedLines(before: string | undefined, after: string): Set<number> {
  const added = new Set<number>();
  const linesOf = (text: string): string[] => (text === '' ? [] : text.replace(/\n$/, '').split('\n'));
  for (const { newStart, newEnd } of diffLines(linesOf(before ?? ''), linesOf(after)))
    for (let line = newStart; line < newEnd; line++) added.add(line + 1);
  return added;
}

/** The same, with no diff, as a patch states them. Nothing if its hunks have landed elsewhere. */
export function statedLines(hunks: readonly Hunk[], after: readonly string[]): Set<number> | undefined {
  const added = new Set<number>();
  for (const { newStart, lines } of hunks) {
    for (const [index, line] of lines.filter((each) => each[0] !== '-').entries()) {
      if (after[newStart + index - 1] !== line.slice(1).replace(/\r?\n$/, '')) return undefined;
      if (line[0] === '+') added.add(newStart + index);
    }
  }
  return added;
}

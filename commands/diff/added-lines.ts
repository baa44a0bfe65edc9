import { diffLines } from './line-diff.js';

/** The numbers, from 1, of the lines of `after` that `before` does not have. */
export function addedLines(before: string | undefined, after: string): Set<number> {
  const added = new Set<number>();
  const linesOf = (text: string): string[] => (text === '' ? [] : text.replace(/\n$/, '').split('\n'));
  for (const { newStart, newEnd } of diffLines(linesOf(before ?? ''), linesOf(after)))
    for (let line = newStart; line < newEnd; line++) added.add(line + 1);
  return added;
}

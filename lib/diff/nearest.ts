// Which of a file's versions another state of it is most like, without a diff against each of them.
import type { FileState } from '../files/file-state.js';
import { splicesBetween } from './apply/image.js';
import { diffLines } from './line-diff.js';
import { toLines } from './model.js';

type Versions = readonly (FileState | undefined)[];

const linesOf = (state: FileState | undefined): string[] => (state ? toLines(state.content) : []);

/** For each version, the lines that one side has more often than the other. No diff can be smaller than that. */
function leastDistances(versions: Versions, wanted: readonly string[]): number[] {
  const surplus = new Map<string, number>();
  let [differing, net] = [0, 0];
  const tally = (lines: readonly string[], by: 1 | -1): void => {
    for (const line of lines) {
      const before = surplus.get(line) ?? 0;
      surplus.set(line, before + by);
      differing += Math.abs(before + by) - Math.abs(before);
      net += by;
    }
  };
  tally(wanted, -1);
  let lines: string[] = [];
  const replace = (index: number, count: number, added: string[]): void => {
    tally(lines.slice(index, index + count), -1);
    tally(added, 1);
    lines = lines.slice(0, index).concat(added, lines.slice(index + count));
  };
  return versions.map((state, at) => {
    const splices = at > 0 ? splicesBetween(versions[at - 1], state) : undefined;
    if (!splices) replace(0, lines.length, linesOf(state));
    for (const { index, count, added } of splices ?? []) replace(index, count, toLines(added()));
    return (differing + Math.abs(net)) / 2;
  });
}

/** The later of two that are equally near. */
export function nearestIndex(versions: Versions, state: FileState | undefined): number {
  const wanted = linesOf(state);
  let best = { index: 0, distance: Infinity };
  for (const [index, least] of [...leastDistances(versions, wanted).entries()].sort((a, b) => a[1] - b[1])) {
    if (least > best.distance) break;
    const distance = diffLines(linesOf(versions[index]), wanted).reduce(
      (sum, edit) => sum + Math.max(edit.oldEnd - edit.oldStart, edit.newEnd - edit.newStart),
      0,
    );
    if (distance < best.distance || (distance === best.distance && index > best.index)) best = { index, distance };
  }
  return best.index;
}

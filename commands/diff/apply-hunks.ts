// Places hunks as `git apply` does. Context must match exactly, but a hunk may have moved: the nearest match wins,
// and the later of two equally near. No hunk may match lines that an earlier one has written.
import { type FilePatch, type Hunk, PatchError, toLines } from './model.js';

const LONGEST_QUOTE = 120;

/** A line that a hunk has written is boxed, so that it equals no line of a later hunk. */
type Line = string | { written: string };

const textOf = (line: Line): string => (typeof line === 'string' ? line : line.written);
const withoutReturn = (text: string): string => (text.endsWith('\r\n') ? `${text.slice(0, -2)}\n` : text);

function sideOf({ lines }: Hunk, marker: '-' | '+'): string[] {
  return lines.filter((line) => line[0] === ' ' || line[0] === marker).map((line) => line.slice(1));
}

class Image {
  private lines: Line[];

  /** @param ignoresReturns CRLF matches LF, and added lines end as their neighbours do. */
  constructor(
    content: Buffer,
    private readonly ignoresReturns: boolean,
  ) {
    this.lines = toLines(content);
  }

  toBuffer(): Buffer {
    return Buffer.from(this.lines.map(textOf).join(''), 'latin1');
  }

  /** The index at which `expected`, one side of the hunk, stands. */
  locate(hunk: Hunk, expected: readonly string[]): number | undefined {
    const fits = (index: number): boolean => this.firstMismatch(expected, index) < 0;
    const last = this.lines.length - expected.length;
    const [atStart, atEnd] = [hunk.oldStart <= 1, hunk.lines.at(-1)?.[0] !== ' '];
    if (last < 0 || (atStart && atEnd && last > 0)) return undefined;
    if (atStart || atEnd) return [atStart ? 0 : last].find(fits);

    const home = Math.min(Math.max(hunk.newStart - 1, 0), last);
    for (let distance = 0; home + distance <= last || home - distance >= 0; distance++) {
      if (home + distance <= last && fits(home + distance)) return home + distance;
      if (home - distance >= 0 && fits(home - distance)) return home - distance;
    }
    return undefined;
  }

  replace(index: number, hunk: Hunk): void {
    const written: Line[] = [];
    let next = index;
    for (const line of hunk.lines) {
      if (line[0] === ' ') written.push({ written: textOf(this.lines[next]!) });
      if (line[0] === '+') written.push({ written: this.endedLike(line.slice(1), next) });
      else next++;
    }
    this.lines = this.lines.slice(0, index).concat(written, this.lines.slice(next));
  }

  /** The line that stops the best of the near misses, or else the reason why an exact match does not count. */
  explain(hunk: Hunk): string {
    const expected = sideOf(hunk, '-');
    const home = Math.max(hunk.newStart - 1, 0);
    let best = { index: home, matched: -1 };
    for (let index = 0; index < this.lines.length; index++) {
      const matched = this.firstMismatch(expected, index);
      if (matched < 0) {
        const edge =
          hunk.oldStart <= 1 && index > 0
            ? 'starts at line 1, so it must match at the start'
            : 'ends without context, so it must match at the end';
        return `It ${edge} of the file.`;
      }
      if (matched > best.matched || (matched === best.matched && index <= home)) best = { index, matched };
    }
    const at = best.matched > 0 ? best : { index: home, matched: 0 };
    const quote = (text: string): string =>
      JSON.stringify(Buffer.from(text.slice(0, LONGEST_QUOTE), 'latin1').toString());
    const found = this.lines[at.index + at.matched];
    const has = found === undefined ? 'the file ends before it' : `the file has ${quote(textOf(found))}`;
    return `At line ${at.index + at.matched + 1} it expects ${quote(expected[at.matched] ?? '')}, and ${has}.`;
  }

  private firstMismatch(expected: readonly string[], index: number): number {
    return expected.findIndex((text, offset) => {
      const line = this.lines[index + offset];
      return (
        line !== text &&
        !(this.ignoresReturns && typeof line === 'string' && withoutReturn(line) === withoutReturn(text))
      );
    });
  }

  private endedLike(text: string, index: number): string {
    if (!this.ignoresReturns) return text;
    const neighbour = [index - 1, index, index - 2]
      .map((each) => textOf(this.lines[each] ?? ''))
      .find((each) => each.endsWith('\n'));
    return neighbour?.endsWith('\r\n') ? text.replace(/\r?\n$/, '\r\n') : text;
  }
}

function adviceOn(hunk: Hunk, image: Image): string | undefined {
  const result = sideOf(hunk, '+');
  if (result.length > 0 && image.locate(hunk, result) !== undefined)
    return 'The file already has this change. Upstream may have taken it.';
  const isOnlyLineEnds = new Image(image.toBuffer(), true).locate(hunk, sideOf(hunk, '-')) !== undefined;
  const isOverlap = new Image(image.toBuffer(), false).locate(hunk, sideOf(hunk, '-')) !== undefined;
  if (isOverlap) return 'It overlaps an earlier hunk.';
  return isOnlyLineEnds ? 'Only the line ends differ: one of the two has CRLF where the other has LF.' : undefined;
}

export function applyHunks(content: Buffer, file: FilePatch): Buffer {
  if (file.hunks.length === 0) return content;
  const image = new Image(content, file.wasConverted === true);
  for (const [number, hunk] of file.hunks.entries()) {
    const index = image.locate(hunk, sideOf(hunk, '-'));
    if (index === undefined) {
      const message = `hunk ${number + 1} of ${file.hunks.length} does not apply to ${file.oldPath ?? file.newPath}.`;
      throw new PatchError(hunk.line, `${message}\n${image.explain(hunk)}`, adviceOn(hunk, image));
    }
    image.replace(index, hunk);
  }
  return image.toBuffer();
}

// Writes a hunk at the place that was found for it.
import type { Hunk, RegularHunk } from '../model.js';
import type { Image } from './image.js';

function endedLikeNeighbours(text: string, image: Image, index: number): string {
  const neighbour = [index - 1, index, index - 2].map((each) => image.at(each)).find((each) => each?.endsWith('\n'));
  return neighbour?.endsWith('\r\n') ? text.replace(/\r?\n$/, '\r\n') : text;
}

/** For a hunk whose context may not be quite the file's, which stays. */
export function write(image: Image, index: number, hunk: Hunk, wasConverted: boolean): void {
  const texts: string[] = [];
  let next = index;
  for (const line of hunk.lines) {
    if (line[0] === ' ') texts.push(image.at(next)!);
    if (line[0] === '+') texts.push(wasConverted ? endedLikeNeighbours(line.slice(1), image, next) : line.slice(1));
    else next++;
  }
  image.replace(index, next - index, texts);
}

/** Does nothing unless its old lines stand there exactly, and no hunk has written them. */
export function writeRegular(image: Image, index: number, { text, oldCount, newCount }: RegularHunk): boolean {
  if (image.unwritten(index, oldCount) !== text.replace(/^(?:\+.*\n|.)/gm, '')) return false;
  image.replaceWithText(index, oldCount, text.replace(/^(?:-.*\n|.)/gm, ''), newCount);
  return true;
}

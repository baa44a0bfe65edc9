/** `text` takes the place of what stands from `start` up to `end`. */
export interface Splice {
  start: number;
  end: number;
  text: string;
}

/** The offsets are all those of the original. Where two overlap, nothing is written twice. */
export function applySplices(original: string, splices: readonly Splice[]): string {
  let [result, position] = ['', 0];
  for (const { start, end, text } of splices.toSorted((a, b) => a.start - b.start)) {
    result += original.slice(position, start) + text;
    position = Math.max(position, end);
  }
  return result + original.slice(position);
}

export function lineStartAt(text: string, offset: number): number {
  while (offset > 0 && !'\r\n'.includes(text[offset - 1]!)) offset--;
  return offset;
}

/** The offset after the line's end. */
export function nextLineAt(text: string, offset: number): number {
  const end = /\r\n?|\n|$/g;
  end.lastIndex = offset;
  end.test(text);
  return end.lastIndex;
}

/** The line end that is in use near an offset. */
export function lineEndAt(text: string, offset: number): string {
  const end = nextLineAt(text, offset);
  return (/\r\n?$|\n$/.exec(text.slice(Math.max(end - 2, 0), end)) ?? /\r\n?|\n/.exec(text))?.[0] ?? '\n';
}

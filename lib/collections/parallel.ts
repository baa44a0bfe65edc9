import { Readable } from 'node:stream';

/** The results come in the order of the items. */
export function inParallel<Item, Result>(
  items: readonly Item[],
  work: (item: Item) => Promise<Result>,
  atOnce: number = 8,
): Promise<Result[]> {
  const options = { concurrency: atOnce, highWaterMark: items.length };
  return Readable.from(items).map(work, options).toArray() as Promise<Result[]>;
}

/** Gives a function that runs work when fewer than so many others are running, wherever those were started. */
export function limitTo(atOnce: number): <Result>(work: () => Promise<Result>) => Promise<Result> {
  const waiting: (() => void)[] = [];
  let free = atOnce;
  return async (work) => {
    if (free > 0) free--;
    else await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      return await work();
    } finally {
      if (waiting.length > 0) waiting.shift()!();
      else free++;
    }
  };
}

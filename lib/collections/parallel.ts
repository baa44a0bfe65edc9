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

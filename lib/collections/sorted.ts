/** As `findLast`, by halving, where the test holds for the first item and up to some point, and for none after that. */
export function lastWhile<Item>(items: readonly Item[], holds: (item: Item) => boolean): Item {
  let [low, high] = [0, items.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (holds(items[middle]!)) low = middle;
    else high = middle;
  }
  return items[low]!;
}

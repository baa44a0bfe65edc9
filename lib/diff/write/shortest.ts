// The fewest lines to remove and add, by the linear-space method of Myers's "An O(ND) Difference Algorithm" (1986).

/** The search takes time by the square of its depth. */
const DEEPEST = 1024;

/** Each line is a number. Gives the pairs of indexes that match, one after another, or nothing if too much differs. */
export function shortestMatches(a: Int32Array, b: Int32Array): number[] | undefined {
  const matches: number[] = [];
  // For each diagonal x - y: the furthest x that has been reached from the start, and from the end.
  const zero = b.length + 1;
  const [ahead, behind] = [new Int32Array(a.length + zero + 2), new Int32Array(a.length + zero + 2)];

  /** A point on a shortest way through this box, where the searches from its two corners meet. */
  function middle(left: number, top: number, right: number, bottom: number): [x: number, y: number] | undefined {
    const [start, end, lowest, highest] = [left - top, right - bottom, left - bottom, right - top];
    const isOdd = (start - end) % 2 !== 0;
    const isReached = (k: number, from: number, depth: number): boolean =>
      k >= lowest && k <= highest && Math.abs(k - from) <= depth;
    const first = (from: number, depth: number): number =>
      from + depth <= highest ? from + depth : highest - ((from + depth - highest) % 2);
    [ahead[zero + start], behind[zero + end]] = [left, right];
    for (let depth = 1; depth <= DEEPEST; depth++) {
      for (let k = first(start, depth); isReached(k, start, depth); k -= 2) {
        let x = Math.max(
          isReached(k - 1, start, depth - 1) ? ahead[zero + k - 1]! + 1 : -1,
          isReached(k + 1, start, depth - 1) ? ahead[zero + k + 1]! : -1,
        );
        while (x < right && x - k < bottom && a[x] === b[x - k]) x++;
        ahead[zero + k] = x;
        if (isOdd && isReached(k, end, depth - 1) && behind[zero + k]! <= x) return [x, x - k];
      }
      for (let k = first(end, depth); isReached(k, end, depth); k -= 2) {
        let x = Math.min(
          isReached(k - 1, end, depth - 1) ? behind[zero + k - 1]! : right + 1,
          isReached(k + 1, end, depth - 1) ? behind[zero + k + 1]! - 1 : right + 1,
        );
        while (x > left && x - k > top && a[x - 1] === b[x - k - 1]) x--;
        behind[zero + k] = x;
        if (!isOdd && isReached(k, start, depth) && x <= ahead[zero + k]!) return [x, x - k];
      }
    }
    return undefined;
  }

  function solve(left: number, top: number, right: number, bottom: number): boolean {
    while (left < right && top < bottom && a[left] === b[top]) matches.push(left++, top++);
    while (left < right && top < bottom && a[right - 1] === b[bottom - 1]) matches.push(--right, --bottom);
    if (left === right || top === bottom) return true;
    const point = middle(left, top, right, bottom);
    return point !== undefined && solve(left, top, ...point) && solve(...point, right, bottom);
  }

  return solve(0, 0, a.length, b.length) ? matches : undefined;
}

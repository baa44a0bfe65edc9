const MOST_SUGGESTIONS = 3;

/** Insertions, deletions, replacements and swaps of neighbours. */
function editDistance(a: string, b: string): number {
  let twoAbove: number[] = [];
  let above = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const replace = above[j - 1]! + (a[i - 1] === b[j - 1] ? 0 : 1);
      row[j] = Math.min(above[j]! + 1, row[j - 1]! + 1, replace, swapped ? twoAbove[j - 2]! + 1 : Infinity);
    }
    [twoAbove, above] = [above, row];
  }
  return above[b.length]!;
}

/**
 * A hint that names the closest candidates, or nothing when none is close.
 *
 * @example
 * didYouMean('biuld', ['build', 'test']); // 'Did you mean `build`?'
 */
export function didYouMean(word: string, candidates: Iterable<string>): string | undefined {
  const bare = (text: string): string => text.replace(/^-+/, '').toLowerCase();
  const typed = bare(word);
  const allowed = Math.floor(typed.length / 3);
  const distanceTo = (name: string): number => {
    const distance = Math.abs(name.length - typed.length) > allowed ? Infinity : editDistance(typed, name);
    return typed.length > 1 && name.startsWith(typed) ? Math.min(distance, allowed) : distance;
  };
  const close = [...new Set(candidates)]
    .map((name) => ({ name, distance: distanceTo(bare(name)) }))
    .filter(({ distance }) => distance <= allowed)
    .sort((a, b) => a.distance - b.distance)
    .slice(0, MOST_SUGGESTIONS);
  return close.length > 0 ? `Did you mean ${close.map(({ name }) => `\`${name}\``).join(' or ')}?` : undefined;
}

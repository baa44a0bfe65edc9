// Finds the source files that import each other, by any route. Imports of types count too.
import { importsOf } from './sources.mjs';

/** @param files From `root`, with forward slashes. Gives the shortest cycle through each file that is in one. */
export function importCycles(root, files) {
  const imports = new Map(files.map((file) => [file, importsOf(file, root)]));
  const cycles = new Map();
  for (const start of files) {
    const routes = new Map([[start, [start]]]);
    for (const [file, route] of routes) {
      if (imports.get(file)?.includes(start)) {
        cycles.set(route.toSorted().join(), route);
        break;
      }
      for (const next of imports.get(file) ?? []) if (!routes.has(next)) routes.set(next, [...route, next]);
    }
  }
  return [...cycles.values()];
}

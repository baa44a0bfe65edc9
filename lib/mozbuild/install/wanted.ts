// What some manifests ask for, file by file.
import path from 'node:path';
import { UserError } from 'mach-forge';
import { ancestorsOf } from '../../files/tree-paths.js';
import type { Defines } from '../preprocess/defines.js';
import { filesMatching, type Search } from '../wildcards.js';
import type { Entry, Item } from './manifest.js';

export interface Overrides extends Search {
  /** Over each entry's own. */
  defines: Defines;
  copiesLinks: boolean;
  /** For a source with a relative path. */
  cwd: string;
}

function expand({ destination, item, place }: Entry, { cwd, ...search }: Overrides): Entry<Item>[] {
  if (item.kind !== 'pattern') return [{ destination, item, place }];
  const base = path.resolve(cwd, item.base);
  return filesMatching(base, item.pattern, search).map((name) => ({
    destination: path.posix.join(item.directory, name),
    item: { kind: item.each, source: path.join(base, name) },
    place,
  }));
}

function overridden(item: Item, { defines, copiesLinks, cwd }: Overrides): Item {
  if (!('source' in item)) return item;
  const source = path.isAbsolute(item.source) ? item.source : path.resolve(cwd, item.source);
  if (item.kind !== 'preprocess') return { kind: copiesLinks ? 'copy' : item.kind, source };
  return {
    ...item,
    source,
    dependencyFile: path.resolve(cwd, item.dependencyFile),
    defines: new Map([...item.defines, ...defines]),
  };
}

/** By destination. Throws if two entries want the same place. */
export function wantedBy(entries: readonly Entry[], overrides: Overrides): Map<string, Entry<Item>> {
  const wanted = new Map<string, Entry<Item>>();
  for (const { destination, item, place } of entries.flatMap((each) => expand(each, overrides))) {
    const rival = wanted.get(destination);
    if (rival) throw new UserError(`${place}: ${destination} is also installed by ${rival.place}.`);
    // The track file could not hold such a name.
    if (/[\r\n]/.test(destination) || destination.includes('\x1f'))
      throw new UserError(`${place}: ${JSON.stringify(destination)} cannot be installed.`);
    wanted.set(destination, { destination, item: overridden(item, overrides), place });
  }
  for (const { destination, place } of wanted.values()) {
    const file = ancestorsOf(destination).find((each) => wanted.has(each));
    if (file)
      throw new UserError(
        `${place}: ${destination} needs a directory where ${wanted.get(file)!.place} installs a file.`,
      );
  }
  return wanted;
}

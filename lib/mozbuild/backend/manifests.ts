// The install manifests in `faster/`, under the names that Mozilla's backend gives them.
import fs from 'node:fs';
import path from 'node:path';
import { once } from '../../collections/once.js';
import { isWithin } from '../../files/tree-paths.js';
import { type Entry, formatManifest } from '../install/manifest.js';
import { type Outcome, updateOutput } from '../outputs.js';
import { BIN, FASTER, INCLUDE } from './folders.js';
import { flatName, type Landing, type Layout } from './layout.js';
import type { Site } from './site.js';

/** From the top of the objects. */
export type Written = Record<Outcome | 'removed', string[]>;

export const unifiedName = (root: string): string => `${FASTER}/unified_install_${flatName(root)}`;

/** All that lands below `root`, with destinations from there. `OBJDIR_FILES` are for the tree's own tool. */
export function entriesBelow({ landings }: Layout, root: string): Landing[] {
  const start = `${root}/`;
  return [...landings].flatMap(([name, landing]) => {
    const { base, item } = landing;
    if (!name.startsWith(start) || !isWithin(base, 'dist')) return [];
    if (base === root) return landing;
    const rebased =
      item.kind === 'pattern'
        ? { ...item, directory: path.posix.join(base, item.directory).slice(start.length) }
        : item;
    return { ...landing, destination: name.slice(start.length), item: rebased };
  });
}

export function writeManifests({ tops }: Site, layout: Layout, dryRun: boolean): Written {
  const manifests = new Map<string, Entry[]>([[unifiedName(BIN), entriesBelow(layout, BIN)]]);
  for (const landing of layout.landings.values()) {
    if (!isWithin(landing.base, BIN) && landing.base !== INCLUDE) continue;
    const name = `${FASTER}/install_${flatName(landing.base)}`;
    once(manifests, name, (): Entry[] => []).push(landing);
  }
  const written: Written = { created: [], updated: [], unchanged: [], removed: [] };
  for (const [name, entries] of manifests) {
    const text = formatManifest(new Map(entries.map(({ destination, item }) => [destination, item])));
    written[updateOutput(path.join(tops.objects, name), text, dryRun)].push(name);
  }
  const directory = path.join(tops.objects, FASTER);
  for (const name of fs.existsSync(directory) ? fs.readdirSync(directory) : []) {
    if (!/^install_dist_(bin|include)(_|$)/.test(name) || name.endsWith('.track') || manifests.has(`${FASTER}/${name}`))
      continue;
    if (!dryRun) fs.rmSync(path.join(directory, name));
    written.removed.push(`${FASTER}/${name}`);
  }
  return written;
}

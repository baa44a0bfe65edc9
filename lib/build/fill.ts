// Fills dist/bin and dist/include.
import fs from 'node:fs';
import path from 'node:path';
import { isBelow } from '../files/machine-paths.js';
import { ancestorsOf } from '../files/tree-paths.js';
import { FASTER } from '../mozbuild/backend/folders.js';
import type { Layout } from '../mozbuild/backend/layout.js';
import { entriesBelow, unifiedName } from '../mozbuild/backend/manifests.js';
import { globalDefines, type Site } from '../mozbuild/backend/site.js';
import { install, type Installed } from '../mozbuild/install/install.js';
import { tryLink } from '../mozbuild/install/items.js';
import type { Entry, Item } from '../mozbuild/install/manifest.js';
import { wantedBy } from '../mozbuild/install/wanted.js';

export interface Filled extends Installed {
  /** The entries that were left out, since nothing has made their sources yet. */
  unmade: Entry<Item & { source: string }>[];
}

/** A copy in a link's place must be known for one, or an edit to its source would be missed. */
export function canLinkIn(objects: string): boolean {
  const probe = path.join(objects, FASTER, '.lock', 'probe');
  fs.rmSync(probe, { force: true });
  const canLink = tryLink(objects, probe);
  fs.rmSync(probe, { force: true });
  return canLink;
}

/** The destinations that it gives are from the top of the objects. */
export function fill(
  site: Site,
  layout: Layout,
  root: string,
  { copiesLinks, dryRun }: { copiesLinks: boolean; dryRun: boolean },
): Filled {
  const { tops, stamps, config, warn } = site;
  const [directory, track] = [path.join(tops.objects, root), path.join(tops.objects, `${unifiedName(root)}.track`)];
  const overrides = {
    defines: globalDefines(config),
    copiesLinks,
    cwd: tops.source,
    beforeListing: stamps.take,
    outputs: tops.objects,
  };
  const wanted = wantedBy(entriesBelow(layout, root), overrides);
  const unmade: Filled['unmade'] = [];
  const isInSource = (file: string): boolean => isBelow(file, tops.source) && !isBelow(file, tops.objects);
  for (const { destination, item, place } of wanted.values()) {
    if (!('source' in item) || isInSource(item.source)) continue;
    stamps.take(item.source);
    if (fs.existsSync(item.source)) continue;
    wanted.delete(destination);
    unmade.push({ destination: `${root}/${destination}`, item, place });
  }
  if (wanted.size === 0 && !fs.existsSync(track)) return { kept: 0, written: [], removed: [], unmade };
  try {
    const { kept, written, removed } = install({ directory, wanted, track, dryRun, manifests: [], stamps, tops, warn });
    const fromObjects = (names: readonly string[]): string[] => names.map((name) => `${root}/${name}`);
    return { kept, written: fromObjects(written), removed: fromObjects(removed), unmade };
  } finally {
    // A link cannot be removed or replaced without a change to its directory, so most files need no stamp of their own.
    const directories = new Set([...wanted.keys()].flatMap(ancestorsOf));
    const files = [...wanted.values()].filter(({ item }) => item.kind !== 'link').map(({ destination }) => destination);
    for (const each of ['', ...directories, ...files]) stamps.retake(path.join(directory, each));
  }
}

// Fills a directory from manifests. The track file lists what was installed, and nothing else is ever removed.
import fs from 'node:fs';
import { UserError } from 'mach-forge';
import { lstatIfPresent } from '../../common/file-state.js';
import { ancestorsOf, DiskTree } from '../../common/tree-paths.js';
import { readText } from '../../common/user-files.js';
import { writeOutput } from '../outputs.js';
import { isUpToDate, make } from './items.js';
import { type Entry, formatManifest, type Item, readManifest } from './manifest.js';
import { type Overrides, wantedBy } from './wanted.js';

export interface Installation extends Overrides {
  directory: string;
  manifests: readonly string[];
  track: string;
  dryRun: boolean;
  warn: (message: string) => void;
}

export interface Installed {
  kept: number;
  written: string[];
  removed: string[];
}

function entriesOf(file: string): Entry[] {
  const entries = readManifest(file);
  if (!entries) throw new UserError(`There is no manifest ${file}.`);
  return entries;
}

/** Before anything is changed. */
function checkSources(disk: DiskTree, wanted: Iterable<Entry<Item>>): void {
  for (const { destination, item, place } of wanted) {
    if ('source' in item && !fs.existsSync(item.source))
      throw new UserError(`${place}: there is no source ${item.source} for ${destination}.`);
    if (item.kind === 'required' && !fs.existsSync(disk.fileAt(destination)))
      throw new UserError(`${place}: ${disk.fileAt(destination)} is required, and is not there.`, {
        hint: 'Run the step that makes it first.',
      });
  }
}

function remove(disk: DiskTree, destination: string): void {
  fs.unlinkSync(disk.fileAt(destination));
  for (const each of ancestorsOf(destination).reverse()) {
    if (fs.readdirSync(disk.fileAt(each)).length > 0) return;
    fs.rmdirSync(disk.fileAt(each));
  }
}

/** A symlink in a directory's place would lead the file elsewhere, perhaps into the source. */
function makeRoom(disk: DiskTree, { destination, place }: Entry<Item>): void {
  const blocker = disk.blockerOf(destination);
  if (blocker !== undefined && lstatIfPresent(disk.fileAt(blocker))!.isSymbolicLink())
    return fs.unlinkSync(disk.fileAt(blocker));
  const obstacle = blocker ?? (disk.isDirectory(destination) ? destination : undefined);
  if (obstacle !== undefined)
    throw new UserError(
      `${place}: ${destination} cannot be installed, because ${disk.fileAt(obstacle)} is in the way.`,
      { hint: 'Move it away.' },
    );
}

export function install(installation: Installation): Installed {
  const { directory, manifests, track, dryRun, warn } = installation;
  const wanted = wantedBy(manifests.flatMap(entriesOf), installation);
  const tracked = new Map(
    (readManifest(track) ?? []).flatMap(({ destination, item }) =>
      item.kind === 'pattern' ? [] : [[destination, item] as const],
    ),
  );
  const before = new DiskTree(directory);
  checkSources(before, wanted.values());
  const isThere = (each: string): boolean =>
    before.blockerOf(each) === undefined && lstatIfPresent(before.fileAt(each))?.isDirectory() === false;
  const obsolete = [...tracked.keys()].filter((each) => !wanted.has(each));
  const stale = [...wanted.values()].filter(
    ({ destination, item }) =>
      (('source' in item || 'text' in item) && before.blockerOf(destination) !== undefined) ||
      !isUpToDate(before.fileAt(destination), item, { former: tracked.get(destination), manifests }),
  );
  const result = {
    kept: wanted.size - stale.length,
    written: stale.map(({ destination }) => destination),
    removed: obsolete.filter(isThere),
  };
  if (dryRun) return result;

  try {
    // Removals go first, since a new file may need an old one's name for a directory, or the reverse.
    for (const each of result.removed) remove(before, each);
    for (const each of obsolete) tracked.delete(each);
    fs.mkdirSync(directory, { recursive: true });
    const disk = new DiskTree(directory);
    for (const entry of stale) {
      makeRoom(disk, entry);
      make(disk.fileAt(entry.destination), entry.item, warn);
      tracked.set(entry.destination, entry.item);
    }
    for (const { destination, item } of wanted.values()) tracked.set(destination, item);
  } finally {
    // After a failure too, so that a later run can remove what this one has installed.
    const text = formatManifest(tracked);
    if (readText(track) !== text) writeOutput(track, text);
  }
  return result;
}

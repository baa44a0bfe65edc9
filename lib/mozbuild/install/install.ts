// Fills a directory from manifests. The track file lists what was installed, and nothing else is ever removed.
import fs from 'node:fs';
import { UserError } from 'mach-forge';
import { DiskTree } from '../../files/disk-tree.js';
import { lstatIfPresent } from '../../files/file-state.js';
import { ancestorsOf } from '../../files/tree-paths.js';
import { protectInputs, updateOutput } from '../outputs.js';
import { isUpToDate, make, type Surroundings } from './items.js';
import { type Entry, formatManifest, type Item, readManifest } from './manifest.js';

export interface Installation extends Surroundings {
  directory: string;
  /** By destination. */
  wanted: ReadonlyMap<string, Entry<Item>>;
  track: string;
  dryRun: boolean;
}

export interface Installed {
  kept: number;
  written: string[];
  removed: string[];
}

/** Before anything is changed. */
function checkSources(disk: DiskTree, wanted: Iterable<Entry<Item>>): void {
  for (const { destination, item, place } of wanted) {
    if ('source' in item && !fs.existsSync(item.source))
      throw new UserError(`${place}: there is no source ${item.source} for ${destination}.`);
    // What lies behind a symlink is not in the directory.
    if (item.kind === 'required' && (disk.blockerOf(destination) || !fs.existsSync(disk.fileAt(destination))))
      throw new UserError(`${place}: ${disk.fileAt(destination)} is required, and is not there.`, {
        hint: 'Run the step that makes it first.',
      });
  }
}

const sourcesOf = ({ item }: Entry<Item>): string[] => ('source' in item ? [item.source] : []);

/** A file that an earlier run installed may be the source of another, but not its own. */
function protectSources(
  disk: DiskTree,
  replaced: readonly Entry<Item>[],
  wanted: Installation['wanted'],
  tracked: ReadonlyMap<string, Item>,
): void {
  const fileOf = ({ destination }: Entry<Item>): string => disk.fileAt(destination);
  const foreign = replaced.filter(({ destination }) => !tracked.has(destination));
  protectInputs(foreign.map(fileOf), [...wanted.values()].flatMap(sourcesOf));
  for (const entry of replaced) if (tracked.has(entry.destination)) protectInputs([fileOf(entry)], sourcesOf(entry));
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

function put(disk: DiskTree, entry: Entry<Item>, surroundings: Surroundings): void {
  makeRoom(disk, entry);
  try {
    make(disk.fileAt(entry.destination), entry.item, surroundings);
  } catch (error) {
    if (!(error instanceof UserError) && !(error as NodeJS.ErrnoException).syscall) throw error;
    const { message, hint } = error as UserError;
    throw new UserError(`${message}\n  while installing ${entry.destination}, for ${entry.place}`, { hint });
  }
}

export function install(installation: Installation): Installed {
  const { directory, wanted, manifests, track, dryRun } = installation;
  const tracked = new Map(
    (readManifest(track, directory) ?? []).flatMap(({ destination, item }) =>
      item.kind === 'pattern' ? [] : [[destination, item] as const],
    ),
  );
  const before = new DiskTree(directory);
  // A build has seen to that already.
  if (!installation.stamps) checkSources(before, wanted.values());
  const isThere = (each: string): boolean =>
    before.blockerOf(each) === undefined && lstatIfPresent(before.fileAt(each))?.isDirectory() === false;
  const obsolete = [...tracked.keys()].filter((each) => !wanted.has(each));
  // Where letter case does not count, a file whose name has changed only in that goes with its old name.
  const leaving = new Set(obsolete.map((each) => each.toLowerCase()));
  const isDisplaced = (each: string): boolean =>
    before.blockerOf(each) !== undefined || leaving.has(each.toLowerCase());
  const stale = [...wanted.values()].filter(
    ({ destination, item }) =>
      (('source' in item || 'text' in item) && isDisplaced(destination)) ||
      !isUpToDate(before.fileAt(destination), item, tracked.get(destination), installation),
  );
  const result = {
    kept: wanted.size - stale.length,
    written: stale.map(({ destination }) => destination),
    removed: obsolete.filter(isThere),
  };
  const replaced = stale.filter(({ destination }) => before.blockerOf(destination) === undefined);
  protectSources(before, replaced, wanted, tracked);
  protectInputs([track], manifests);
  if (dryRun) return result;

  // In case this is killed: these are then its own, and of no known content.
  const claimed = stale.filter(
    ({ destination }) => tracked.has(destination) || !lstatIfPresent(before.fileAt(destination)),
  );
  if (claimed.length > 0)
    updateOutput(
      track,
      formatManifest(
        new Map([...tracked, ...claimed.map(({ destination }) => [destination, { kind: 'optional' }] as const)]),
      ),
    );
  try {
    // Removals go first, since a new file may need an old one's name for a directory, or the reverse.
    for (const each of result.removed) remove(before, each);
    for (const each of obsolete) tracked.delete(each);
    fs.mkdirSync(directory, { recursive: true });
    const disk = new DiskTree(directory);
    for (const entry of stale) {
      put(disk, entry, installation);
      tracked.set(entry.destination, entry.item);
    }
    for (const { destination, item } of wanted.values()) tracked.set(destination, item);
  } finally {
    // After a failure too, so that a later run can remove what this one has installed.
    updateOutput(track, formatManifest(tracked));
  }
  return result;
}

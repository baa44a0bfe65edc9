// The steps that touch the user's tree. Each is a rename, so each has happened or has not, and needs no space.
import fs from 'node:fs';
import path from 'node:path';
import { UserError } from 'mach-forge';
import { DiskTree } from '../files/disk-tree.js';
import { flush } from '../files/durably.js';
import { createFile, fingerprint, lstatIfPresent, MODES, referTo } from '../files/file-state.js';
import { isTooLong, rename } from '../files/platform.js';
import { ancestorsOf } from '../files/tree-paths.js';
import { type Journal, slot } from './journal.js';
import { blockerOf, type Change, fileOf, nameOf, type Place, referToPlace, treesOf } from './plan.js';

type Step = Journal['changes'][number];

/** Short, since the file's own name may already be as long as a name can be. */
const beside = (file: string): string => path.join(path.dirname(file), '.forge-arriving');

export function move(from: string, to: string, { isRemakeable }: Pick<Change, 'isRemakeable'> = {}): void {
  try {
    rename(from, to);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EXDEV') throw error;
    // The tree is on another file system. The copy still arrives by a rename.
    const stats = fs.lstatSync(from);
    fs.rmSync(beside(to), { force: true });
    createFile(beside(to), referTo(from)!);
    if (stats.isFile()) fs.chmodSync(beside(to), stats.mode);
    fs.lutimesSync(beside(to), stats.atime, stats.mtime);
    if (stats.isFile() && !isRemakeable) flush(beside(to));
    rename(beside(to), to);
    if (!isRemakeable) flush(path.dirname(to));
    fs.unlinkSync(from);
  }
}

/** Removes a directory that holds nothing but directories. */
export function removeHollow(directory: string): void {
  for (const name of fs.readdirSync(directory)) {
    if (fs.lstatSync(path.join(directory, name)).isDirectory()) removeHollow(path.join(directory, name));
  }
  fs.rmdirSync(directory);
}

function moveIn(from: string, tree: DiskTree, place: Step): void {
  const target = tree.fileAt(place.path);
  // The plan was checked, but where letter case does not count, a name in it can stand for a symlink spelt otherwise.
  const blocker = tree.blockerOf(place.path);
  const occupant = lstatIfPresent(target);
  if (blocker !== undefined || occupant?.isDirectory() === false) {
    throw new UserError(
      `${nameOf(place)} cannot be written, because ${blocker ?? 'a file of that name'} is in the way.`,
    );
  }
  if (occupant) removeHollow(target);
  if (!tree.hasParentOf(place.path) || !place.path.includes('/'))
    fs.mkdirSync(path.dirname(target), { recursive: true });
  move(from, target, place);
}

/** git keeps no empty directories, so those that a removal has emptied go too. */
function removeEmptyParents(project: string, place: Place): void {
  const tree = treesOf(project)(place);
  if (tree.blockerOf(place.path) !== undefined) return;
  for (const ancestor of ancestorsOf(place.path).reverse()) {
    try {
      fs.rmdirSync(tree.fileAt(ancestor));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') return;
    }
  }
}

/** Those with a file that cannot be made again. Of a new file all are, since any may be new too. */
function flushDirectories(changes: readonly Step[], project: string, ...others: string[]): void {
  const treeOf = treesOf(project);
  const directories = changes.flatMap((change) => {
    const above = change.isRemakeable ? [] : ['..', '', ...ancestorsOf(change.path)];
    return above.slice(change.before === null ? 0 : -1).map((each) => path.resolve(treeOf(change).fileAt(each)));
  });
  for (const directory of new Set([...others, ...directories])) flush(directory);
}

/** Removals go first, since a new file may need a removed one's name for a directory, or the reverse. */
export function rollForward({ changes }: Journal, directory: string, project: string): void {
  let treeOf = treesOf(project);
  const setAside = (place: Step, index: number): void =>
    move(treeOf(place).fileAt(place.path), slot(directory, 'old', index), place);
  changes.forEach((change, index) => change.after === null && setAside(change, index));
  changes.forEach((change, index) => {
    if (change.after === null) return;
    const [arriving, tree] = [slot(directory, 'new', index), treeOf(change)];
    if (change.before === null) moveIn(arriving, tree, change);
    else {
      // Where a file has just been, nothing is in the way.
      setAside(change, index);
      move(arriving, tree.fileAt(change.path), change);
    }
    // It may have taken the place of a directory.
    if (change.after.startsWith(MODES.symlink)) treeOf = treesOf(project);
  });
  for (const change of changes) if (change.after === null) removeEmptyParents(project, change);
  flushDirectories(changes, project, path.join(directory, 'old'));
}

/**
 * Takes back however much of a transaction was done, and can itself be cut short and run again. A file that is neither
 * the old one nor the new one was edited since: it stays, and its name is returned.
 *
 * @param touch Gives restored files a new mtime, for when a build may have seen the half-done tree.
 */
export function rollBack({ changes }: Journal, directory: string, project: string, touch: boolean): string[] {
  const onDisk = (place: Place): string | null => fingerprint(referToPlace(project, place));
  changes.forEach((change, index) => {
    const target = fileOf(project, change);
    const isReachable = blockerOf(project, change) === undefined && !isTooLong(beside(target));
    if (isReachable && lstatIfPresent(beside(target))) fs.unlinkSync(beside(target));
    const isReplaceable = change.before === null || lstatIfPresent(slot(directory, 'old', index));
    if (change.after !== null && isReplaceable && onDisk(change) === change.after) fs.unlinkSync(target);
  });

  const now = new Date();
  const edited = changes.filter((change, index) => {
    const old = slot(directory, 'old', index);
    if (!lstatIfPresent(old)) return false;
    const found = onDisk(change);
    if (found !== null) return found !== change.before;
    if (touch) fs.lutimesSync(old, now, now);
    moveIn(old, treesOf(project)(change), change);
    return false;
  });
  for (const change of changes) if (change.before === null) removeEmptyParents(project, change);
  flushDirectories(changes, project);
  return edited.map(nameOf);
}

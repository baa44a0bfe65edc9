import path from 'node:path';
import { UserError } from 'mach-forge';
import { once } from '../collections/once.js';
import { DiskTree, isGitDirectory, walk } from '../files/disk-tree.js';
import { type FileState, isStill, lstatIfPresent } from '../files/file-state.js';
import { isUnfitForWindows } from '../files/platform.js';
import { ancestorsOf, pathFault } from '../files/tree-paths.js';
import type { HeadMove } from './head.js';
import type { NestedMove } from './nested.js';
import type { Staging } from './staging.js';
import { ENGINE, holderOfNote, placeFault, STATE_DIRECTORY } from './state-directory.js';

/** The root of the files that lie in the project's own directory. */
export const TOP = '.';

export interface Place {
  /** A directory of the project, such as `engine`, or `TOP`. It may be a symlink; nothing below it is followed. */
  root: string;
  path: string;
}

export interface Change extends Place {
  /** What the planner found there. */
  before: FileState | undefined;
  after: FileState | undefined;
  /** git or the patches can give both sides again, so the new one is not flushed, and the old one not kept for good. */
  isRemakeable?: boolean;
  /** For a note that is a copy of a file of the project: that file, from the project's root. */
  copyOf?: string;
}

/** @param edited The paths at which either side has something of the user's. */
export function remakeable(changes: readonly Change[], edited: Iterable<string> = []): Change[] {
  const spared = new Set(edited);
  return changes.map((change) => (spared.has(change.path) ? change : { ...change, isRemakeable: true }));
}

export interface Plan {
  /** The command that made it, for messages. */
  command: string;
  changes: readonly Change[];
  head?: HeadMove;
  nested?: NestedMove[];
  staging?: Staging;
  /** It overwrites something that exists nowhere else, so its history entry is kept for good. */
  overwritesEdits?: boolean;
  /** Neither it nor any command before it can be undone. */
  isFinal?: boolean;
  /** The history entry that it takes back. */
  undoes?: number;
}

/** The path from the project's root. */
export function nameOf(place: Place): string {
  return place.root === TOP ? place.path : `${place.root}/${place.path}`;
}

/** Gives the tree that a place is in. It holds while no directory is replaced. */
export function treesOf(project: string): (place: Place) => DiskTree {
  const trees = new Map<string, DiskTree>();
  return ({ root, path: file }) => {
    if (root !== STATE_DIRECTORY) return once(trees, root, () => new DiskTree(path.join(project, root)));
    const note = file.split('/')[0]!;
    return once(trees, `/${note}`, () => new DiskTree(holderOfNote(project, note)));
  };
}

export const fileOf = (project: string, place: Place): string => treesOf(project)(place).fileAt(place.path);

export function referToPlace(project: string, place: Place): FileState | undefined {
  return treesOf(project)(place).refer(place.path);
}

/** The file or symlink that stands where the place needs a directory, as a path inside its root. */
export function blockerOf(project: string, place: Place): string | undefined {
  return treesOf(project)(place).blockerOf(place.path);
}

function faultOf({ root, path: treePath }: Place): string | undefined {
  if (process.platform === 'win32' && isUnfitForWindows(treePath)) return 'is not a name that Windows allows';
  if (root !== TOP) return pathFault(root) ?? pathFault(treePath);
  return pathFault(treePath) ?? placeFault(treePath);
}

const filesBelow = (project: string, directory: string): string[] =>
  [...walk(project, directory)].flatMap(([name, entry]) => (entry.isDirectory() ? [] : name));

/** The file that would still stand where `change` needs a directory, or inside a directory that it replaces. */
function obstacleTo(
  change: Change,
  project: string,
  tree: DiskTree,
  outcome: ReadonlyMap<string, boolean>,
): string | undefined {
  const stays = (name: string): boolean =>
    ![name, ...ancestorsOf(name).filter(isGitDirectory)].some((each) => outcome.get(each) === false);
  const written = ancestorsOf(nameOf(change)).find((name) => outcome.get(name));
  const onDisk = tree.blockerOf(change.path);
  if (written !== undefined || onDisk !== undefined)
    return written ?? [nameOf({ root: change.root, path: onDisk! })].find(stays);
  const isDirectory = !change.before && lstatIfPresent(tree.fileAt(change.path))?.isDirectory();
  return isDirectory ? filesBelow(project, nameOf(change)).find(stays) : undefined;
}

/** Throws unless every change can be made as planned, inside its root. */
export function checkPlan({ changes, nested = [] }: Plan, project: string): void {
  const outcome = new Map(changes.map((change) => [nameOf(change), change.after !== undefined]));
  for (const { folder, after } of nested) if (!after) outcome.set(`${ENGINE}/${folder}/.git`, false);
  const treeOf = treesOf(project);
  for (const change of changes) {
    const [name, tree, fault] = [nameOf(change), treeOf(change), faultOf(change)];
    if (fault) throw new UserError(`${name} ${fault}. Nothing was changed.`);
    const isAsFound = change.before
      ? tree.blockerOf(change.path) === undefined && isStill(tree.fileAt(change.path), change.before)
      : !tree.refer(change.path);
    if (!isAsFound) {
      throw new UserError(`${name} changed while forge was working. Nothing was changed.`, {
        hint: 'Run the command again.',
      });
    }
    const obstacle = change.after && obstacleTo(change, project, tree, outcome);
    if (obstacle) {
      throw new UserError(`${name} cannot be written, because ${obstacle} is in the way. Nothing was changed.`, {
        hint: 'forge neither follows a symlink nor removes what it did not plan to. Move it away.',
      });
    }
  }
}

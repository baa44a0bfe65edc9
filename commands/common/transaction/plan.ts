import fs from 'node:fs';
import path from 'node:path';
import { UserError } from 'mach-forge';
import { type FileState, isSame, lstatIfPresent } from '../file-state.js';
import { ancestorsOf, blockingAncestor, pathFault, readInTree } from '../tree-paths.js';

export interface Place {
  /** A directory of the project, such as `engine`. It may be a symlink; nothing below it is followed. */
  root: string;
  path: string;
}

export interface Change extends Place {
  /** What the planner found there. */
  before: FileState | undefined;
  after: FileState | undefined;
}

export interface Plan {
  /** The command that made it, for messages. */
  command: string;
  changes: readonly Change[];
  /** It overwrites something that exists nowhere else, so its history entry is kept for good. */
  overwritesEdits?: boolean;
  /** The history entry that it takes back. */
  undoes?: number;
}

/** The path from the project's root. */
export function nameOf(place: Place): string {
  return `${place.root}/${place.path}`;
}

export function readPlace(project: string, place: Place): FileState | undefined {
  return readInTree(path.join(project, place.root), place.path);
}

/** The file or symlink that stands where the place needs a directory, as a path inside its root. */
export function blockerOf(project: string, place: Place): string | undefined {
  return blockingAncestor(path.join(project, place.root), place.path);
}

function filesBelow(project: string, name: string): string[] {
  if (!lstatIfPresent(path.join(project, name))?.isDirectory()) return [name];
  return fs.readdirSync(path.join(project, name)).flatMap((child) => filesBelow(project, `${name}/${child}`));
}

/** The file that would still stand where `change` needs a directory, or inside a directory that it replaces. */
function obstacleTo(change: Change, project: string, outcome: ReadonlyMap<string, boolean>): string | undefined {
  const stays = (name: string): boolean => outcome.get(name) !== false;
  const written = ancestorsOf(nameOf(change)).find((name) => outcome.get(name));
  const onDisk = blockerOf(project, change);
  if (written !== undefined || onDisk !== undefined) return written ?? [`${change.root}/${onDisk}`].find(stays);
  const isDirectory = lstatIfPresent(path.join(project, nameOf(change)))?.isDirectory();
  return isDirectory ? filesBelow(project, nameOf(change)).find(stays) : undefined;
}

/** Throws unless every change can be made as planned, inside its root. */
export function checkPlan({ changes }: Plan, project: string): void {
  const outcome = new Map(changes.map((change) => [nameOf(change), change.after !== undefined]));
  for (const change of changes) {
    const name = nameOf(change);
    const fault = pathFault(change.root) ?? pathFault(change.path);
    if (fault) throw new UserError(`${name} ${fault}. Nothing was changed.`);
    if (!isSame(readPlace(project, change), change.before)) {
      throw new UserError(`${name} changed while forge was working. Nothing was changed.`, {
        hint: 'Run the command again.',
      });
    }
    const obstacle = change.after && obstacleTo(change, project, outcome);
    if (obstacle) {
      throw new UserError(`${name} cannot be written, because ${obstacle} is in the way. Nothing was changed.`, {
        hint: 'forge neither follows a symlink nor removes what it did not plan to. Move it away.',
      });
    }
  }
}

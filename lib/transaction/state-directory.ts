// Where forge keeps its state. What can be made again is in .forge/. The rest must outlive `git clean -xdf`, and so is
// in git's own directories: what is known of the engine in the engine's, and the history in the project's. Where there
// is no such directory it is in .forge/ too, as all of it was in the first release. What lies there counts, and moves.
import fs from 'node:fs';
import path from 'node:path';
import { literal, type LiteralSchema } from 'valibot';
import { blobId } from '../files/file-state.js';
import { toTreePath } from '../files/machine-paths.js';
import { isWithin, pathFault } from '../files/tree-paths.js';
import { enclosingRepository, gitDirectoryOf } from '../git/git.js';

/** In the project's root. As the root of a change, it stands for wherever the notes on the engine are. */
export const STATE_DIRECTORY = '.forge';
export const ENGINE = 'engine';

/** Why a path from the top of a project must not be written, if it must not. The top itself may be named. */
export const placeFault = (treePath: string): string | undefined =>
  isWithin(treePath.toLowerCase(), STATE_DIRECTORY)
    ? `leads into ${STATE_DIRECTORY}`
    : treePath
      ? pathFault(treePath)
      : undefined;

/** Every file there carries the version of its format. */
export function formatVersion<const Version extends number>(version: Version): LiteralSchema<Version, string> {
  return literal(version, `is not ${version}, so another version of forge wrote this file`);
}

export function createStateDirectory(project: string): string {
  const directory = path.join(project, STATE_DIRECTORY);
  const ignoreFile = path.join(directory, '.gitignore');
  fs.mkdirSync(directory, { recursive: true });
  // It is empty if a run was killed between creating and filling it.
  if (!fs.statSync(ignoreFile, { throwIfNoEntry: false })?.size) fs.writeFileSync(ignoreFile, '*\n');
  return directory;
}

/** For what a planner prepares on disk. It is cleared whenever the lock is taken or released. */
export function scratchOf(project: string): string {
  return path.join(project, STATE_DIRECTORY, 'scratch');
}

/** For the history, and all else that may hold the only copy of something. */
export function safeOf(project: string): string {
  const top = enclosingRepository(project);
  const git = top && gitDirectoryOf(top);
  if (!git) return path.join(project, STATE_DIRECTORY);
  const folder = toTreePath(top, fs.realpathSync(project));
  return path.join(git, 'forge', ...(folder ? ['projects', folder, STATE_DIRECTORY] : []));
}

export function notesOf(project: string): string {
  const git = gitDirectoryOf(path.join(project, ENGINE));
  return git ? path.join(git, 'forge-engine') : path.join(project, STATE_DIRECTORY);
}

/** Where the .git of a nested repository waits while that is not in the engine's tree. */
export const parkingOf = (engine: string, name: string): string =>
  path.join(gitDirectoryOf(engine) ?? path.join(engine, '.git'), 'forge-parked', name);

export const parkedName = (folder: string): string => blobId(Buffer.from(folder)).slice(0, 16);

const holderOf = (project: string, name: string, home: (project: string) => string): string =>
  fs.existsSync(path.join(project, STATE_DIRECTORY, name)) ? path.join(project, STATE_DIRECTORY) : home(project);

export const inSafe = (project: string, name: string): string => path.join(holderOf(project, name, safeOf), name);

/** The directory that has this note on the engine, or is to have it. */
export const holderOfNote = (project: string, name: string): string => holderOf(project, name, notesOf);

export const noteFile = (project: string, name: string): string => path.join(holderOfNote(project, name), name);

/** A name for a directory of files that forge has taken out of the tree, and must not delete. */
export function rescueDirectory(project: string, kind: string = 'rescued'): string {
  fs.mkdirSync(safeOf(project), { recursive: true });
  return path.join(safeOf(project), `${kind}-${Date.now()}`);
}

export const RESCUED = /^(rescued|replaced-engine)-\d+$/;

export const hasHistory = (project: string): boolean =>
  ['history', 'pending', 'rehearsal.json'].some((name) => fs.existsSync(inSafe(project, name)));

/** Removes the directory if it has only what taking the lock makes, and nobody holds that. */
export function removeIfUnused(project: string): void {
  const directory = path.join(project, STATE_DIRECTORY);
  try {
    if (fs.readdirSync(directory).some((name) => name !== 'lock' && name !== '.gitignore')) return;
    fs.rmdirSync(path.join(directory, 'lock'));
    fs.rmSync(path.join(directory, '.gitignore'));
    fs.rmdirSync(directory);
  } catch {
    // Another forge has just arrived, and will tidy up in its turn.
  }
}

import fs from 'node:fs';
import path from 'node:path';
import { literal, type LiteralSchema } from 'valibot';
import { isWithin, pathFault } from '../files/tree-paths.js';

/** forge's own state, in the project's root. */
export const STATE_DIRECTORY = '.forge';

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

/** A name for a directory of files that forge has taken out of the tree, and must not delete. */
export function rescueDirectory(project: string): string {
  return path.join(project, STATE_DIRECTORY, `rescued-${Date.now()}`);
}

export function hasStateDirectory(project: string): boolean {
  return fs.existsSync(path.join(project, STATE_DIRECTORY));
}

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

// Absolute paths of this machine.
import path from 'node:path';
import { isWithin } from './tree-paths.js';

export const withSlashes = (file: string): string => file.replaceAll(path.sep, '/');

/** A file of this machine, as a path from `top`. */
export const toTreePath = (top: string, file: string): string => withSlashes(path.relative(top, file));

/** By their text alone, which is many times quicker than `isInside`. Both must be normalised. */
export const isBelow = (file: string, directory: string): boolean => file.startsWith(directory + path.sep);

/** Whether it is `directory` or lies below it. On Windows letter case does not count, and another drive is outside. */
export function isInside(file: string, directory: string): boolean {
  const way = toTreePath(directory, file);
  return !isWithin(way, '..') && !path.isAbsolute(way);
}

/** For a message: from the current directory, if it lies below that. */
export function shownPath(cwd: string, directory: string): string {
  return (isInside(directory, cwd) && path.relative(cwd, directory)) || directory;
}

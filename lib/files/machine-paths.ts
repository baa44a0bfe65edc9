// Absolute paths of this machine.
import path from 'node:path';
import { isWithin, toTreePath } from './tree-paths.js';

/** Whether it is `directory` or lies below it. On Windows letter case does not count, and another drive is outside. */
export function isInside(file: string, directory: string): boolean {
  const way = toTreePath(directory, file);
  return !isWithin(way, '..') && !path.isAbsolute(way);
}

/** For a message: from the current directory, if it lies below that. */
export function shownPath(cwd: string, directory: string): string {
  return (isInside(directory, cwd) && path.relative(cwd, directory)) || directory;
}

// Paths inside a tree are relative, and have forward slashes on every platform.
import fs from 'node:fs';
import path from 'node:path';
import { type FileState, lstatIfPresent, readState, referTo } from './file-state.js';
import { isSpeltOtherwise } from './platform.js';

// NTFS ignores dots and spaces at the end of a name, and also knows .git as git~1. HFS+ ignores some code points.
const GIT_DIRECTORY = /^(\.git|git~1)[. ]*(:|$)/i;
const IGNORED_BY_HFS = /[\u200c-\u200f\u202a-\u202e\u206a-\u206f\ufeff]/g;
const PLAINLY_SAFE = /^\w[\w.-]*(\/\w[\w.-]*)*$/;
const LONGEST_NAME = 255;
const LONGEST_PATH = 4096;

/** Why a file must not be written at this path, if it must not. The answer is the same on every platform. */
export function pathFault(treePath: string): string | undefined {
  if (treePath.length <= LONGEST_NAME && PLAINLY_SAFE.test(treePath)) return undefined;
  const parts = treePath.split(/[\\/]/);
  if (/^([\\/]|[A-Za-z]:[\\/])/.test(treePath) || parts.includes('..')) return 'leads outside the tree';
  if (parts.some((part) => GIT_DIRECTORY.test(part.replace(IGNORED_BY_HFS, '')))) return 'leads into .git';
  if (treePath.length > LONGEST_PATH || parts.some((part) => Buffer.byteLength(part) > LONGEST_NAME))
    return 'is too long';
  const isOdd = treePath.includes('\0') || treePath.split('/').some((part) => part === '' || part === '.');
  return isOdd ? 'is not the path of a file' : undefined;
}

/** The same for a name that came as bytes. */
export const foreignPathFault = (treePath: string): string | undefined =>
  treePath.includes('\ufffd') ? 'has a name that is not UTF-8' : pathFault(treePath);

/** `a/b/c` gives `a` and `a/b`. */
export function ancestorsOf(treePath: string): string[] {
  const ancestors: string[] = [];
  for (let end = 0; (end = treePath.indexOf('/', end + 1)) > 0;) ancestors.push(treePath.slice(0, end));
  return ancestors;
}

/** `a/b/c` gives `a/b`, and `a` gives the root, which is the empty path. */
export const parentOf = (treePath: string): string => treePath.slice(0, Math.max(treePath.lastIndexOf('/'), 0));

/** Whether the path is `directory` or lies below it. */
export function isWithin(treePath: string, directory: string): boolean {
  return directory === '' || treePath === directory || treePath.startsWith(`${directory}/`);
}

export const isInAny = (path: string, scopes: readonly string[]): boolean =>
  scopes.some((scope) => isWithin(path, scope));

/** A path below `directory`, as seen from there. */
export const below = (directory: string, treePath: string): string =>
  treePath.slice(directory ? directory.length + 1 : 0);

/** As git and Python sort them. JavaScript's own order differs only for surrogates, and is many times quicker. */
export function inByteOrder(texts: readonly string[]): string[] {
  if (!texts.some((each) => /[\ud800-\udfff]/.test(each))) return texts.toSorted();
  return texts.toSorted((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b)));
}

/** `a` and `b` give `a/b`. Either may be the root. */
export const joinPaths = (parent: string, child: string): string =>
  parent && child ? `${parent}/${child}` : parent + child;

/** A file of this machine, as a path from `top`. */
export const toTreePath = (top: string, file: string): string => path.relative(top, file).replaceAll(path.sep, '/');

export interface Walk {
  /** Leaves out a directory unread. */
  skips?: (directory: string) => boolean;
  /** Is shown each other directory with the names in it, and may leave it out. */
  enters?: (directory: string, names: readonly string[]) => boolean;
}

/** A tree on disk. No symlink below its root is followed: what lies beyond one is not in the tree. */
export class DiskTree {
  /** Found to be real ones, and not looked at again. */
  private readonly directories = new Set(['']);

  constructor(private readonly root: string) {}

  fileAt(treePath: string): string {
    return `${this.root}/${treePath}`;
  }

  /** The first ancestor that is on disk as something other than a directory: a file, or a symlink to anywhere. */
  blockerOf(treePath: string): string | undefined {
    if (this.hasParentOf(treePath)) return undefined;
    for (const ancestor of ancestorsOf(treePath).filter((each) => !this.directories.has(each))) {
      const stats = lstatIfPresent(this.fileAt(ancestor));
      if (!stats?.isDirectory()) return stats && ancestor;
      this.directories.add(ancestor);
    }
    return undefined;
  }

  /** Whether the directory of this path has been seen. */
  hasParentOf(treePath: string): boolean {
    return this.directories.has(parentOf(treePath));
  }

  isDirectory(treePath: string): boolean {
    if (this.directories.has(treePath)) return true;
    return this.blockerOf(treePath) === undefined && lstatIfPresent(this.fileAt(treePath))?.isDirectory() === true;
  }

  /** The files and symlinks at or below a path, but for those in any .git. */
  filesBelow(treePath: string, { skips, enters }: Walk = {}): string[] {
    const files: string[] = [];
    const visit = (each: string, kind: fs.Dirent | fs.Stats | undefined): void => {
      if (kind?.isFile() || kind?.isSymbolicLink()) files.push(each);
      if (!kind?.isDirectory() || skips?.(each)) return;
      const entries = fs.readdirSync(this.fileAt(each), { withFileTypes: true });
      const names = entries.map(({ name }) => name);
      if (enters?.(each, names) === false) return;
      this.directories.add(each);
      for (const entry of entries) if (entry.name !== '.git') visit(joinPaths(each, entry.name), entry);
    };
    if (this.blockerOf(treePath) === undefined) visit(treePath, lstatIfPresent(this.fileAt(treePath)));
    return files;
  }

  read(treePath: string): FileState | undefined {
    return this.mayHave(treePath) ? readState(this.fileAt(treePath)) : undefined;
  }

  refer(treePath: string, isDisposable?: boolean): FileState | undefined {
    return this.mayHave(treePath) ? referTo(this.fileAt(treePath), isDisposable) : undefined;
  }

  private mayHave(treePath: string): boolean {
    return this.blockerOf(treePath) === undefined && !isSpeltOtherwise(this.fileAt(treePath));
  }
}

/** Reads each file once, so that a plan rests on one view of the disk. */
export function cachedReader(tree: DiskTree): (treePath: string) => FileState | undefined {
  const states = new Map<string, FileState | undefined>();
  return (treePath) => (states.has(treePath) ? states : states.set(treePath, tree.read(treePath))).get(treePath);
}

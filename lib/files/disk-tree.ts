// A tree on disk, and the one way to walk it.
import fs from 'node:fs';
import { type FileState, lstatIfPresent, readState, referTo } from './file-state.js';
import { withSlashes } from './machine-paths.js';
import { isSpeltOtherwise } from './platform.js';
import { statOf } from './stamps.js';
import { ancestorsOf, joinPaths, parentOf } from './tree-paths.js';

export interface Walk {
  /** Leaves out a directory unread. */
  skips?: (directory: string) => boolean;
  /** Is shown each other directory with the names in it, and may leave it out. */
  enters?: (directory: string, names: readonly string[]) => boolean;
}

/** All that lies below a directory of `root`, each directory before what is in it. No symlink is followed. */
export function* walk(
  root: string,
  directory: string,
  options: Walk = {},
): Generator<[treePath: string, entry: fs.Dirent]> {
  if (options.skips?.(directory)) return;
  const entries = fs.readdirSync(`${root}/${directory}`, { withFileTypes: true });
  if (
    options.enters?.(
      directory,
      entries.map(({ name }) => name),
    ) === false
  )
    return;
  for (const entry of entries) {
    const each = joinPaths(directory, entry.name);
    yield [each, entry];
    if (entry.isDirectory()) yield* walk(root, each, options);
  }
}

export const isGitDirectory = (treePath: string): boolean => treePath === '.git' || treePath.endsWith('/.git');

/** The paths of all files and directories below one that may be absent, also beyond symlinks. */
export const namesBelow = (directory: string): string[] =>
  statOf(directory)?.isDirectory()
    ? fs.readdirSync(directory, { recursive: true, encoding: 'utf8' }).map(withSlashes)
    : [];

/** No symlink below its root is followed: what lies beyond one is not in the tree. */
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
    const isFile = (kind: fs.Dirent | fs.Stats): boolean => kind.isFile() || kind.isSymbolicLink();
    const stats = this.blockerOf(treePath) === undefined ? lstatIfPresent(this.fileAt(treePath)) : undefined;
    if (!stats?.isDirectory()) return stats && isFile(stats) ? [treePath] : [];
    const files: string[] = [];
    this.directories.add(treePath);
    for (const [each, entry] of walk(this.root, treePath, {
      enters,
      skips: (name) => isGitDirectory(name) || skips?.(name) === true,
    })) {
      if (entry.isDirectory()) this.directories.add(each);
      else if (isFile(entry) && entry.name !== '.git') files.push(each);
    }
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

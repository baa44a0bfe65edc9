// Paths inside a tree are relative, and have forward slashes on every platform.
import path from 'node:path';
import { type FileState, lstatIfPresent, readState } from './file-state.js';

// NTFS ignores dots and spaces at the end of a name, and also knows .git as git~1. HFS+ ignores some code points.
const GIT_DIRECTORY = /^(\.git|git~1)[. ]*(:|$)/i;
const IGNORED_BY_HFS = /[\u200c-\u200f\u202a-\u202e\u206a-\u206f\ufeff]/g;
const LONGEST_NAME = 255;
const LONGEST_PATH = 4096;

/** Why a file must not be written at this path, if it must not. The answer is the same on every platform. */
export function pathFault(treePath: string): string | undefined {
  const parts = treePath.split(/[\\/]/);
  if (/^([\\/]|[A-Za-z]:[\\/])/.test(treePath) || parts.includes('..')) return 'leads outside the tree';
  if (parts.some((part) => GIT_DIRECTORY.test(part.replace(IGNORED_BY_HFS, '')))) return 'leads into .git';
  if (treePath.length > LONGEST_PATH || parts.some((part) => Buffer.byteLength(part) > LONGEST_NAME))
    return 'is too long';
  const isOdd = treePath.includes('\0') || treePath.split('/').some((part) => part === '' || part === '.');
  return isOdd ? 'is not the path of a file' : undefined;
}

/** `a/b/c` gives `a` and `a/b`. */
export function ancestorsOf(treePath: string): string[] {
  return [...treePath.matchAll(/\//g)].map(({ index }) => treePath.slice(0, index));
}

/** The first ancestor that is on disk as something other than a directory: a file, or a symlink to anywhere. */
export function blockingAncestor(root: string, treePath: string): string | undefined {
  return ancestorsOf(treePath).find((each) => lstatIfPresent(path.join(root, each))?.isDirectory() === false);
}

/** Never follows a symlink below `root`: what lies beyond one is not in the tree. */
export function readInTree(root: string, treePath: string): FileState | undefined {
  return blockingAncestor(root, treePath) === undefined ? readState(path.join(root, treePath)) : undefined;
}

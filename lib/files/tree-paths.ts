// Paths inside a tree are relative, and have forward slashes on every platform.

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

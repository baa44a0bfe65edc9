// One text for the commits of all of an engine's repositories: the top one's, and then FOLDER=COMMIT for nested ones.
// For an engine of one repository it is just the commit.
import { ancestorsOf } from '../../files/tree-paths.js';

/** By folder. An empty commit says that the folder is no repository. */
export type Commits = ReadonlyMap<string, string>;

export function baseName(top: string, nested: Iterable<readonly [folder: string, commit: string]>): string {
  const words = [...nested].map(([folder, commit]) => `${folder.replace(/[%\s="\\]/g, encodeURIComponent)}=${commit}`);
  return [top, ...words.sort()].join(' ');
}

export function parseBaseName(name: string): { top: string; nested: Commits } {
  const words = name.split(' ');
  const pairs = words
    .map((word) => /^(.+?)\/?=(.*)$/s.exec(word))
    .flatMap((pair) => (pair ? [[unescaped(pair[1]!), pair[2]!] as const] : []));
  return { top: words.filter((word) => word.indexOf('=') < 1).join(' '), nested: new Map(pairs) };
}

const unescaped = (text: string): string =>
  text.replace(/(%[\dA-F]{2})+/g, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());

/** The innermost of these repositories that holds a path. The top one is the empty path. */
export const holderAmong = (nested: Commits, path: string): string =>
  (nested.size > 0 && ancestorsOf(path).findLast((folder) => nested.get(folder))) || '';

/** Whether the top repository, and those that hold these paths, have the same commit in both. */
export function isSameBase(a: string, b: string, paths: Iterable<string>): boolean {
  if (a === b) return true;
  const [first, second] = [parseBaseName(a), parseBaseName(b)];
  const commitFor = ({ nested }: typeof first, path: string): string | undefined =>
    nested.get(holderAmong(nested, path));
  return first.top === second.top && [...paths].every((path) => commitFor(first, path) === commitFor(second, path));
}

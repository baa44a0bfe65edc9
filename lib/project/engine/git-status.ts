// Which files of the engine differ from HEAD, as git sees it.
import { DiskTree, walk } from '../../files/disk-tree.js';
import { lstatIfPresent } from '../../files/file-state.js';
import { isWithin } from '../../files/tree-paths.js';
import { gitFields, pathspecsOver } from '../../git/git.js';
import { type Engine, noCommitIn } from './engine.js';

export const UNTRACKED = '??';

export interface EngineChanges {
  head: string;
  /** The two letters of `git status --short` for each file. */
  files: Map<string, string>;
  /** Untracked directories with a git repository of their own, whose files git does not list. */
  repositories: string[];
}

type Known = Pick<ReadonlySet<string>, 'has'>;

export interface ChangesOptions {
  /** Only these files and directories. */
  within?: readonly string[];
  /** Files that count whatever git ignores. It is asked once git has been started. */
  known?: () => Promise<Known>;
  /** Lets git save what it has learnt, so that the next look is quicker. */
  refreshesIndex?: boolean;
}

/** How many fields stand before the path, by the kind of line. */
const FIELDS = { '1': 8, u: 10, '?': 1 } as const;

/** The files below a directory, or nothing at the first that is not known. */
function knownBelow(engine: Engine, directory: string, known: Known): string[] | undefined {
  const files: string[] = [];
  for (const [path, entry] of walk(engine.directory, directory)) {
    if (entry.isDirectory()) continue;
    if (!known.has(path)) return undefined;
    files.push(path);
  }
  return files;
}

async function untrackedIn(engine: Engine, directories: string[], known: Known): Promise<string[]> {
  const listed = directories.map((directory) =>
    directory.includes('\ufffd') ? [directory] : knownBelow(engine, directory, known),
  );
  const others = directories.filter((_, index) => !listed[index]);
  const args = ['ls-files', '-z', '--others', '--exclude-standard', '--', ...pathspecsOver(others)];
  const found = others.length > 0 ? await gitFields(engine.git, args) : [];
  return [...listed.flatMap((files) => files ?? []), ...found];
}

export async function readChanges(engine: Engine, options: ChangesOptions = {}): Promise<EngineChanges> {
  const { within = [''], refreshesIndex } = options;
  // Asking for every untracked file would bypass git's cache of them, so directories are opened afterwards.
  const flags = [
    '--branch',
    '--no-ahead-behind',
    '--no-renames',
    '--untracked-files=normal',
    '--ignore-submodules=all',
  ];
  const [lines, known] = await Promise.all([
    gitFields(engine.git, ['status', '--porcelain=v2', '-z', ...flags, '--', ...pathspecsOver(within)], {
      env: refreshesIndex ? {} : { GIT_OPTIONAL_LOCKS: '0' },
    }),
    options.known?.(),
  ]);
  const head = lines.find((line) => line.startsWith('# branch.oid '))!.split(' ')[2]!;
  if (head === '(initial)') throw noCommitIn(engine);

  const files = new Map<string, string>();
  const directories: string[] = [];
  const disk = new DiskTree(engine.directory);
  const add = (path: string, code: string): void => {
    if (!files.has(path) && within.some((each) => isWithin(path, each))) files.set(path, code);
  };
  for (const line of lines.filter((each) => each[0]! in FIELDS)) {
    const path = line
      .split(' ')
      .slice(FIELDS[line[0] as keyof typeof FIELDS])
      .join(' ');
    if (path.endsWith('/')) directories.push(path.slice(0, -1));
    else add(path, line[0] === '?' ? UNTRACKED : line.slice(2, 4).replaceAll('.', ' '));
    // git does not mention a directory that has taken a file's place.
    const isReplaced = files.get(path)?.includes('D') && disk.blockerOf(path) === undefined;
    if (isReplaced && lstatIfPresent(disk.fileAt(path))?.isDirectory()) directories.push(path);
  }
  const untracked = await untrackedIn(engine, directories, known ?? new Set());
  for (const path of untracked.filter((each) => !each.endsWith('/'))) add(path, UNTRACKED);
  return { head, files, repositories: untracked.filter((each) => each.endsWith('/')) };
}

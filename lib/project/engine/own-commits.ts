// Which commits at a repository's HEAD were made there, and not fetched.
import { gitDirectoryOf, gitFileText, gitLine } from '../../git/git.js';
import type { Engine } from './engine.js';
import { marksIn } from './patch-marks.js';

/** How the reflog names what makes a commit, and does not just go to one. */
const MAKES_COMMIT =
  /^(commit|am|cherry-pick|revert)\b|^[^:]*\((pick|squash|fixup|reword|edit|continue)\):|: Merge made/;

/** FETCH_HEAD may list more than fit on a command line. */
const MOST_FETCHED = 20;

export interface OwnCommits {
  /** The commit below them. Empty if there is none. */
  base: string;
  /** What shows that they were made from patches, if anything does. */
  sign?: 'mark' | 'am';
}

async function ask({ git }: Engine, ...args: string[]): Promise<string[]> {
  return (await gitLine(git, args, { accept: [0, 128] })).split('\n').filter(Boolean);
}

/** The nearest commit, from HEAD down, that is known to have come from elsewhere. */
export async function nearestFetched(repository: Engine, head: string, noted?: string): Promise<string | undefined> {
  const { directory } = repository;
  const fetched = gitFileText(`${gitDirectoryOf(directory)}/FETCH_HEAD`).match(/^[\da-f]+(?=\t\t)/gm) ?? [];
  const known = [
    '--remotes',
    '--tags',
    ...marksIn(directory),
    ...fetched.slice(0, MOST_FETCHED),
    ...(noted ? [noted] : []),
  ];
  const walk = ['rev-list', '--ignore-missing', '--first-parent', '--parents'];
  const lowest = (await ask(repository, ...walk, head, '--not', ...known, '--')).at(-1);
  return lowest ? lowest.split(' ')[1] : head;
}

/** Nothing unless HEAD is above a mark. One that was left behind by a move to a newer upstream does not count. */
export async function markedBase(repository: Engine, head: string): Promise<string | undefined> {
  const marks = marksIn(repository.directory);
  if (marks.length === 0 || marks.includes(head)) return undefined;
  const base = await nearestFetched(repository, head);
  return base !== head && marks.includes(base ?? '') ? base : undefined;
}

/**
 * Nothing if HEAD was fetched.
 *
 * @param noted An earlier HEAD that was upstream's.
 */
export async function ownCommitsAt(repository: Engine, head: string, noted?: string): Promise<OwnCommits | undefined> {
  const marked = await markedBase(repository, head);
  if (marked) return { base: marked, sign: 'mark' };
  const log = await ask(repository, 'log', '--walk-reflogs', '--no-show-signature', '--format=%H %gs', 'HEAD', '--');
  if (log.length === 0) {
    const base = await nearestFetched(repository, head, noted);
    return base === head ? undefined : { base: base ?? noted ?? '' };
  }
  const end = noted ? log.findIndex((line) => line.startsWith(noted)) : -1;
  const entries = (end < 0 ? log : log.slice(0, end)).map((line) => line.split(/ (.*)/));
  const made = new Map(entries.flatMap(([id, how = '']) => (MAKES_COMMIT.test(how) ? [[id!, how] as const] : [])));
  if (!made.has(head)) return undefined;
  const line = await ask(repository, 'rev-list', '--first-parent', `--max-count=${made.size + 1}`, head, '--');
  const base = line.find((id) => !made.has(id));
  const own = base ? line.slice(0, line.indexOf(base)) : line;
  const applied = own.findLastIndex((id) => /^am\b/.test(made.get(id)!));
  return applied < 0 ? { base: base ?? '' } : { base: base ?? line[applied + 1] ?? '', sign: 'am' };
}

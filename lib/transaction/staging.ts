// git's index as a part of a transaction. A new one is built aside and arrives by a rename, so it is never half
// written, and a git that is killed leaves no lock on the real one.
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type CommandContext, UserError } from 'mach-forge';
import { stampAt } from '../files/file-state.js';
import { rename } from '../files/platform.js';
import {
  findCommit,
  type Git,
  gitFields,
  gitIn,
  type GitOptions,
  gitPath,
  nulEnded,
  pathspecsOver,
} from '../git/git.js';

/** A mode and a blob's id, as a fingerprint has them. `null` is no entry. */
export type IndexEntry = string | null;

export interface Staged {
  path: string;
  /** Absent: the file as it is on disk afterwards. */
  entry?: IndexEntry;
}

/** What the index is to hold for some paths. */
export interface Staging {
  /** The repository's work tree, as a directory of the project. */
  root: string;
  paths: readonly Staged[];
}

/** What HEAD was, and what the index held for the same paths, before. */
export type FormerStaging = { root: string; head?: string; paths: Required<Staged>[] };

export const STEADY = { ignoresInterrupts: true };
export const UNHIDE =
  'Widen the sparse checkout, or run `git update-index` with --no-assume-unchanged or --no-skip-worktree.';
const NEW_INDEX = 'forge-index-';
/** An editor runs `git status` whenever files change, and that writes the index too. */
const ATTEMPTS = 4;
const PAUSE_MILLISECONDS = 150;

/** Gives a copy of the index that `edit` has changed through the options it is given. */
export async function buildIndex(index: string, edit: (options: GitOptions) => Promise<void>): Promise<string> {
  const directory = path.dirname(index);
  for (const name of fs.readdirSync(directory).filter((each) => each.startsWith(NEW_INDEX)))
    fs.rmSync(path.join(directory, name), { force: true });
  const built = path.join(directory, NEW_INDEX + process.pid);
  try {
    // From the old index git learns which files it need not read again.
    if (fs.existsSync(index)) fs.cpSync(index, built, { preserveTimestamps: true });
    await edit({ ...STEADY, env: { GIT_INDEX_FILE: built } });
    return built;
  } catch (error) {
    fs.rmSync(built, { force: true });
    throw error;
  }
}

export interface Index {
  /** Those of a merge in conflict are left out. */
  entries: Map<string, string>;
  /** The files whose changes git has been told not to see: by assume-unchanged, skip-worktree or a sparse checkout. */
  hidden: string[];
}

/** Every entry at or below these paths, and perhaps others. */
export async function readIndex(git: Git, paths: readonly string[], options: GitOptions = {}): Promise<Index> {
  const index: Index = { entries: new Map(), hidden: [] };
  const args = ['ls-files', '--stage', '-v', '-z', '--', ...pathspecsOver(paths)];
  for (const line of await gitFields(git, args, options)) {
    const tab = line.indexOf('\t');
    if (line[tab - 1] !== '0') continue;
    if (line[0] !== 'H') index.hidden.push(line.slice(tab + 1));
    index.entries.set(line.slice(tab + 1), line.slice(2, tab - 2));
  }
  return index;
}

/** The `hidden` of the whole index, in a fraction of the memory. */
export async function hiddenFiles(git: Git): Promise<string[]> {
  const lines = `\0${(await git(['ls-files', '-v', '-z'])).toString()}`;
  return [...lines.matchAll(/\0[Sa-z] ([^\0]+)/g)].map(([, file]) => file!);
}

/** The files in which HEAD differs from what it was. */
export async function committedSince(git: Git, head: string | undefined): Promise<Set<string>> {
  const now = await findCommit(git, 'HEAD', STEADY);
  if (now === undefined || now === head) return new Set();
  const args = head ? ['diff-tree', '--no-renames', head, now] : ['ls-tree', now];
  return new Set(await gitFields(git, [args[0]!, '-r', '-z', '--name-only', ...args.slice(1), '--'], STEADY));
}

/** Those of the paths whose staged content is neither committed nor on disk, and so exists in the index alone. */
export async function onlyStagedAmong(git: Git, { paths }: Staging): Promise<string[]> {
  const names = new Set(paths.map((each) => each.path));
  const args = ['status', '--porcelain', '-z', '--no-renames', '-uno', '--', ...pathspecsOver([...names])];
  const lines = await gitFields(git, args, { env: { GIT_OPTIONAL_LOCKS: '0' } });
  return lines.flatMap((line) => (/^[AMT][MTD]/.test(line) && names.has(line.slice(3)) ? line.slice(3) : []));
}

/** What the index holds for the same paths now. */
export async function stagedNow(git: Git, staged: readonly Staged[]): Promise<Required<Staged>[]> {
  const paths = staged.map((each) => each.path);
  const { entries } = await readIndex(git, paths, STEADY);
  return paths.map((each) => ({ path: each, entry: entries.get(each) ?? null }));
}

/** @param current What `stagedNow` gives for `wanted`. */
export async function stageInIndex(
  git: Git,
  directory: string,
  wanted: readonly Staged[],
  current: readonly Staged[],
): Promise<void> {
  const given = wanted.filter(({ entry }, index) => entry !== undefined && entry !== current[index]!.entry);
  const fromDisk = wanted.filter(({ entry }) => entry === undefined).map((each) => each.path);
  if (given.length + fromDisk.length === 0) return;
  const index = await gitPath(git, directory, 'index', STEADY);
  // Mode 0 removes an entry. Its id must be as long as the repository's.
  const removal = `0 ${current.find(({ entry }) => entry)?.entry!.split(' ')[1]}`;
  const lines = given.map((each) => `${each.entry ?? removal}\t${each.path}`);
  const edit = async (options: GitOptions): Promise<void> => {
    const update = (flag: string, input: string[]): Promise<unknown> =>
      git(['update-index', '--add', '--remove', '--replace', '-z', flag], { ...options, input: nulEnded(input) });
    if (fromDisk.length > 0) await update('--stdin', fromDisk);
    if (lines.length > 0) await update('--index-info', lines);
    // Such an entry says nothing of its file, which git's plumbing would take for changed.
    if (given.some(({ entry }) => entry))
      await git(['update-index', '-q', '--unmerged', '--refresh'], { ...options, accept: [0, 1] });
  };
  for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
    const stamp = stampAt(index);
    const built = await buildIndex(index, edit);
    if (!fs.existsSync(`${index}.lock`) && stampAt(index) === stamp)
      return fs.existsSync(built) ? rename(built, index) : undefined;
    fs.rmSync(built, { force: true });
    await sleep(PAUSE_MILLISECONDS);
  }
  throw new UserError(`Another git is changing the index of ${directory}.`, {
    hint: `Let it finish. If it is gone, remove ${index}.lock.`,
  });
}

/** Reads what the index holds for the paths, and gives that with the function that stages them. */
export async function prepareStaging(
  context: CommandContext,
  project: string,
  { root, paths }: Staging,
): Promise<{ former: FormerStaging; apply: () => Promise<void> }> {
  const directory = path.join(project, root);
  const git = gitIn(context, directory);
  const [current, head] = await Promise.all([stagedNow(git, paths), findCommit(git, 'HEAD', STEADY)]);
  return { former: { root, head, paths: current }, apply: () => stageInIndex(git, directory, paths, current) };
}

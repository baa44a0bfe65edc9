// git's index as a part of a transaction. A new one is built aside and arrives by a rename, so it is never half
// written, and a git that is killed leaves no lock on the real one.
import fs from 'node:fs';
import path from 'node:path';
import { UserError } from 'mach-forge';
import { type Git, gitFields, type GitOptions, gitPath, ignoredAmong, nulEnded, pathspecsOver } from '../git.js';

/** A mode and a blob's id, as a fingerprint has them. `null` is no entry. */
export type IndexEntry = string | null;

export interface Staged {
  path: string;
  /** Absent: the file as it is on disk afterwards, unless it is untracked and git ignores it. */
  entry?: IndexEntry;
}

/** What the index is to hold for some paths. */
export interface Staging {
  /** The repository's work tree, as a directory of the project. */
  root: string;
  paths: readonly Staged[];
}

export const STEADY = { ignoresInterrupts: true };
const NEW_INDEX = 'forge-index-';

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

/** Every entry at or below these paths, and perhaps others. Those of a merge in conflict are left out. */
export async function readEntries(
  git: Git,
  paths: readonly string[],
  options?: GitOptions,
): Promise<Map<string, string>> {
  const entries = new Map<string, string>();
  for (const line of await gitFields(git, ['ls-files', '--stage', '-z', '--', ...pathspecsOver(paths)], options)) {
    const tab = line.indexOf('\t');
    if (line[tab - 1] === '0') entries.set(line.slice(tab + 1), line.slice(0, tab - 2));
  }
  return entries;
}

/** What the index holds for the same paths now. */
export async function stagedNow(git: Git, staged: readonly Staged[]): Promise<Required<Staged>[]> {
  const paths = staged.map((each) => each.path);
  const entries = await readEntries(git, paths, STEADY);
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
  const untracked = wanted.filter(({ entry }, index) => entry === undefined && current[index]!.entry === null);
  const [index, ignored] = await Promise.all([
    gitPath(git, directory, 'index', STEADY),
    ignoredAmong(
      git,
      directory,
      untracked.map((each) => each.path),
      STEADY,
    ),
  ]);
  const built = await buildIndex(index, async (options) => {
    const update = (flags: string[], lines: string[]): Promise<unknown> =>
      git(['update-index', '--add', '--remove', '--replace', '-z', ...flags], { ...options, input: nulEnded(lines) });
    const added = fromDisk.filter((each) => !ignored.has(each));
    if (fromDisk.length > 0) await update(['--stdin'], added);
    if (given.length === 0) return;
    // Mode 0 removes an entry. Its id must be as long as the repository's.
    const removal = `0 ${current.find(({ entry }) => entry)?.entry!.split(' ')[1]}`;
    await update(
      ['--index-info'],
      given.map((each) => `${each.entry ?? removal}\t${each.path}`),
    );
    // Such an entry says nothing of its file, which git's plumbing would take for changed.
    if (given.some(({ entry }) => entry))
      await git(['update-index', '-q', '--unmerged', '--refresh'], { ...options, accept: [0, 1] });
  });
  if (!fs.existsSync(`${index}.lock`) && fs.existsSync(built)) return fs.renameSync(built, index);
  fs.rmSync(built, { force: true });
  if (fs.existsSync(`${index}.lock`))
    throw new UserError(`Another git is changing the index of ${directory}.`, {
      hint: `Let it finish. If it is gone, remove ${index}.lock.`,
    });
}

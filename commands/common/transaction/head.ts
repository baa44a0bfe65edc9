// The one step of a transaction that is not a rename: moving a repository's HEAD, and its index with it.
import fs from 'node:fs';
import path from 'node:path';
import type { CommandContext } from 'mach-forge';
import { findCommit, type Git, gitIn, gitLine, gitPath } from '../git.js';

export interface Head {
  commit: string;
  /** Such as `refs/heads/main`. Absent when HEAD is detached. */
  branch?: string;
}

export interface HeadMove {
  /** The repository's work tree, as a directory of the project. */
  root: string;
  before: Head;
  after: Head;
}

const STEADY = { ignoresInterrupts: true };
const NEW_INDEX = 'forge-index-';

/** Nothing in a repository with no commit. */
export async function readHead(git: Git): Promise<Head | undefined> {
  const [commit, branch] = await Promise.all([
    findCommit(git, 'HEAD', STEADY),
    gitLine(git, ['symbolic-ref', '--quiet', 'HEAD'], { ...STEADY, accept: [0, 1] }),
  ]);
  return commit === undefined ? undefined : { commit, branch: branch || undefined };
}

/** Built aside, so that a git which is killed leaves no lock on the real one. */
async function buildIndex(git: Git, index: string, commit: string): Promise<string> {
  const directory = path.dirname(index);
  for (const name of fs.readdirSync(directory).filter((each) => each.startsWith(NEW_INDEX)))
    fs.rmSync(path.join(directory, name), { force: true });
  const built = path.join(directory, NEW_INDEX + process.pid);
  // From the old index git learns which files it need not read again.
  if (fs.existsSync(index)) fs.cpSync(index, built, { preserveTimestamps: true });
  const options = { ...STEADY, env: { GIT_INDEX_FILE: built } };
  await git(['read-tree', '--reset', commit], options);
  await git(['update-index', '-q', '--refresh'], { ...options, accept: [0, 1] });
  return built;
}

/** Leaves the work tree alone. It can be cut short and run again. */
export async function setHead(git: Git, directory: string, { commit, branch }: Head): Promise<void> {
  const index = await gitPath(git, directory, 'index', STEADY);
  const built = await buildIndex(git, index, commit);
  await git(['update-ref', '--no-deref', '-m', 'forge', branch ?? 'HEAD', commit], STEADY);
  if (branch) await git(['symbolic-ref', 'HEAD', branch], STEADY);
  fs.renameSync(built, index);
}

export async function moveHead(context: CommandContext, project: string, { root, after }: HeadMove): Promise<void> {
  const directory = path.join(project, root);
  await setHead(gitIn(context, directory), directory, after);
}

/** A HEAD that somebody has moved elsewhere since stays there. */
export async function moveHeadBack(
  context: CommandContext,
  project: string,
  { root, before, after }: HeadMove,
  isAfterCrash: boolean,
): Promise<void> {
  const directory = path.join(project, root);
  const git = gitIn(context, directory);
  const commit = (await readHead(git))?.commit;
  // Without a crash, an unmoved HEAD shows that the index is untouched too, and a full disk has no room for another.
  if (commit !== after.commit && !(isAfterCrash && commit === before.commit)) return;
  for (const name of isAfterCrash ? new Set(['HEAD', before.branch ?? 'HEAD', after.branch ?? 'HEAD']) : [])
    fs.rmSync(`${await gitPath(git, directory, name, STEADY)}.lock`, { force: true });
  await setHead(git, directory, before);
}

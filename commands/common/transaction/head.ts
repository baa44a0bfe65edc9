// The step of a transaction that moves a repository's HEAD, and its index with it.
import fs from 'node:fs';
import path from 'node:path';
import type { CommandContext } from 'mach-forge';
import { findCommit, type Git, gitIn, gitLine, gitPath } from '../git.js';
import { rename } from '../platform.js';
import { buildIndex, STEADY } from './staging.js';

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

/** Nothing in a repository with no commit. */
export async function readHead(git: Git): Promise<Head | undefined> {
  const [commit, branch] = await Promise.all([
    findCommit(git, 'HEAD', STEADY),
    gitLine(git, ['symbolic-ref', '--quiet', 'HEAD'], { ...STEADY, accept: [0, 1] }),
  ]);
  return commit === undefined ? undefined : { commit, branch: branch || undefined };
}

/** Leaves the work tree alone. It can be cut short and run again. */
export async function setHead(git: Git, directory: string, { commit, branch }: Head): Promise<void> {
  const index = await gitPath(git, directory, 'index', STEADY);
  const built = await buildIndex(index, async (options) => {
    await git(['read-tree', '--reset', commit], options);
    await git(['update-index', '-q', '--refresh'], { ...options, accept: [0, 1] });
  });
  await git(['update-ref', '--no-deref', '-m', 'forge', branch ?? 'HEAD', commit], STEADY);
  if (branch) await git(['symbolic-ref', 'HEAD', branch], STEADY);
  rename(built, index);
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

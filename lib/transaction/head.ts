// The step of a transaction that moves a repository's HEAD, and its index with it.
import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, UserError } from 'mach-forge';
import { rename } from '../files/platform.js';
import { findCommit, type Git, GitError, gitIn, gitLine, gitPath } from '../git/git.js';
import { buildIndex, STEADY, UNHIDE } from './staging.js';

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
  const args = ['rev-parse', '--revs-only', 'HEAD^{commit}', '--symbolic-full-name', 'HEAD'];
  const [commit, name] = (await gitLine(git, args, STEADY)).split('\n');
  return commit ? { commit, branch: name?.startsWith('refs/') ? name : undefined } : undefined;
}

/** git will not change the entry of a file that it has been told not to look at. */
function explainHidden(error: unknown): never {
  const file = error instanceof GitError && /Entry '(.*)' not uptodate/.exec(error.stderr)?.[1];
  if (!file) throw error;
  throw new UserError(`git has been told not to look at ${file}, which has to change.`, { hint: UNHIDE });
}

/** Leaves the work tree alone. It can be cut short and run again. */
export async function setHead(git: Git, directory: string, { commit, branch }: Head, now?: Head): Promise<void> {
  const index = await gitPath(git, directory, 'index', STEADY);
  const built = await buildIndex(index, async (options) => {
    await git(['read-tree', '--reset', commit], options).catch(explainHidden);
    await git(['update-index', '-q', '--refresh'], { ...options, accept: [0, 1] });
  });
  await git(['update-ref', '--no-deref', '-m', 'forge', branch ?? 'HEAD', commit], STEADY);
  if (branch && branch !== now?.branch) await git(['symbolic-ref', 'HEAD', branch], STEADY);
  rename(built, index);
}

/** A branch that has gone elsewhere since HEAD left it keeps its commits, and HEAD is detached instead. */
async function sparingBranch(git: Git, target: Head, now: Head): Promise<Head> {
  if (target.branch === undefined || target.branch === now.branch) return target;
  const tip = await findCommit(git, target.branch, STEADY);
  return [undefined, target.commit, now.commit].includes(tip) ? target : { commit: target.commit };
}

/** The move as it can be made now. Throws unless HEAD is at the commit that it starts from. */
export async function checkedMove(
  context: CommandContext,
  project: string,
  { root, before, after }: HeadMove,
): Promise<HeadMove> {
  const git = gitIn(context, path.join(project, root));
  const now = await readHead(git);
  if (now?.commit === before.commit) return { root, before: now, after: await sparingBranch(git, after, now) };
  throw new UserError(`HEAD in ${root}/ has moved. Nothing was changed.`, {
    hint: `Check out ${before.commit} there first.`,
  });
}

export async function moveHead(
  context: CommandContext,
  project: string,
  { root, before, after }: HeadMove,
): Promise<void> {
  const directory = path.join(project, root);
  await setHead(gitIn(context, directory), directory, after, before);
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
  const now = await readHead(git);
  // Without a crash, an unmoved HEAD shows that the index is untouched too, and a full disk has no room for another.
  if (!now || (now.commit !== after.commit && !(isAfterCrash && now.commit === before.commit))) return;
  for (const name of isAfterCrash ? new Set(['HEAD', before.branch ?? 'HEAD', after.branch ?? 'HEAD']) : [])
    fs.rmSync(`${await gitPath(git, directory, name, STEADY)}.lock`, { force: true });
  await setHead(git, directory, await sparingBranch(git, before, now), now);
}

// One of the engine's repositories, as the place of a branch.
import fs from 'node:fs';
import path from 'node:path';
import type { CommandContext } from 'mach-forge';
import { below, joinPaths } from '../../files/tree-paths.js';
import { findCommit, type Git, gitFileText, gitIn, gitLine } from '../../git/git.js';
import { badArgument } from '../../process/exit-codes.js';
import { ENGINE, type Engine, inEngine, noCommitIn } from '../../project/engine/engine.js';

export interface Repository extends Engine {
  /** In the engine, whose own is the empty path. */
  folder: string;
  /** From the project's root. */
  label: string;
  base: string;
}

export const hasRepository = ({ directory }: Engine, folder: string): boolean =>
  fs.existsSync(path.join(directory, folder, '.git'));

export async function openRepository(context: CommandContext, engine: Engine, folder: string): Promise<Repository> {
  const [directory, label] = [path.join(engine.directory, folder), folder ? inEngine(folder) : ENGINE];
  if (!hasRepository(engine, folder)) badArgument(`${label} is not a git repository.`);
  const git: Git = folder ? gitIn(context, directory) : engine.git;
  const base = await findCommit(git, 'HEAD');
  if (base === undefined) throw noCommitIn({ directory, git });
  return { directory, git, folder, label, base };
}

export const inRepository = ({ folder }: Repository, enginePath: string): string => below(folder, enginePath);

export const fromRepository = ({ folder }: Repository, ownPath: string): string => joinPaths(folder, ownPath);

/** Until a rebase ends, the branch is where it was before, and the work is elsewhere. */
export async function refuseUnfinishedRebase({ git, directory, label }: Repository, branch: string): Promise<void> {
  const common = path.resolve(fs.realpathSync(directory), await gitLine(git, ['rev-parse', '--git-common-dir']));
  const linked = path.join(common, 'worktrees');
  const homes = [
    common,
    ...(fs.existsSync(linked) ? fs.readdirSync(linked).map((name) => path.join(linked, name)) : []),
  ];
  const isAtWork = (home: string): boolean =>
    ['merge', 'apply'].some(
      (kind) => gitFileText(`${home}/rebase-${kind}/head-name`).trim() === `refs/heads/${branch}`,
    );
  if (homes.some(isAtWork))
    badArgument(
      `git is in the middle of rebasing ${branch}, in a work tree of ${label}.`,
      'End that with `git rebase --continue` or `git rebase --abort`.',
    );
}

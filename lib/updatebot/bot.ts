// What one run of the bot works with.
import path from 'node:path';
import { type CommandContext, type UpdateReporter, UserError } from 'mach-forge';
import { lstatIfPresent } from '../files/file-state.js';
import { gitLine } from '../git/git.js';
import type { Repository } from '../vendor/library/location.js';
import { type Home, openHome } from './home.js';
import { readRef, RemoteRefs } from './refs.js';
import { Runs } from './state/runs.js';
import { Worktree } from './worktree.js';

/** What updates start from. The manifests are read there too, and not in anybody's work tree. */
export interface Base {
  branch: string;
  commit: string;
}

export interface Bot extends Home {
  base: Base;
  /** For all that runs a manifest's scripts or upstream's code. */
  wary: CommandContext;
  runs: Runs;
  /** The records that this run may have a lease in. */
  leases: Set<string>;
  worktree: Worktree;
  reporter(): Promise<UpdateReporter>;
}

async function baseOf({ config, repository, refs }: Home): Promise<Base> {
  const hint = 'Set updatebot.base to the branch that updates are for.';
  const head = config.base === undefined && refs instanceof RemoteRefs ? await refs.head() : undefined;
  const branch = head ? head.branch : (config.base ?? (await gitLine(repository.git, ['branch', '--show-current'])));
  if (!branch)
    throw new UserError(config.remote ? `${config.remote} has no default branch.` : 'HEAD is on no branch.', { hint });
  if (branch.startsWith(`${config.name}/`))
    throw new UserError(`${branch} is one of the bot's own branches, so updates cannot start from it.`, { hint });
  const commit = head?.commit ?? (await readRef(refs, `refs/heads/${branch}`));
  if (!commit)
    throw new UserError(`There is no commit on the branch ${branch}${config.remote ? ` of ${config.remote}` : ''}.`, {
      hint: config.base ? 'Check the setting updatebot.base.' : 'The bot reads only the manifests that are committed.',
    });
  await refs.fetch(commit);
  return { branch, commit };
}

/** The git directory that all of its worktrees share. */
async function commonDirectoryOf({ git, directory }: Repository): Promise<string> {
  const isUsual = lstatIfPresent(path.join(directory, '.git'))?.isDirectory();
  return path.resolve(directory, isUsual ? '.git' : await gitLine(git, ['rev-parse', '--git-common-dir']));
}

export async function openBot(context: CommandContext): Promise<Bot> {
  const home = await openHome(context);
  const { git } = home.repository;
  const [base, gitDirectory] = await Promise.all([baseOf(home), commonDirectoryOf(home.repository), home.store.load()]);
  const runs = new Runs(gitDirectory);
  let reporter: Promise<UpdateReporter> | undefined;
  return {
    ...home,
    base,
    wary: home.secrets.withheldFrom(context),
    runs,
    leases: new Set(),
    worktree: new Worktree(context, git, runs),
    reporter: () => (reporter ??= import('./reporters/choose.js').then((each) => each.openReporter(home))),
  };
}

// What one run of the bot works with.
import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, type UpdateReporter, UserError } from 'mach-forge';
import { enclosingRepository, gitLine } from '../common/git.js';
import { type Repository, repositoryAt } from '../vendor/library.js';
import { type BotConfig, readBotConfig } from './config.js';
import { LocalRefs, readRef, type Refs, RemoteRefs } from './refs.js';
import { gitCredentials } from './reporters/github-place.js';
import { Secrets } from './secrets.js';
import { Runs } from './state/runs.js';
import { Store } from './state/store.js';
import { Worktree } from './worktree.js';

/** Enough to read the state. */
export interface Home {
  context: CommandContext;
  config: BotConfig;
  /** The user's. */
  repository: Repository;
  remoteUrl: string | undefined;
  refs: Refs;
  store: Store;
  secrets: Secrets;
}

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

async function urlOf({ git }: Repository, remote: string): Promise<string> {
  const url = await gitLine(git, ['config', '--get', `remote.${remote}.url`], { accept: [0, 1] });
  if (url) return url;
  throw new UserError(`This repository has no remote named ${remote}.`, { hint: 'Add it, or set updatebot.remote.' });
}

const hasMachrc = (directory: string): boolean =>
  ['machrc', '.machrc'].some((name) => fs.existsSync(path.join(directory, name)));

export async function openHome(context: CommandContext): Promise<Home> {
  const config = readBotConfig(context);
  const top = enclosingRepository(context.cwd);
  if (!top) throw new UserError('This is not a git repository.', { hint: 'Run the command inside one.' });
  if (hasMachrc(top) && !hasMachrc(context.root))
    throw new UserError(`The settings in ${top} do not hold in ${context.root}.`, {
      hint: 'Run the bot from there, or with -C.',
    });
  const repository = repositoryAt(context, top);
  const { git } = repository;
  const remoteUrl = config.remote && (await urlOf(repository, config.remote));
  const refs = remoteUrl
    ? new RemoteRefs(context, git, config.remote!, gitCredentials(context, remoteUrl))
    : new LocalRefs(git);
  const store = new Store(context, git, refs, `refs/forge/${config.name}`);
  return {
    context,
    config,
    repository,
    remoteUrl,
    refs,
    store,
    secrets: new Secrets(context.env, config.passedVariables),
  };
}

async function baseOf({ config, repository, refs }: Home): Promise<Base> {
  const hint = 'Set updatebot.base to the branch that updates are for.';
  const branch =
    config.base ??
    (refs instanceof RemoteRefs
      ? await refs.defaultBranch()
      : await gitLine(repository.git, ['branch', '--show-current']));
  if (!branch)
    throw new UserError(config.remote ? `${config.remote} has no default branch.` : 'HEAD is on no branch.', { hint });
  if (branch.startsWith(`${config.name}/`))
    throw new UserError(`${branch} is one of the bot's own branches, so updates cannot start from it.`, { hint });
  const commit = await readRef(refs, `refs/heads/${branch}`);
  if (!commit)
    throw new UserError(`There is no commit on the branch ${branch}${config.remote ? ` of ${config.remote}` : ''}.`, {
      hint: config.base ? 'Check the setting updatebot.base.' : 'The bot reads only the manifests that are committed.',
    });
  await refs.fetch(commit);
  return { branch, commit };
}

export async function openBot(context: CommandContext): Promise<Bot> {
  const home = await openHome(context);
  const { git, directory } = home.repository;
  const [base, common] = await Promise.all([
    baseOf(home),
    gitLine(git, ['rev-parse', '--git-common-dir']),
    home.store.load(),
  ]);
  const runs = new Runs(path.resolve(directory, common));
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

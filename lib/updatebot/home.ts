// Where the bot is: its settings, the repository, and the refs that hold its branches and its state.
import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, UserError } from 'mach-forge';
import { gitLine } from '../git/git.js';
import { currentRepository, type Repository } from '../vendor/library/location.js';
import { type BotConfig, readBotConfig } from './config.js';
import { LocalRefs, type Refs, RemoteRefs } from './refs.js';
import { gitCredentials } from './reporters/github-place.js';
import { Secrets } from './secrets.js';
import { Store } from './state/store.js';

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

async function urlOf({ git }: Repository, remote: string): Promise<string> {
  const url = await gitLine(git, ['config', '--get', `remote.${remote}.url`], { accept: [0, 1] });
  if (url) return url;
  throw new UserError(`This repository has no remote named ${remote}.`, { hint: 'Add it, or set updatebot.remote.' });
}

const hasMachrc = (directory: string): boolean =>
  ['machrc', '.machrc'].some((name) => fs.existsSync(path.join(directory, name)));

export async function openHome(context: CommandContext): Promise<Home> {
  const config = readBotConfig(context);
  const repository = currentRepository(context);
  const { git, directory: top } = repository;
  if (hasMachrc(top) && !hasMachrc(context.root))
    throw new UserError(`The settings in ${top} do not hold in ${context.root}.`, {
      hint: 'Run the bot from there, or with -C.',
    });
  const remoteUrl = config.remote && (await urlOf(repository, config.remote));
  const refs = remoteUrl
    ? new RemoteRefs(context, repository, config.remote!, gitCredentials(context, remoteUrl))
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

/** For something that the bot goes on without. */
export function warn({ context, secrets }: Home, message: string): void {
  context.log.warn('updatebot_warning', { message: secrets.hide(message) }, 'warning: {message}');
}

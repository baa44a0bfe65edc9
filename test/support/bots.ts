import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { CommandProvider } from 'mach-forge';
import { runCommand } from 'mach-forge/testing';
import { directoryWith, type Files, read } from './files.js';
import { commitIn, libraryOf, repositoryWith, upstreamWith } from './libraries.js';
import { git, run } from './programs.js';

export const BRANCH = 'updatebot/lib';

export const botSection = (tasks: object[], more = '') => `
bugzilla: { product: Core, component: Libraries }
updatebot:
  maintainer-phab: keeper
  maintainer-bz: keeper@example.org
  tasks: ${JSON.stringify(tasks)}
${more}`;

/** A check that is a shell script. */
export const sh = (script: string) => `sh -c '${script}'`;

/** It fails for as long as the library says so. */
export const CHECK = sh('! grep -q broken lib/a.c');

const { now } = Date;
afterEach(() => {
  Date.now = now;
  jest.restoreAllMocks();
});

/** For the runs in this process. */
export const later = (hours: number) => void (Date.now = () => now() + hours * 3_600_000);

/** A repository in which lib/ has upstream's first commit. `files` are laid over it. */
export function botWith({
  tasks = [{ type: 'vendoring' }],
  vendoring = '',
  section = '',
  files = {},
  source = { 'a.c': 'one\n' },
  isPartial = false,
} = {}) {
  const upstream = upstreamWith(source, undefined, isPartial);
  const root = repositoryWith({ ...libraryOf(upstream, vendoring, botSection(tasks, section)), ...files });

  const bot = {
    upstream,
    root,
    /** The repository that has the bot's refs. */
    home: root,
    settings: {},
    env: {},
    providers: [],
    /** Has it report to one of the services, or take these settings. */
    use: ({ settings = {}, env = {} }) => (Object.assign(bot.settings, settings), Object.assign(bot.env, env), bot),
    qualified: () =>
      Object.fromEntries(Object.entries(bot.settings).map(([name, value]) => [`updatebot.${name}`, value])),
    forge: (...argv: string[]) =>
      runCommand(argv, {
        cwd: bot.root,
        env: bot.env,
        providers: bot.providers,
        settings: { 'download.retries': 1, ...bot.qualified() },
      }),
    /** The results of a run, with what it logged. */
    all: async (...flags: string[]) => {
      const { stdout, stderr, exitCode, records } = await bot.forge('updatebot', 'run', '--json', ...flags);
      if (!stdout) throw new Error(stderr);
      return { tasks: JSON.parse(stdout).tasks, stderr, exitCode, records };
    },
    /** The result of the one task. */
    run: async (...flags: string[]) => {
      const {
        tasks: [task],
        ...rest
      } = await bot.all(...flags);
      return { ...task, ...rest };
    },
    /** Upstream changes its file, and the bot runs. */
    after: (text: string) => (upstream.commit({ 'a.c': text }), bot.run()),
    jobs: async () => JSON.parse((await bot.forge('updatebot', 'status', '--json')).stdout).tasks[0].jobs,
    tip: (branch = BRANCH) => run('git', ['rev-parse', '-q', '--verify', branch], { cwd: bot.home }).stdout.trim(),
    onBranch: (file = 'lib/a.c') => git(bot.home, 'show', `${BRANCH}:${file}`),
    subjects: () => git(bot.home, 'log', '--reverse', '--format=%s', `main..${BRANCH}`).trim().split('\n'),
    report: ({ url }) => read(bot.root, url),
    /** A commit of the user's on main. */
    commit: (changes: Files) => {
      commitIn(root, changes);
      if (bot.home !== root) git(root, 'push', '-q', 'origin', 'main');
    },
    /** Gives the repository a remote, which becomes the bot's home. */
    publish: () => {
      git((bot.home = directoryWith()), 'clone', '-q', '--template=', '--bare', root, '.');
      fs.appendFileSync(`${root}/.git/config`, `[remote "origin"]\nurl = ${pathToFileURL(bot.home)}\n`);
      return bot.use({ settings: { remote: 'origin' } });
    },
    /** The next runs are in a new shallow clone, as on a throwaway machine. */
    onNewRunner: () => (
      git((bot.root = directoryWith()), 'clone', '-q', '--template=', '--depth=1', pathToFileURL(bot.home).href, '.'),
      bot
    ),
    /** An upstream commit with this message. */
    says: (message: string, changes: Files = { 'a.c': `${message.length}\n` }) =>
      commitIn(upstream.directory, changes, message),
    /** For a forge in a process of its own. */
    childEnv: () => {
      const lines = Object.entries(bot.settings).map(([name, value]) => `${name} = ${value}\n`);
      return { ...bot.env, MACHRC: `${directoryWith({ machrc: `[updatebot]\n${lines.join('')}` })}/machrc` };
    },
  };
  return bot;
}

/** Gives the bot a plugin's reporter, which hands each report to `take`. */
export function reportingTo(bot, take) {
  const reporter = { update: take, alert: take };
  @CommandProvider({ context: { 'updatebot:chat': () => reporter } })
  class Chat {}
  bot.use({ settings: { reporter: 'chat' } }).providers.push(Chat);
  return reporter;
}

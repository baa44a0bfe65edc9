import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { Command, CommandArgument, type CommandContext, CommandProvider, type Environment } from 'mach-forge';
import { REPOSITORY_VARIABLES } from '../../lib/git/git.js';
import { findInstallation } from '../../lib/process/installation.js';

type Edit = { file: string; from: string; to: string } | { file: string; ending: string };

/** A command's words, which are forge's unless the first is `git`, or what a person would do in an editor. */
type Action = readonly string[] | Edit;

/** It exits 1, since it is there to find something. */
const FAILING_CHECK = ['vendor', 'check'];

const BOT_SECTION = `updatebot:
  maintainer-phab: demo
  maintainer-bz: demo@example.invalid
  tasks:
    - type: vendoring
`;

const STEPS: readonly (readonly [remark: string, ...actions: Action[]])[] = [
  ['Fetch the upstream into engine/.', ['download']],
  ['Build it into obj/dist/bin, as its moz.build says.', ['build', 'faster']],
  ['`start` is a command of this fork, in forge-commands/start.ts. Here is the pristine upstream.', ['start']],
  [
    "`preview` is an alias in the fork's machrc. It shows what the first patch would change.",
    ['preview', '--until', '1'],
  ],
  ['Apply the whole stack. Two of its patches share a file.', ['import']],
  [
    'Build again, which does only what has changed. Now it is the fork that runs.',
    ['build', 'faster'],
    ['start', 'Ada'],
  ],
  ['Find the source behind a URL.', ['mozbuild', 'where', 'chrome://app/content/logo.txt']],
  ['A second import finds nothing to write.', ['import']],
  [
    'Edit a line that a patch wrote. The edit goes into that patch.',
    { file: 'engine/src/welcome.mjs', from: 'Welcome aboard', to: 'Welcome home' },
    ['status', '--unmanaged'],
    ['re-export', '--all'],
  ],
  [
    'Make a new patch of another edit.',
    {
      file: 'engine/src/main.mjs',
      from: '${product.name} ${product.version}',
      to: '${product.name}, version ${product.version}',
    },
    ['export', 'src/main.mjs', '--name', 'banner', '--category', 'ui'],
    ['patch', 'blame', 'src/main.mjs'],
  ],
  ['Upstream has a new release. Upgrade to it.', ['config', 'upstream.version', '2.0'], ['download', '--force']],
  [
    'See what will become of each patch, and carry them over.',
    ['rebase', '--dry-run'],
    ['rebase'],
    ['build', 'faster'],
    ['start', 'Ada'],
  ],
  ['Any change can be taken back.', ['reset', '--yes'], ['undo']],
  [
    'Vendor a library. Its moz.yaml is written for you.',
    ['vendor', 'add', '../paint', 'third_party/paint', '--revision', 'v1.0', '--exclude', 'examples'],
  ],
  [
    'An edit to it is found, and becomes a patch.',
    { file: 'third_party/paint/paint.mjs', from: 'green: 32', to: 'green: 92' },
    FAILING_CHECK,
    ['vendor', 'save-patch', 'third_party/paint', '--name', 'bright-green'],
  ],
  [
    'Its upstream has moved on. The bot can make the update on a branch, and write a report.',
    { file: 'third_party/paint/moz.yaml', ending: BOT_SECTION },
    ['git', 'add', 'third_party'],
    ['git', 'commit', '--quiet', '--message', 'Vendor paint'],
    ['vendor', 'outdated'],
    ['updatebot', 'run'],
  ],
  ['Or update it yourself. Either way the edit stays.', ['vendor', 'third_party/paint'], ['vendor', 'check']],
  ['Help comes from the decorators.', ['help', 'start']],
  ['Logs are records, for programs as well as people.', ['--log-format', 'json', 'start', '--times', '2']],
];

/** Keeps the user's settings and git configuration out of the demo, and the demo out of the user's cache. */
function isolatedIn(directory: string): Environment {
  const places = ['XDG_CONFIG_HOME', 'XDG_CACHE_HOME', 'XDG_STATE_HOME', 'MOZBUILD_STATE_PATH', 'GIT_CONFIG_GLOBAL'];
  return {
    ...Object.fromEntries(places.map((name) => [name, path.join(directory, name.toLowerCase())])),
    MACHRC: undefined,
    ...Object.fromEntries(REPOSITORY_VARIABLES.map((name) => [name, undefined])),
    GIT_CONFIG_NOSYSTEM: '1',
  };
}

/** Makes a repository of the fork, and one beside it of the library's releases. */
async function createRepositories(context: CommandContext, fork: string, env: Environment): Promise<void> {
  const [releases, library] = [path.join(fork, 'paint'), path.join(fork, '..', 'paint')];
  const git = (cwd: string, ...args: string[]): Promise<unknown> =>
    context.run('git', args, { cwd, env, output: 'capture' });
  fs.writeFileSync(env.GIT_CONFIG_GLOBAL!, '[user]\nname = Demo\nemail = demo@example.invalid\n');
  await git(fork, 'init');
  await git(fork, 'init', library);
  for (const version of fs.readdirSync(releases).sort()) {
    fs.cpSync(path.join(releases, version), library, { recursive: true });
    await git(library, 'add', '--all');
    await git(library, 'commit', '--message', version);
    await git(library, 'tag', `v${version}`);
  }
  fs.rmSync(releases, { recursive: true });
}

function edit({ stdout }: CommandContext, fork: string, change: Edit): void {
  const file = path.join(fork, change.file);
  if ('ending' in change) {
    stdout.write(`# ${change.file} gains:\n${change.ending.replace(/^(?=.)/gm, '#   ')}`);
    fs.appendFileSync(file, change.ending);
  } else {
    stdout.write(`# In ${change.file}, "${change.from}" becomes "${change.to}".\n`);
    fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replace(change.from, change.to));
  }
}

async function run(
  context: CommandContext,
  { installation, fork, env }: { installation: string; fork: string; env: Environment },
  words: readonly string[],
): Promise<void> {
  const isGit = words[0] === 'git';
  const [program, ...args] = isGit ? words : [process.execPath, path.join(installation, 'dist', 'forge.js'), ...words];
  const shown = words.map((word) => (word.includes(' ') ? `'${word}'` : word)).join(' ');
  context.stdout.write(`$ ${isGit ? '' : 'forge '}${shown}\n`);
  await context.run(program!, args, { cwd: fork, env, output: 'inherit', check: words !== FAILING_CHECK });
}

@CommandProvider
export class Demo {
  @Command('demo', {
    description: 'Watch forge work on a small sample fork.',
    details: 'It runs real commands in a temporary directory, and needs no network.',
    examples: [['forge demo --keep', 'Keep the sample, to try commands of your own on it.']],
    noAutoLog: true,
  })
  @CommandArgument('--keep', { action: 'store_true', help: 'Leave the directory in place afterwards.' })
  async demo({ keep }: { keep: boolean }, context: CommandContext): Promise<void> {
    const installation = findInstallation();
    const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'forge-demo-'));
    const [fork, env] = [path.join(scratch, 'fork'), isolatedIn(scratch)];
    try {
      fs.cpSync(path.join(installation, 'docs', 'example'), fork, { recursive: true });
      await createRepositories(context, fork, env);
      context.stdout.write(`A sample fork is in ${fork}. Its changes to the upstream are in patches/.\n`);
      for (const [remark, ...actions] of STEPS) {
        context.stdout.write(`\n# ${remark}\n`);
        for (const action of actions) {
          if ('file' in action) edit(context, fork, action);
          else await run(context, { installation, fork, env }, action);
        }
      }
      context.stdout.write(
        keep
          ? `\nThe fork stays. Try: forge -C ${fork} help\n`
          : '\nTo keep the fork and try it yourself, run the demo with --keep.\n',
      );
    } finally {
      if (!keep) fs.rmSync(scratch, { recursive: true, force: true });
    }
  }
}

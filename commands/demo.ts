import fs from 'node:fs';
import { createRequire } from 'node:module';
import os from 'node:os';
import path from 'node:path';
import { Command, CommandArgument, type CommandContext, CommandProvider, type Environment } from 'mach-forge';
import { gitIn } from './common/git.js';

const STEPS: readonly (readonly [remark: string, ...argv: string[]])[] = [
  ['`start` is a command of this fork, in forge-commands/start.ts. Here is the pristine upstream.', 'start'],
  [
    "`preview` is an alias in the fork's machrc. It shows what the first patch would change.",
    'preview',
    '--until',
    '1',
  ],
  ['Apply the whole stack. Two of its patches share a file.', 'import'],
  ['Now it is the fork that runs.', 'start', 'Ada'],
  ['A second import finds nothing to write.', 'import'],
  ['Go back to the first patch alone.', 'import', '--until', '1'],
  ['Any change can be taken back.', 'undo'],
  ['Help comes from the decorators.', 'help', 'start'],
  ['Logs are records, for programs as well as people.', '--log-format', 'json', 'start', '--times', '2'],
];

/** Keeps the user's settings and git configuration out of the demo, and the demo out of the user's cache. */
function isolatedIn(directory: string): Environment {
  const places = ['XDG_CONFIG_HOME', 'XDG_CACHE_HOME', 'XDG_STATE_HOME', 'MOZBUILD_STATE_PATH', 'GIT_CONFIG_GLOBAL'];
  return {
    ...Object.fromEntries(places.map((name) => [name, path.join(directory, name.toLowerCase())])),
    MACHRC: undefined,
    GIT_CONFIG_NOSYSTEM: '1',
    GIT_AUTHOR_NAME: 'forge demo',
    GIT_AUTHOR_EMAIL: 'demo@example.invalid',
    GIT_COMMITTER_NAME: 'forge demo',
    GIT_COMMITTER_EMAIL: 'demo@example.invalid',
  };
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
    const installation = path.dirname(createRequire(__filename).resolve('mach-forge/package.json'));
    const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'forge-demo-'));
    const [fork, env] = [path.join(scratch, 'fork'), isolatedIn(scratch)];
    try {
      fs.cpSync(path.join(installation, 'docs', 'example'), fork, { recursive: true });
      fs.renameSync(path.join(fork, 'upstream'), path.join(fork, 'engine'));
      const git = gitIn(context, path.join(fork, 'engine'));
      for (const args of [['init'], ['add', '--all'], ['commit', '--message', 'Lantern 1.0']]) await git(args, { env });

      context.stdout.write(
        `A sample fork is in ${fork}: the upstream in engine/, and the changes to it in patches/.\n`,
      );
      for (const [remark, ...argv] of STEPS) {
        context.stdout.write(`\n# ${remark}\n$ forge ${argv.join(' ')}\n`);
        await context.run(process.execPath, [path.join(installation, 'dist', 'forge.js'), ...argv], {
          cwd: fork,
          env,
          output: 'inherit',
        });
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

import { Command, CommandArgument, type CommandContext, CommandProvider, UserError } from 'mach-forge';
import { install } from '../../lib/mozbuild/install/install.js';
import { type Entry, readManifest } from '../../lib/mozbuild/install/manifest.js';
import { wantedBy } from '../../lib/mozbuild/install/wanted.js';
import { parseDefine } from '../../lib/mozbuild/preprocess/defines.js';
import { warnerFor } from '../../lib/mozbuild/warnings.js';
import { toJson } from '../../lib/text/wording.js';
import { JSON_FLAG } from '../shared/flags.js';
import { DEFINE_HELP, LISTING_DRY_RUN_FLAG } from './shared/flags.js';

interface InstallArgs {
  directory: string;
  manifests: string[];
  track: string;
  noSymlinks: boolean;
  defines?: string[];
  dryRun: boolean;
  json: boolean;
}

function entriesOf(file: string, directory: string): Entry[] {
  const entries = readManifest(file, directory);
  if (!entries) throw new UserError(`There is no manifest ${file}.`);
  return entries;
}

@CommandProvider
export class InstallManifest {
  @Command('install-manifest', {
    category: 'build',
    description: 'Fill a directory as install manifests say.',
    details:
      'It writes only what is out of date, and removes only what its track file says that an earlier run installed.',
    examples: [
      [
        'forge install-manifest --track obj/bin.track obj/dist/bin obj/faster/install_dist_bin',
        'Bring dist/bin up to date.',
      ],
    ],
    noAutoLog: true,
  })
  @CommandArgument('directory', { type: 'path', help: 'What is filled.' })
  @CommandArgument('manifests', { nargs: '+', type: 'path', help: 'They are merged.' })
  @CommandArgument('--track', {
    type: 'path',
    required: true,
    metavar: 'FILE',
    help: 'Where to record what is installed.',
  })
  @CommandArgument('--no-symlinks', { action: 'store_true', help: 'Copy the files that would be linked.' })
  @CommandArgument('-D', { dest: 'defines', action: 'append', metavar: 'NAME[=VALUE]', help: DEFINE_HELP })
  @CommandArgument(...LISTING_DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  installManifest(args: InstallArgs, context: CommandContext): void {
    const { directory, dryRun } = args;
    const defines = new Map(args.defines?.map(parseDefine));
    const entries = args.manifests.flatMap((file) => entriesOf(file, directory));
    const wanted = wantedBy(entries, { defines, copiesLinks: args.noSymlinks, cwd: context.cwd, outputs: directory });
    const { kept, written, removed } = install({ ...args, wanted, warn: warnerFor(context) });
    const lines = [...written.map((each) => `write  ${each}\n`), ...removed.map((each) => `remove ${each}\n`)];
    if (args.json) context.stdout.write(toJson({ dryRun, kept, written, removed }));
    else if (dryRun) context.stdout.write(lines.join(''));
    const level = lines.length > 0 ? 'info' : 'debug';
    const counts = { directory, kept, written: written.length, removed: removed.length, dryRun };
    context.log[level](
      'install_done',
      counts,
      `{directory}: {kept} kept, {written} ${dryRun ? 'to write, {removed} to remove' : 'added or updated, {removed} removed'}.`,
    );
  }
}

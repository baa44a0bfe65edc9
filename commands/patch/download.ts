import { Command, CommandArgument, type CommandContext, CommandProvider, SettingsProvider } from 'mach-forge';
import type { Request } from '../../lib/project/download/download.js';
import { describeSource } from '../../lib/project/download/source.js';
import { openUpstream } from '../../lib/project/kinds.js';
import { changedFiles, summarise } from '../../lib/project/plan-summary.js';
import type { Source } from '../../lib/project/upstream.js';
import { awaitsRebase } from '../../lib/queue/rebase/awaits-rebase.js';
import { type Downloaded, planDownload } from '../../lib/queue/stack/download.js';
import { hasPatches } from '../../lib/queue/store/write.js';
import { toJson } from '../../lib/text/wording.js';
import { approve, DECLINED } from '../shared/asking.js';
import { JSON_FLAG, type PlanArgs } from '../shared/flags.js';
import { blameTheDisk, changeFork } from './shared/fork.js';

interface DownloadArgs extends PlanArgs {
  force: boolean;
  from?: string;
  noCache: boolean;
  yes: boolean;
}

@SettingsProvider
export class DownloadSettings {
  static settings = [
    {
      name: 'download.mirror',
      type: 'string',
      description: "A URL that stands for the scheme and host of every archive's.",
    },
    {
      name: 'download.cache',
      type: 'path',
      description: 'Where archives are kept. Default: .forge/cache in the project.',
    },
    {
      name: 'download.retries',
      type: 'pos_int',
      description: 'How often to try again after a passing fault.',
      default: 4,
    },
    {
      name: 'download.timeout',
      type: 'pos_int',
      description: 'For how many seconds a server may be silent. 0 is for ever.',
      default: 60,
    },
  ] as const;
}

@CommandProvider
export class Download {
  constructor(private readonly context: CommandContext) {}

  @Command('download', {
    category: 'patch',
    description: 'Fetch the upstream source into engine/.',
    details:
      "It fetches submodules and the config's sources too. With --force it moves an engine to the version in the config. The old base stays in git, ignored files such as " +
      'obj-* stay, and only the files that differ are written. `forge undo` goes back.',
    examples: [
      ['forge download --force', 'After changing the version. Then run `forge rebase`.'],
      ['forge download --from ~/firefox.tar.xz', 'With no network.'],
    ],
  })
  @CommandArgument('--force', '-f', { action: 'store_true', help: 'Replace the base of an engine that is there.' })
  @CommandArgument('--from', { type: 'path', metavar: 'PATH', help: 'An archive or a directory to take it from.' })
  @CommandArgument('--no-cache', { action: 'store_true', help: 'Download the archive even if it is in the cache.' })
  @CommandArgument('--yes', '-y', {
    action: 'store_true',
    help: 'Go on although the engine has edits that are in no patch.',
  })
  @CommandArgument('--dry-run', '-n', { action: 'store_true', help: 'Say what would be fetched, and fetch nothing.' })
  @CommandArgument(...JSON_FLAG)
  async download(args: DownloadArgs): Promise<void> {
    const { context } = this;
    const upstream = await openUpstream(context.root);
    const source: Source = args.from === undefined ? upstream.source(context.root) : { kind: 'local', path: args.from };
    const request = { upstream, source, usesCache: !args.noCache };
    const options = { ...args, approve: (loss: string) => approve(context, args, loss) };
    const planned = await changeFork(
      context,
      args,
      async () => (await planDownload(context, request, options)) ?? DECLINED,
    ).catch(blameTheDisk);
    if (!('isDeclined' in planned)) this.report(planned, request, args);
  }

  private report(
    { plan, commit, former }: Downloaded,
    { upstream, source }: Request,
    { dryRun, json }: DownloadArgs,
  ): void {
    const { root, log, stdout } = this.context;
    const params = {
      version: upstream.version,
      source: describeSource(this.context, source),
      commit: commit ?? null,
      former: former ?? null,
      dryRun,
    };
    if (json) stdout.write(toJson(params));
    if (!dryRun) upstream.afterDownload(this.context);
    const next = !hasPatches(root) ? '' : ` Next: \`forge ${former && awaitsRebase(root) ? 'rebase' : 'import'}\`.`;
    const format = dryRun
      ? 'Would fetch {source}.'
      : `The engine is at {version}${former ? `: ${summarise(changedFiles(plan))}` : ''}.${next}`;
    log.info('download_done', params, format);
  }
}

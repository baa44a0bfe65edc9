import {
  Command,
  CommandArgument,
  type CommandContext,
  CommandProvider,
  SettingsProvider,
  UserError,
} from 'mach-forge';
import { badArgument, Exit } from '../../lib/process/exit-codes.js';
import {
  completeEngine,
  createEngine,
  engineState,
  planUpgrade,
  type Request,
} from '../../lib/project/download/download.js';
import { describeSource } from '../../lib/project/download/source.js';
import { headFault } from '../../lib/project/engine/downloaded-bases.js';
import { ENGINE, inEngine, openEngine } from '../../lib/project/engine/engine.js';
import { keepStaged } from '../../lib/project/engine/staged.js';
import { openUpstream } from '../../lib/project/kinds.js';
import { changedFiles, summarise, warnOfOverwriting } from '../../lib/project/plan-summary.js';
import { type Source, toolClassifier } from '../../lib/project/upstream.js';
import { awaitsRebase } from '../../lib/queue/rebase/awaits-rebase.js';
import { refuseDuringRebase, sessionChanges } from '../../lib/queue/rebase/session.js';
import { readRecord, recordChanges } from '../../lib/queue/stack/applied-record.js';
import { type FileStatus, readStatus } from '../../lib/queue/stack/status.js';
import { hasPatches } from '../../lib/queue/store/write.js';
import { listed, toJson } from '../../lib/text/wording.js';
import type { Plan } from '../../lib/transaction/plan.js';
import { transact } from '../../lib/transaction/transaction.js';
import { approve, DECLINED, JSON_FLAG, type PlanArgs } from '../shared/plan.js';

interface DownloadArgs extends PlanArgs {
  force: boolean;
  from?: string;
  noCache: boolean;
  yes: boolean;
}

interface Downloaded {
  plan: Plan;
  /** Absent in a dry run. */
  commit?: string;
  /** The base before it. */
  former?: string;
}

const NOTHING: Plan = { command: 'download', changes: [] };

function blameTheDisk(error: NodeJS.ErrnoException): never {
  if (!error.syscall) throw error;
  throw new UserError(`${error.message}\nThe engine is as it was.`, { exitCode: Exit.download, cause: error });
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
      'With --force it moves an engine to the version in the config. The old base stays in git, ignored files such as ' +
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
    const planned = await transact(context, args, () => this.plan(request, args)).catch(blameTheDisk);
    if (!('isDeclined' in planned)) this.report(planned, request, args);
  }

  private async plan(request: Request, args: DownloadArgs): Promise<Downloaded | typeof DECLINED> {
    const { context } = this;
    const { root, log } = context;
    const state = await engineState(context);
    if ((state === 'foreign' || state === 'ready') && !args.force)
      throw new UserError(`There is an ${ENGINE}/ already.`, {
        hint: 'To move it to the version in the config, pass --force.',
        exitCode: Exit.download,
      });
    if (state === 'ready' || state === 'empty') return this.upgrade(request, args);
    if (args.dryRun) return { plan: NOTHING };
    if (state === 'unborn') {
      const commit = await completeEngine(context, request);
      return commit !== undefined && !args.force ? { plan: NOTHING, commit } : this.upgrade(request, args);
    }
    const { commit, setAside } = await createEngine(context, request, [
      ...recordChanges(root, undefined),
      ...sessionChanges(root, undefined),
    ]);
    if (setAside)
      log.warn(
        'engine_set_aside',
        { directory: setAside },
        'warning: the old engine was no git repository. It is now {directory}.',
      );
    return { plan: NOTHING, commit };
  }

  private async upgrade(request: Request, args: DownloadArgs): Promise<Downloaded | typeof DECLINED> {
    const { context } = this;
    const { root } = context;
    refuseDuringRebase(root);
    const [engine, classOf] = [openEngine(context), toolClassifier(root, request.upstream)];
    const editsIn = (files: readonly FileStatus[]): string[] =>
      files.filter(({ file, isOurs }) => !isOurs && !classOf(file)).map(({ file }) => inEngine(file));
    const status = await readStatus(context, engine);
    const moved = headFault(context, status.head);
    if (
      moved &&
      !(await approve(context, args, `${moved} What was committed since leaves the tree, and stays in git.`))
    )
      return DECLINED;
    let { files } = status;
    const approved = editsIn(files);
    const loss = (edits: readonly string[]): string =>
      `These files have edits that are in no patch:${listed(edits)}\nThe edits are overwritten where upstream or a patch changes the same file, so export them first.`;
    if (approved.length > 0 && !(await approve(context, args, loss(approved)))) return DECLINED;
    if (args.dryRun) return { plan: NOTHING };

    const restored = async (): Promise<string[]> => {
      // The download may have taken long enough for more edits.
      ({ files } = await readStatus(context, engine));
      const fresh = editsIn(files).filter((file) => !approved.includes(file));
      if (fresh.length > 0 && !args.yes)
        badArgument(loss(fresh), 'They were made during the download. Run the command again.');
      return files.filter(({ isOurs, isPatched }) => isOurs || isPatched).map(({ file }) => file);
    };
    const { commit, head, changes, added } = await planUpgrade(
      context,
      engine,
      request,
      restored,
      readRecord(root)?.base,
    );
    if (head) await keepStaged(context, engine, files);
    const standing = new Map(files.map(({ file, isOurs }) => [file, isOurs]));
    // A file that git ignores is in nobody's list, and upstream may now have one of that name.
    const overwritten = changes
      .filter(
        (change) => change.root === ENGINE && change.before && !(standing.get(change.path) ?? !added.has(change.path)),
      )
      .map((change) => inEngine(change.path));
    warnOfOverwriting(context, overwritten, false);
    return {
      plan: {
        command: 'download',
        changes: [...changes, ...recordChanges(root, undefined)],
        head,
        overwritesEdits: overwritten.length > 0,
      },
      commit,
      former: head?.before.commit,
    };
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

import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { Command, CommandArgument, type CommandContext, CommandProvider, SettingsProvider } from 'mach-forge';
import { joinPaths } from '../../lib/files/tree-paths.js';
import { describeSource } from '../../lib/project/download/source.js';
import { inEngine } from '../../lib/project/engine/engine.js';
import { openUpstream } from '../../lib/project/kinds.js';
import { summarise, warnOfOverwriting } from '../../lib/project/plan-summary.js';
import type { Upstream } from '../../lib/project/upstream.js';
import { refuseIdle, warnOfUnusedFiles } from '../../lib/queue/checks/unused.js';
import { warnOfSharedNumbers, warnOfStaleRows } from '../../lib/queue/checks/warnings.js';
import { planSync, type SyncPlan } from '../../lib/queue/sharing/sync.js';
import { layoutOf } from '../../lib/queue/store/layout.js';
import { count, listed } from '../../lib/text/wording.js';
import { scratchOf } from '../../lib/transaction/state-directory.js';
import { approve, DECLINED } from '../shared/asking.js';
import { DRY_RUN_FLAG, JSON_FLAG, type PlanArgs } from '../shared/flags.js';
import { showPlan } from '../shared/plan.js';
import { blameTheDisk, changeFork } from './shared/fork.js';
import { reportLeftToDo } from './shared/imported.js';

type SyncArgs = PlanArgs & { yes: boolean };

@SettingsProvider
export class SharingSettings {
  static settings = [
    {
      name: 'patch.merge_driver',
      type: 'boolean',
      description: 'Have git merge the patches and their list with forge, in each clone in which forge runs.',
      default: true,
    },
  ] as const;
}

@CommandProvider
export class Sync {
  constructor(private readonly context: CommandContext) {}

  @Command('sync', {
    category: 'patch',
    description: 'Bring the engine up to date after a clone, a pull or a switch of branch.',
    details:
      "It fetches or moves the engine to the config's upstream if need be, applies the patches, and carries your edits " +
      'along. It also settles what a merge has left in patches/. One `forge undo` takes it back.',
    examples: [
      ['forge sync', 'After `git pull`.'],
      ['forge sync --dry-run', 'Show what would change.'],
    ],
  })
  @CommandArgument('--yes', '-y', {
    action: 'store_true',
    help: 'Go on although work is at stake. It stays within reach of undo.',
  })
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async sync(args: SyncArgs): Promise<void> {
    const { context } = this;
    const { dryRun } = args;
    const upstream = await openUpstream(context.root);
    // A dry run writes nothing in the project.
    const scratch = dryRun ? fs.mkdtempSync(path.join(os.tmpdir(), 'forge-sync-')) : scratchOf(context.root);
    try {
      const options = { dryRun, scratch, approve: (loss: string) => approve(context, args, loss) };
      const planner = async (): Promise<SyncPlan | typeof DECLINED> => {
        const result = await planSync(context, upstream, options);
        if (result?.imported) await refuseIdle(context.root, result.imported.queue);
        return result ?? DECLINED;
      };
      const planned = await changeFork(context, args, planner).catch(blameTheDisk);
      if (!('isDeclined' in planned)) this.report(planned, upstream, args);
    } finally {
      if (dryRun) fs.rmSync(scratch, { recursive: true, force: true });
    }
  }

  private report(planned: SyncPlan, upstream: Upstream, args: SyncArgs): void {
    const [{ context }, { dryRun }, { version }] = [this, args, upstream];
    const { log } = context;
    const { plan, fetches, former, keptCommits, imported, disputes } = planned;
    const mended = planned.mended.map((name) => joinPaths(layoutOf(context.root).home, name));
    const files = showPlan(context, args, plan, {
      version,
      fetched: fetches,
      base: imported?.baseCommit ?? null,
      former: former ?? null,
      patches: imported?.patches.map(({ name }) => name) ?? [],
      mended,
      carried: imported?.carried ?? [],
      conflictingFiles: imported?.conflicts.map(({ file }) => file) ?? [],
    });
    const params = { version, patches: imported?.patches.length ?? 0, files: files.length, dryRun };
    if (!imported) {
      const source = describeSource(context, upstream.source(context.root));
      return log.info('sync_done', { ...params, source }, 'Would fetch {source}, and apply the patches.');
    }
    if (fetches) upstream.afterDownload(context);
    const state = `upstream {version} and ${count(params.patches, 'patch', 'patches')}`;
    const format =
      files.length === 0 && !former
        ? `The engine is up to date with ${state}.`
        : `The engine ${dryRun ? 'would have' : 'has'} ${state}: ${summarise(files)}.`;
    log.info('sync_done', params, format);
    if (keptCommits) log.info('commits_kept', { ref: keptCommits }, "The engine's former HEAD is kept as {ref}.");
    if (mended.length > 0)
      log.info(
        'queue_mended',
        { files: mended, list: listed(mended) },
        `These ${dryRun ? 'would be' : 'were'} merged, or made to fit${dryRun || imported.stoppedAt ? '' : '. Add them with git, and commit'}:{list}`,
      );
    if (disputes.length > 0)
      log.warn(
        'list_disputed',
        { disputes, list: listed(disputes) },
        'warning: both branches have changed these, so check them:{list}',
      );
    warnOfUnusedFiles(context, imported.queue);
    warnOfStaleRows(log, imported.patches, version);
    warnOfSharedNumbers(context, imported.queue);
    warnOfOverwriting(context, imported.edited.map(inEngine), dryRun);
    reportLeftToDo(context, imported);
  }
}

import { Command, CommandArgument, type CommandContext, CommandProvider, UserError } from 'mach-forge';
import { isWithin } from '../../lib/files/tree-paths.js';
import { enginePath, inEngine, isInEngine, noSuchPath, openEngine } from '../../lib/project/engine/engine.js';
import { restoreChanges } from '../../lib/project/engine/restore.js';
import { unstage } from '../../lib/project/engine/staged.js';
import { openUpstream } from '../../lib/project/kinds.js';
import { summarise } from '../../lib/project/plan-summary.js';
import { isRebasing, refuseDuringRebase } from '../../lib/queue/rebase/session.js';
import { forgettingChanges } from '../../lib/queue/stack/applied-record.js';
import { readStatus } from '../../lib/queue/stack/status.js';
import { count, listed } from '../../lib/text/wording.js';
import { transact } from '../../lib/transaction/transaction.js';
import {
  approve,
  DECLINED,
  DRY_RUN_FLAG,
  JSON_FLAG,
  type PlanArgs,
  showPlan,
  YES_OR_FORCE_FLAG,
} from '../shared/plan.js';

type ResetArgs = PlanArgs & { yes: boolean };

@CommandProvider
export class Reset {
  constructor(private readonly context: CommandContext) {}

  @Command('reset', {
    category: 'patch',
    description: 'Take the engine back to pristine upstream.',
    details:
      'New files are deleted. Those that git ignores, such as obj-* and mozconfig, stay. `forge undo` brings everything back.',
    examples: [['forge reset --yes', 'Take off the patches, and your edits with them.']],
  })
  @CommandArgument(...YES_OR_FORCE_FLAG)
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  reset(args: ResetArgs): Promise<void> {
    return this.restore(args, undefined);
  }

  @Command('discard', {
    category: 'patch',
    description: 'Take some files back to pristine upstream.',
    details: 'A file loses its patches too, until the next import. A new one is deleted. `forge undo` brings it back.',
    examples: [['forge discard src/a.c --yes', 'Throw away what was done to one file.']],
  })
  @CommandArgument('paths', { nargs: '+', help: 'Files or folders of the engine.' })
  @CommandArgument(...YES_OR_FORCE_FLAG)
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  discard(args: ResetArgs & { paths: string[] }): Promise<void> {
    return this.restore(args, args.paths);
  }

  private async restore(args: ResetArgs, given: readonly string[] | undefined): Promise<void> {
    const { context } = this;
    const { root } = context;
    const { dryRun } = args;
    await openUpstream(root);
    const engine = openEngine(context);
    const paths = given?.map((path) => enginePath(context, path));
    const planned = await transact(context, args, async () => {
      if (!paths) refuseDuringRebase(root);
      const status = await readStatus(context, engine, { isRebasing: isRebasing(root) });
      const files = status.files.filter(({ file }) => paths?.some((path) => isWithin(file, path)) ?? true);
      const unchanged = paths?.find((path) => !files.some(({ file }) => isWithin(file, path)));
      if (unchanged !== undefined && !isInEngine(root, unchanged)) throw noSuchPath(unchanged);
      if (unchanged !== undefined) throw new UserError(`${inEngine(unchanged)} does not differ from upstream.`);

      const edited = files.filter(({ isOurs }) => !isOurs).map(({ file }) => inEngine(file));
      const loss = `This takes ${count(files.length, 'file')} back to upstream${edited.length > 0 ? `, with the edits in:${listed(edited)}` : '.'}`;
      if (files.length > 0 && !(await approve(context, args, loss))) return DECLINED;
      const names = files.map(({ file }) => file);
      const changes = [
        ...(await restoreChanges(engine, names)),
        ...(names.length > 0 ? forgettingChanges(root, paths && names) : []),
      ];
      return { plan: { command: paths ? 'discard' : 'reset', changes, overwritesEdits: edited.length > 0 }, files };
    });
    if ('isDeclined' in planned) return;
    if (!dryRun) await unstage(context, engine, planned.files);
    const files = showPlan(context, args, planned.plan);
    const format =
      files.length === 0
        ? 'The engine is pristine.'
        : `${dryRun ? 'Would go back' : 'Back'} to upstream: ${summarise(files)}.`;
    context.log.info('reset_done', { files: files.length, dryRun }, format);
  }
}

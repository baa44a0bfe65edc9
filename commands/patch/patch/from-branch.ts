import { CommandArgument, type CommandContext, CommandProvider, SubCommand } from 'mach-forge';
import { enginePath, openEngine } from '../../../lib/project/engine/engine.js';
import { openUpstream } from '../../../lib/project/kinds.js';
import { type FromBranchPlan, planFromBranch } from '../../../lib/queue/commits/from-branch.js';
import { nameOfCommit } from '../../../lib/queue/commits/read-commits.js';
import { writeNotes } from '../../../lib/queue/commits/write-commits.js';
import { crossPatchFaults, guardQueue } from '../../../lib/queue/lint/guard.js';
import { refuseDuringRebase } from '../../../lib/queue/rebase/session.js';
import { labelOf, type Patch } from '../../../lib/queue/store/patch-file.js';
import { listed } from '../../../lib/text/wording.js';
import { approve, DECLINED } from '../../shared/asking.js';
import { DRY_RUN_FLAG, JSON_FLAG, type PlanArgs, YES_FLAG } from '../../shared/flags.js';
import { showPlan } from '../../shared/plan.js';
import { CATEGORY_FLAG, checkNaming } from '../shared/flags.js';
import { changeFork } from '../shared/fork.js';
import { harmless } from '../shared/listing.js';
import { reportNeighbours, warnOfHazards } from '../shared/queue.js';

type FromBranchArgs = PlanArgs & { range?: string; repository?: string; category?: string; yes: boolean };

function lossIn({ range, dropped, doubtful }: FromBranchPlan): string {
  const losses = [
    [`These have no commit of their own in ${range}, and will be deleted:`, dropped],
    [`${range} may have been made from older versions of these, and will overwrite them:`, doubtful],
  ] as const;
  return losses
    .flatMap(([text, patches]) => (patches.length > 0 ? text + listed(patches.map(labelOf)) : []))
    .join('\n');
}

@CommandProvider
export class PatchFromBranch {
  constructor(private readonly context: CommandContext) {}

  @SubCommand('patch', 'from-branch', {
    description: 'Take commits of the engine into the queue.',
    details:
      'A branch that `forge patch to-branch` made brings back what was reworded, moved, edited, added or dropped there, ' +
      'and what has changed in the queue meanwhile stays. Any other commits join the end of the queue.',
    examples: [
      ['forge patch from-branch', 'After `git rebase -i`.'],
      ['forge patch from-branch FETCH_HEAD~2..FETCH_HEAD', 'Two fixes from upstream.'],
    ],
  })
  @CommandArgument('range', {
    nargs: '?',
    help: 'A branch, A..B, or one commit as A^!. Default: the branch that was last used.',
  })
  @CommandArgument('--repository', {
    metavar: 'FOLDER',
    help: 'A repository inside the engine that has the commits, if no patch touches it yet.',
  })
  @CommandArgument(...CATEGORY_FLAG)
  @CommandArgument(...YES_FLAG)
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async fromBranch(args: FromBranchArgs): Promise<void> {
    const { context } = this;
    const [upstream, engine] = [await openUpstream(context.root), openEngine(context)];
    checkNaming(args);
    const repository = args.repository && enginePath(context, args.repository);
    const options = { range: args.range, repository, category: args.category, version: upstream.version };
    const planned = await changeFork(context, args, async () => {
      refuseDuringRebase(context.root);
      const result = await planFromBranch(context, engine, options);
      guardQueue(context, await crossPatchFaults(context, upstream, result.queue, result.slots, result.stack), true);
      const loss = lossIn(result);
      return loss === '' || (await approve(context, args, loss)) ? result : DECLINED;
    });
    if ('isDeclined' in planned) return;
    for (const each of args.dryRun ? [] : planned.unnoted) await writeNotes(each.repository, each.commits);
    await this.report(planned, args);
  }

  private async report(planned: FromBranchPlan, args: PlanArgs): Promise<void> {
    const [{ context }, { dryRun }] = [this, args];
    const { plan, range, queue, slots, added, changed, moved, dropped, passedOver } = planned;
    const names = (patches: readonly Patch[]): string[] => patches.map(({ name }) => name);
    const files = showPlan(context, args, plan, {
      range,
      patches: names(slots),
      added: names(added),
      changed: names(changed),
      moved: names(moved),
      dropped: names(dropped),
      passedOver: passedOver.map(({ id }) => id),
    });
    const idle = passedOver.map(
      (commit) =>
        `${nameOfCommit(commit)} is left out, since ${commit.changes.length > 0 ? 'the queue has its changes already' : 'it is empty'}.`,
    );
    for (const message of [...idle, ...planned.warnings].map(harmless))
      context.log.warn('commit_passed_over', { message }, 'warning: {message}');

    const list = listed(
      Object.entries({ added, changed, moved, dropped }).flatMap(([verb, patches]) =>
        patches.map((patch: Patch) => `${verb} ${labelOf(patch)}`),
      ),
    );
    const next = planned.hasStrayed
      ? '\n`forge sync` takes the engine back to its base, with the patches applied.'
      : files.length > 0
        ? '\n`forge sync` brings the engine up to date, and keeps your edits.'
        : '';
    const format =
      files.length === 0
        ? '{range} changes nothing in the queue.'
        : `${dryRun ? 'Would take' : 'Took'} {range} into the queue:{list}`;
    context.log.info('branch_taken', { range, files: files.length, dryRun, list }, `${format}${dryRun ? '' : next}`);
    reportNeighbours(context, queue, slots, ...changed);
    await warnOfHazards(context, [...added, ...changed]);
  }
}

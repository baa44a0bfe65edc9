import { CommandArgument, type CommandContext, CommandProvider, SubCommand } from 'mach-forge';
import { badArgument } from '../../../lib/process/exit-codes.js';
import { openUpstream } from '../../../lib/project/kinds.js';
import {
  type Arrangement,
  planDelete,
  planRename,
  planReorder,
  planSquash,
  type Renaming,
} from '../../../lib/queue/edit/arrange.js';
import { crossPatchFaults, guardQueue } from '../../../lib/queue/lint/guard.js';
import { refuseDuringRebase } from '../../../lib/queue/rebase/session.js';
import { labelOf, type Patch } from '../../../lib/queue/store/patch-file.js';
import { findPatch, loadQueue } from '../../../lib/queue/store/read.js';
import { listed } from '../../../lib/text/wording.js';
import { transact } from '../../../lib/transaction/transaction.js';
import {
  approve,
  completePatch,
  DECLINED,
  DRY_RUN_FLAG,
  JSON_FLAG,
  LONG_DRY_RUN_FLAG,
  PATCH_ARGUMENT,
  type PlanArgs,
  showPlan,
  YES_FLAG,
} from '../../shared/plan.js';
import {
  CATEGORY_FLAG,
  checkNaming,
  DESCRIPTION_FLAG,
  FORCE_UNSAFE_FLAG,
  NAME_FLAG,
  reportNeighbours,
} from './queue.js';

interface ArrangeArgs extends PlanArgs {
  yes: boolean;
  forceUnsafe?: boolean;
}

@CommandProvider
export class PatchArranging {
  constructor(private readonly context: CommandContext) {}

  @SubCommand('patch', 'delete', {
    description: 'Remove a patch from the queue.',
    details:
      'Later patches are carried over the gap. The engine keeps the changes until the next import, so they can be exported anew.',
    examples: [['forge patch delete 3 --yes', 'Then `forge import` takes it off the engine.']],
  })
  @CommandArgument(...PATCH_ARGUMENT)
  @CommandArgument(...FORCE_UNSAFE_FLAG)
  @CommandArgument(...YES_FLAG)
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  delete(args: ArrangeArgs & { patch: string }): Promise<void> {
    return this.arrange(args, [args.patch], 'delete', (queue, [index]) => planDelete(this.context, queue, index!));
  }

  @SubCommand('patch', 'reorder', {
    description: 'Move a patch in the queue.',
    details: 'Patches that share its files are rewritten to fit, and the end result stays the same.',
    examples: [['forge patch reorder 5 --before 2', 'It becomes number 2, and those in the way move up.']],
  })
  @CommandArgument(...PATCH_ARGUMENT)
  @CommandArgument('--to', { type: 'int', metavar: 'N', help: 'The number to give it.' })
  @CommandArgument('--before', { metavar: 'PATCH', help: 'Put it before this patch.', complete: completePatch })
  @CommandArgument('--after', { metavar: 'PATCH', help: 'Put it after this patch.', complete: completePatch })
  @CommandArgument(...FORCE_UNSAFE_FLAG)
  @CommandArgument(...YES_FLAG)
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  reorder(args: ArrangeArgs & { patch: string; to?: number; before?: string; after?: string }): Promise<void> {
    const { to: number, before, after } = args;
    if ((number ?? before ?? after) === undefined) badArgument('Say where it goes, with --to, --before or --after.');
    return this.arrange(args, [args.patch], 'move', (queue, [index]) =>
      planReorder(this.context, queue, index!, { number, before, after }),
    );
  }

  @SubCommand('patch', 'rename', {
    description: 'Give a patch another name, category or description.',
    examples: [['forge patch rename 3 "New tab page" -c ui', 'Its number and its content stay.']],
  })
  @CommandArgument(...PATCH_ARGUMENT)
  @CommandArgument('new_name', { nargs: '?', metavar: 'name', help: 'The same as --name.' })
  @CommandArgument(...NAME_FLAG)
  @CommandArgument(...CATEGORY_FLAG)
  @CommandArgument(...DESCRIPTION_FLAG)
  @CommandArgument('--yes', '-y', { action: 'store_true', hidden: true })
  @CommandArgument(...LONG_DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  rename(args: ArrangeArgs & Renaming & { patch: string; newName?: string }): Promise<void> {
    const renaming = { name: args.name ?? args.newName, category: args.category, description: args.description };
    if (Object.values(renaming).every((value) => value === undefined))
      badArgument('Give a name, a --category or a --description.');
    checkNaming(renaming);
    return this.arrange({ ...args, yes: true }, [args.patch], 'rename', (queue, [index]) =>
      planRename(this.context, queue, index!, renaming),
    );
  }

  @SubCommand('patch', 'squash', {
    description: 'Join patches into one.',
    details: 'It has the name of the first, and the messages and authors of all.',
    examples: [['forge patch squash 2 5', 'They need not be neighbours.']],
  })
  @CommandArgument('patches', { nargs: '+', help: 'Two or more numbers or file names.', complete: completePatch })
  @CommandArgument(...NAME_FLAG)
  @CommandArgument(...CATEGORY_FLAG)
  @CommandArgument(...DESCRIPTION_FLAG)
  @CommandArgument(...FORCE_UNSAFE_FLAG)
  @CommandArgument(...YES_FLAG)
  @CommandArgument(...LONG_DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  squash(args: ArrangeArgs & Renaming & { patches: string[] }): Promise<void> {
    checkNaming(args);
    return this.arrange(args, args.patches, 'squash', (queue, indexes) =>
      indexes.length < 2 ? badArgument('Name two patches or more.') : planSquash(this.context, queue, indexes, args),
    );
  }

  private async arrange(
    args: ArrangeArgs,
    given: readonly string[],
    verb: 'delete' | 'move' | 'rename' | 'squash',
    planner: (queue: Patch[], indexes: number[]) => Promise<Arrangement>,
  ): Promise<void> {
    const { context } = this;
    const upstream = await openUpstream(context.root);
    const planned = await transact(context, args, async () => {
      refuseDuringRebase(context.root);
      const queue = loadQueue(context.root);
      const indexes = [...new Set(given.map((each) => findPatch(queue, each)))];
      const result = await planner(queue, indexes);
      const { plan, slots, breakage } = result;
      const subject = slots.find(({ ids }) => ids.includes(indexes[0]!));
      // To a patch that imports from it, one that is deleted is like one that comes too late.
      const after = subject ? slots : [...slots, queue[indexes[0]!]!];
      const faults = (await crossPatchFaults(context, upstream, queue, after)).filter(
        (fault) => subject ?? fault.startsWith('[forward-import]'),
      );
      guardQueue(context, [...(breakage ? [breakage] : []), ...faults], args.forceUnsafe === true);
      const names = indexes.map((index) => labelOf(queue[index]!));
      const loss = `This will ${verb}${names.length > 1 ? `:${listed(names)}` : ` ${names[0]}.`}`;
      return plan.changes.length === 0 || (await approve(context, args, loss))
        ? { ...result, queue, subject, names }
        : DECLINED;
    });
    if ('isDeclined' in planned) return;

    const { plan, slots, queue, subject, names } = planned;
    const { dryRun } = args;
    const files = showPlan(context, args, plan, {
      patch: subject?.name ?? null,
      patches: slots.map(({ name }) => name),
    });
    const done = dryRun
      ? `Would ${verb}`
      : { delete: 'Deleted', move: 'Moved', rename: 'Renamed', squash: 'Squashed' }[verb];
    // In a series, a patch moves and keeps its name.
    const place =
      verb === 'move' && subject?.name === subject?.formerName ? `position ${slots.indexOf(subject!) + 1}` : '{to}';
    const result = subject
      ? ` ${verb === 'squash' ? 'into' : 'to'} ${place}.`
      : `.${dryRun ? '' : ' `forge import` takes it off the engine.'}`;
    const params = { command: plan.command, from: names.join(', '), to: subject ? labelOf(subject) : null, dryRun };
    context.log.info(
      'queue_arranged',
      params,
      files.length === 0 ? 'That changes nothing.' : `${done} {from}${result}`,
    );
    reportNeighbours(context, queue, slots, subject);
  }
}

import { Command, CommandArgument, type CommandContext, CommandProvider, formatTable, UserError } from 'mach-forge';
import { DEFAULT_MAX_FUZZ } from '../../lib/merge/patch.js';
import { badArgument, Exit } from '../../lib/process/exit-codes.js';
import { inEngine, openEngine } from '../../lib/project/engine/engine.js';
import { openUpstream } from '../../lib/project/kinds.js';
import { summarise } from '../../lib/project/plan-summary.js';
import { planAbort } from '../../lib/queue/rebase/abort.js';
import { planRebase, type RebasePlan } from '../../lib/queue/rebase/plan.js';
import type { Verdict } from '../../lib/queue/rebase/session.js';
import { SKIPPED_SUFFIX } from '../../lib/queue/store/naming.js';
import { count, listed, toJson } from '../../lib/text/wording.js';
import { approve, DECLINED } from '../shared/asking.js';
import { JSON_FLAG, type PlanArgs, YES_OR_FORCE_FLAG } from '../shared/flags.js';
import { showPlan } from '../shared/plan.js';
import { changeFork } from './shared/fork.js';

interface RebaseArgs extends PlanArgs {
  continue: boolean;
  skip: boolean;
  abort: boolean;
  maxFuzz?: string;
  from?: string;
  yes: boolean;
}

/** What the end of a rebase says of a patch, beside its notes. */
const REMARKS: Partial<Record<Verdict['result'], string>> = {
  upstreamed: 'upstream has all of it, so it is deleted',
  skipped: `it is out of the queue, and kept as *.patch${SKIPPED_SUFFIX}`,
  resolved: 'you settled its conflict',
};

function tally(verdicts: readonly Verdict[]): string {
  const results = ['clean', 'merged', 'upstreamed', 'resolved', 'skipped', 'conflict'].map(
    (result) => [verdicts.filter((each) => each.result === result).length, result] as const,
  );
  return (
    results
      .flatMap(([amount, result]) => (amount > 0 ? `${amount} ${result === 'conflict' ? 'in conflict' : result}` : []))
      .join(', ') || 'none'
  );
}

@CommandProvider
export class Rebase {
  constructor(private readonly context: CommandContext) {}

  @Command('rebase', {
    category: 'patch',
    description: 'Carry the patches over to a new upstream version.',
    details:
      'Run it after changing the version and `forge download --force`. Each patch is merged three ways against the old ' +
      'base. At a conflict it stops, with markers in the engine. The files in patches/ change only at the end.',
    examples: [
      ['forge rebase --dry-run', 'Forecast what becomes of every patch.'],
      ['forge rebase --continue', 'Go on, once the conflicts are settled.'],
    ],
  })
  @CommandArgument('--continue', {
    action: 'store_true',
    help: 'Rewrite the stopped patch from the engine, and go on.',
  })
  @CommandArgument('--skip', { action: 'store_true', help: 'Leave the stopped patch out, and go on.' })
  @CommandArgument('--abort', {
    action: 'store_true',
    help: 'End the rebase, with the patches as they were and none of them applied.',
  })
  @CommandArgument('--max-fuzz', {
    metavar: 'N',
    help: `How many lines of context may differ where a merge fails. Default ${DEFAULT_MAX_FUZZ}.`,
  })
  @CommandArgument('--from', { metavar: 'COMMIT', help: 'The old base, if forge does not find it.' })
  @CommandArgument(...YES_OR_FORCE_FLAG)
  @CommandArgument('--dry-run', '-n', { action: 'store_true', help: 'Forecast every patch, and write nothing.' })
  @CommandArgument(...JSON_FLAG)
  async rebase(args: RebaseArgs): Promise<void> {
    const { context } = this;
    const steps = (['continue', 'skip', 'abort'] as const).filter((step) => args[step]);
    if (steps.length > 1) badArgument('Give one of --continue, --skip and --abort.');
    if (!/^\d+$/.test(args.maxFuzz ?? '0')) badArgument('--max-fuzz takes a whole number, 0 or more.');
    const [{ version }, engine] = [await openUpstream(context.root), openEngine(context)];
    const [step = 'start'] = steps;
    if (step === 'abort') {
      const files = showPlan(context, args, (await changeFork(context, args, () => planAbort(context, engine))).plan);
      const format = args.dryRun
        ? `Would end the rebase: ${summarise(files)}.`
        : 'The rebase is ended, and the patches are as they were. `forge undo` takes it up again.';
      return context.log.info('rebase_aborted', { files: files.length, dryRun: args.dryRun }, format);
    }

    const maxFuzz = args.maxFuzz === undefined ? undefined : Number(args.maxFuzz);
    const planned = await changeFork(context, args, async () => {
      const result = await planRebase(context, engine, {
        step,
        version,
        maxFuzz,
        from: args.from,
        isForecast: args.dryRun,
      });
      const loss = `The rebase overwrites edits that are in no patch:${listed(result.edited.map(inEngine))}`;
      return result.edited.length === 0 || (await approve(context, args, loss)) ? result : DECLINED;
    });
    if ('isDeclined' in planned) return;
    if (args.json) context.stdout.write(toJson({ patches: planned.verdicts ?? [] }));
    this.report(planned, version, args);
  }

  private report({ verdicts, total, hasOldBase }: RebasePlan, version: string, { dryRun, json }: RebaseArgs): void {
    const { log, stdout } = this.context;
    if (!verdicts) return log.info('rebase_needless', { version }, 'Every patch is made for {version} already.');
    if (!hasOldBase && verdicts.some(({ result }) => result !== 'clean'))
      log.warn(
        'old_base_missing',
        {},
        'warning: the old base is not in the engine, so patches are placed by their context alone. If git has it, name it with --from.',
      );
    const last = verdicts.at(-1);
    if (!dryRun && last?.result === 'conflict') {
      throw new UserError(
        `Patch ${verdicts.length} of ${total}, ${last.filename}, has conflicts:${listed(last.notes!.map(inEngine))}`,
        {
          hint: 'Settle them in those files, and run `forge rebase --continue`. Or leave the patch out with --skip, or give up with --abort.',
          exitCode: Exit.patch,
        },
      );
    }

    const format = `${dryRun ? 'Forecast for' : 'Rebased'} ${count(total, 'patch', 'patches')} onto {version}: ${tally(verdicts)}.`;
    const row = ({ filename, result, notes = [] }: Verdict): string[] => [
      filename,
      result,
      [(!dryRun && REMARKS[result]) || [], notes].flat().join('; '),
    ];
    const doubtful = verdicts.filter(({ result, notes }) => notes ?? REMARKS[result]);
    if (dryRun && !json) stdout.write(formatTable([['Patch', 'Result', 'Notes'], ...verdicts.map(row)]));
    log.info('rebase_done', { version, patches: total, doubtful: doubtful.length, dryRun }, format);
    if (!dryRun && !json && doubtful.length > 0)
      stdout.write(`Worth a second look:\n${formatTable(doubtful.map(row), { indent: 2 })}`);
  }
}

import { Command, CommandArgument, type CommandContext, CommandProvider } from 'mach-forge';
import { badArgument } from '../../lib/process/exit-codes.js';
import { openEngine } from '../../lib/project/engine/engine.js';
import { openUpstream } from '../../lib/project/kinds.js';
import type { Upstream } from '../../lib/project/upstream.js';
import { crossPatchFindings } from '../../lib/queue/checks/cross-patch.js';
import { lintEngine } from '../../lib/queue/lint/engine.js';
import { formatFinding, Linter } from '../../lib/queue/lint/linter.js';
import { lackingHeader, planHeaders } from '../../lib/queue/lint/notices.js';
import { judgeQueueFaults, lintPatches } from '../../lib/queue/lint/patches.js';
import { toSarif } from '../../lib/queue/lint/sarif.js';
import { Stack } from '../../lib/queue/stack/stack.js';
import { loadQueue } from '../../lib/queue/store/read.js';
import { count, tallyOf, toJson } from '../../lib/text/wording.js';
import { transact } from '../../lib/transaction/transaction.js';
import { DRY_RUN_FLAG, JSON_FLAG, type PlanArgs } from '../shared/flags.js';
import { printDiff } from '../shared/plan.js';

interface LintArgs extends PlanArgs {
  paths: string[];
  perPatch: boolean;
  fix: boolean;
  sarif: boolean;
}

@CommandProvider
export class Lint {
  constructor(private readonly context: CommandContext) {}

  @Command('lint', {
    category: 'patch',
    description: 'Check the changes in the engine, as one patch, and the queue.',
    details:
      'It exits 1 on an error. The config\'s "lint" sets each rule to error, warning or off, and a comment `forge-ignore: RULE` silences one for a line.',
    examples: [
      ['forge lint --fix', 'Add the missing licence notices first.'],
      ['forge lint --per-patch --sarif', 'Each patch by itself, for a code scanner.'],
    ],
  })
  @CommandArgument('paths', {
    nargs: '*',
    help: 'Files or folders of the engine. Default: all, but what the build and Furnace write.',
  })
  @CommandArgument('--per-patch', {
    action: 'store_true',
    help: "Check each patch of the queue, and not the engine's files.",
  })
  @CommandArgument('--fix', { action: 'store_true', help: 'Add the licence notice to each new file that lacks it.' })
  @CommandArgument('--sarif', { action: 'store_true', help: 'Print the findings as SARIF.' })
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async lint(args: LintArgs): Promise<number> {
    const { context } = this;
    const { json, sarif, fix, perPatch } = args;
    if (json && sarif) badArgument('Give one of --json and --sarif.');
    if (perPatch && (fix || args.paths.length > 0))
      badArgument(
        '--per-patch takes neither paths nor --fix.',
        'Fix the files in the engine, and run `forge re-export`.',
      );
    const upstream = await openUpstream(context.root);
    const linter = await Linter.open(context, upstream, sarif);
    const engine = openEngine(context);
    const queue = loadQueue(context.root);
    const fixed = fix ? await this.fix(upstream, linter, args) : [];
    const faults = args.paths.length > 0 ? [] : crossPatchFindings(queue, upstream);
    const stack = perPatch || faults.length > 0 ? await Stack.of(engine, queue) : undefined;
    if (perPatch && stack!.failures.length > 0) throw stack!.failures[0]!;
    const findings = [
      ...(perPatch ? lintPatches(linter, queue, stack) : await lintEngine(context, upstream, linter, args.paths)),
      ...judgeQueueFaults(linter, faults, queue, stack),
    ];

    const { errors, warnings, tally } = tallyOf(findings);
    if (json || sarif)
      context.stdout.write(toJson(sarif ? toSarif(linter, findings) : { ok: errors === 0, findings, fixed }));
    else context.stdout.write(findings.map((each) => `${formatFinding(each)}\n`).join(''));
    const mended =
      fixed.length > 0 ? `${args.dryRun ? 'Would add' : 'Added'} the notice to ${count(fixed.length, 'file')}. ` : '';
    context.log.info('lint_done', { errors, warnings, fixed: fixed.length }, `${mended}${tally}.`);
    return Number(errors > 0);
  }

  private async fix(upstream: Upstream, linter: Linter, args: LintArgs): Promise<string[]> {
    const { context } = this;
    const { plan } = await transact(context, args, async () => ({
      plan: planHeaders(
        context.root,
        upstream.config,
        lackingHeader(await lintEngine(context, upstream, linter, args.paths)),
      ),
    }));
    if (args.dryRun && !args.json && !args.sarif) printDiff(context, plan);
    return plan.changes.map(({ path }) => path);
  }
}

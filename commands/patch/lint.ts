import { Command, CommandArgument, type CommandContext, CommandProvider, UserError } from 'mach-forge';
import { makeDiff } from '../../lib/diff/make.js';
import { isWithin } from '../../lib/files/tree-paths.js';
import { toolClassifier } from '../../lib/firefox/tool-files.js';
import { badArgument } from '../../lib/process/exit-codes.js';
import { isFirefox, readConfig } from '../../lib/project/config.js';
import { type EngineEdit, readEdits } from '../../lib/project/engine/edits.js';
import { enginePath, inEngine, openEngine } from '../../lib/project/engine/engine.js';
import { crossPatchFindings } from '../../lib/queue/checks/cross-patch.js';
import { isTooLarge } from '../../lib/queue/lint/changed-file.js';
import { type Finding, formatFinding, Linter } from '../../lib/queue/lint/linter.js';
import { judgeQueueFaults, lackingHeader, lintPatches, planHeaders } from '../../lib/queue/lint/patches.js';
import { toSarif } from '../../lib/queue/lint/sarif.js';
import { Stack } from '../../lib/queue/stack/stack.js';
import { loadQueue } from '../../lib/queue/store/read.js';
import { count, tallyOf, toJson } from '../../lib/text/wording.js';
import { transact } from '../../lib/transaction/transaction.js';
import { DRY_RUN_FLAG, JSON_FLAG, type PlanArgs, printDiff } from '../shared/plan.js';

interface LintArgs extends PlanArgs {
  paths: string[];
  perPatch: boolean;
  fix: boolean;
  sarif: boolean;
}

function lineCountOf(edits: readonly EngineEdit[]): number {
  return edits
    .filter(({ before, after }) => !isTooLarge(before) && !isTooLarge(after))
    .reduce(
      (sum, { path, before, after }) => sum + makeDiff(path, before, after).toString('latin1').split('\n').length - 1,
      1,
    );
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
    const linter = new Linter(context);
    const engine = openEngine(context);
    const queue = loadQueue(context.root);
    const fixed = fix ? await this.fix(linter, args) : [];
    const faults = args.paths.length > 0 ? [] : crossPatchFindings(queue, isFirefox(readConfig(context.root)));
    const stack = perPatch || faults.length > 0 ? await Stack.of(engine, queue) : undefined;
    if (perPatch && stack!.failures.length > 0) throw stack!.failures[0]!;
    const findings = [
      ...(perPatch ? lintPatches(linter, queue, stack) : await this.lintEngine(linter, args.paths)),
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

  private async lintEngine(linter: Linter, given: readonly string[]): Promise<Finding[]> {
    const { context } = this;
    const paths = given.map((each) => enginePath(context, each));
    const classOf = toolClassifier(context.root, readConfig(context.root));
    const files = await readEdits(openEngine(context), (file) => paths.length > 0 || !classOf(file), {
      within: paths.length > 0 ? paths : undefined,
    });
    const unchanged = paths.find((each) => !files.some(({ path }) => isWithin(path, each)));
    if (unchanged !== undefined) throw new UserError(`${inEngine(unchanged)} does not differ from upstream.`);
    return linter.lint({ files, lineCount: () => lineCountOf(files) });
  }

  private async fix(linter: Linter, args: LintArgs): Promise<string[]> {
    const { context } = this;
    const { plan } = await transact(context, args, async () => ({
      plan: planHeaders(context.root, lackingHeader(await this.lintEngine(linter, args.paths))),
    }));
    if (args.dryRun && !args.json && !args.sarif) printDiff(context, plan);
    return plan.changes.map(({ path }) => path);
  }
}

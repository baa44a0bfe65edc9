import fs from 'node:fs';
import { CommandArgument, type CommandContext, CommandProvider, SubCommand } from 'mach-forge';
import { badArgument } from '../../../lib/process/exit-codes.js';
import { summarise } from '../../../lib/project/plan-summary.js';
import { planApply } from '../../../lib/queue/foreign/apply-to-directory.js';
import { count } from '../../../lib/text/wording.js';
import { transact } from '../../../lib/transaction/transaction.js';
import { DRY_RUN_FLAG, JSON_FLAG } from '../../shared/flags.js';
import { showPlan } from '../../shared/plan.js';
import {
  DIRECTORY_FLAG,
  FUZZ_FLAG,
  readSource,
  type SourceArgs,
  STRIP_FLAG,
  warnOfDoubts,
  WHITE_SPACE_FLAG,
} from '../shared/foreign.js';

@CommandProvider
export class PatchApply {
  constructor(private readonly context: CommandContext) {}

  @SubCommand('patch', 'apply', {
    description: 'Apply patches of any dialect to any directory, all or nothing.',
    details:
      'It needs no project and no git, and there is no undo. Spitfire patches that are applied already change nothing.',
    examples: [['forge patch apply --path obj/dist/bin --patches ./patches', 'Patch built output.']],
  })
  @CommandArgument('--path', { type: 'path', required: true, metavar: 'DIR', help: 'The tree to change.' })
  @CommandArgument('--patches', {
    type: 'path',
    required: true,
    metavar: 'FILE_OR_DIR',
    help: 'A patch, or a directory of them.',
  })
  @CommandArgument(...STRIP_FLAG)
  @CommandArgument(...DIRECTORY_FLAG)
  @CommandArgument(...FUZZ_FLAG)
  @CommandArgument(...WHITE_SPACE_FLAG)
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async apply(args: SourceArgs & { path: string; patches: string }): Promise<void> {
    const { context } = this;
    const { dryRun } = args;
    if (!fs.statSync(args.path, { throwIfNoEntry: false })?.isDirectory())
      badArgument(`There is no directory ${args.path}.`);
    const foreign = readSource(context, args.patches, args);
    const { plan, warnings } = await transact(context, { dryRun, project: args.path, leavesNoTrace: true }, () =>
      planApply(args.path, foreign),
    );
    warnOfDoubts(context, warnings);
    const files = showPlan(context, args, plan, { patches: foreign.patches.map(({ name }) => name) });
    const format = `${dryRun ? 'Would apply' : 'Applied'} ${count(foreign.patches.length, 'patch', 'patches')}: ${summarise(files)}.`;
    context.log.info('apply_done', { patches: foreign.patches.length, files: files.length, dryRun }, format);
  }
}

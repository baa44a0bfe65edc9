import fs from 'node:fs';
import { CommandArgument, type CommandContext, CommandProvider, SubCommand } from 'mach-forge';
import { badArgument } from '../../../lib/process/exit-codes.js';
import { summarise } from '../../../lib/project/plan-summary.js';
import { updateFolder } from '../../../lib/queue/foreign/in-place/update-folder.js';
import { count } from '../../../lib/text/wording.js';
import { DRY_RUN_FLAG, JSON_FLAG } from '../../shared/flags.js';
import { showPlan } from '../../shared/plan.js';
import { warnOfDoubts } from '../shared/doubts.js';
import {
  DIRECTORY_FLAG,
  FUZZ_FLAG,
  readSource,
  type SourceArgs,
  STRIP_FLAG,
  TOOL_FLAG,
  WHITE_SPACE_FLAG,
} from '../shared/foreign.js';

@CommandProvider
export class PatchApply {
  constructor(private readonly context: CommandContext) {}

  @SubCommand('patch', 'apply', {
    description: 'Apply patches of any dialect to any directory, all or nothing.',
    details:
      'It needs no project and no git. A second run changes nothing, and a run after a patch was edited or removed brings the directory up to date.',
    examples: [
      ['forge patch apply --path obj/dist/bin --patches ./patches', 'Patch built output.'],
      [
        'forge patch apply --path . --patches patches',
        "Apply patch-package's or pnpm's patches, as a postinstall script.",
      ],
    ],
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
  @CommandArgument(...TOOL_FLAG)
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async apply(args: SourceArgs & { path: string; patches: string }): Promise<void> {
    const { context } = this;
    const { dryRun } = args;
    if (!fs.statSync(args.path, { throwIfNoEntry: false })?.isDirectory())
      badArgument(`There is no directory ${args.path}.`);
    const { plan, applied, skipped, warnings } = await updateFolder(context, {
      ...args,
      folder: args.path,
      source: args.patches,
      read: () => readSource(context, args.patches, args),
    });
    for (const patch of skipped)
      context.log.info('apply_skipped', { patch }, 'Skipped {patch}: its package is not part of this install.');
    warnOfDoubts(context, warnings);
    const files = showPlan(context, args, plan, { patches: applied, skipped });
    const format = `${dryRun ? 'Would apply' : 'Applied'} ${count(applied.length, 'patch', 'patches')}: ${summarise(files)}.`;
    context.log.info('apply_done', { patches: applied.length, files: files.length, dryRun }, format);
  }
}

import fs from 'node:fs';
import path from 'node:path';
import { CommandArgument, type CommandContext, CommandProvider, SubCommand, UserError } from 'mach-forge';
import { badArgument, Exit } from '../../../lib/process/exit-codes.js';
import { openEngine } from '../../../lib/project/engine/engine.js';
import { openUpstream } from '../../../lib/project/kinds.js';
import { summarise } from '../../../lib/project/plan-summary.js';
import { planAdopt } from '../../../lib/queue/foreign/adopt.js';
import { planApply } from '../../../lib/queue/foreign/apply-to-directory.js';
import { type ForeignStack, readForeignStack } from '../../../lib/queue/foreign/sources.js';
import { refuseDuringRebase } from '../../../lib/queue/rebase/session.js';
import { PATCHES } from '../../../lib/queue/store/manifest.js';
import { PatchFailure } from '../../../lib/queue/store/patch-file.js';
import { count } from '../../../lib/text/wording.js';
import { transact, transactInPassing } from '../../../lib/transaction/transaction.js';
import { DRY_RUN_FLAG, JSON_FLAG, type PlanArgs, showPlan } from '../../shared/plan.js';
import { CATEGORY_FLAG, checkNaming } from '../shared/queue.js';

interface SourceArgs extends PlanArgs {
  strip?: number;
  directory?: string;
  fuzz?: number;
  ignoreWhitespace: boolean;
}

const STRIP_FLAG = [
  '--strip',
  '-p',
  { type: 'int', metavar: 'N', help: 'How many leading directories the names in the patches have. Default 1.' },
] as const;
const DIRECTORY_FLAG = [
  '--directory',
  { metavar: 'DIR', help: 'The folder of the tree that the patches were made in.' },
] as const;
const FUZZ_FLAG = [
  '--fuzz',
  {
    type: 'int',
    metavar: 'N',
    help: 'How many lines of context may differ. Default 2 for a quilt series, and otherwise 0.',
  },
] as const;
const WHITE_SPACE_FLAG = [
  '--ignore-whitespace',
  { action: 'store_true', help: 'Let lines match that differ in white space, as Surfer does.' },
] as const;

function withAdvice({ message, hint }: PatchFailure): UserError {
  const advice =
    'Adopt patches on the upstream version that they were made for, and then rebase. Or try --fuzz or --strip.';
  return new UserError(message, { hint: hint ? `${hint} ${advice}` : advice, exitCode: Exit.patch });
}

@CommandProvider
export class ForeignPatches {
  constructor(private readonly context: CommandContext) {}

  @SubCommand('patch', 'adopt', {
    description: "Take another tool's patches into the queue.",
    details:
      "It reads a patch, a directory of them, a quilt series, Electron's patches/ or Surfer's src/, and applies them as " +
      'that tool would. They join the end of the queue, and any that did not apply exactly is rewritten so that it does.',
    examples: [
      ['forge patch adopt ../debian/patches', 'A quilt series, which is left as it is.'],
      ['forge patch adopt', "Surfer's src/ if there is a surfer.json, or else patches/ itself, which gets a manifest."],
    ],
  })
  @CommandArgument('source', { nargs: '?', type: 'path', help: 'A patch, or a directory.' })
  @CommandArgument(...CATEGORY_FLAG)
  @CommandArgument(...STRIP_FLAG)
  @CommandArgument(...DIRECTORY_FLAG)
  @CommandArgument(...FUZZ_FLAG)
  @CommandArgument(...WHITE_SPACE_FLAG)
  @CommandArgument('--yes', '-y', { action: 'store_true', hidden: true })
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async adopt(args: SourceArgs & { source?: string; category?: string }): Promise<void> {
    const { context } = this;
    const { root } = context;
    const { dryRun, category } = args;
    const [{ version }, engine] = [await openUpstream(root), openEngine(context)];
    checkNaming(args);
    const source = args.source ?? path.join(root, fs.existsSync(path.join(root, 'surfer.json')) ? 'src' : PATCHES);
    const { plan, adopted, warnings } = await transact(context, args, () => {
      refuseDuringRebase(root);
      return planAdopt(root, engine, this.read(source, args), { version, category }).catch((error: unknown) => {
        throw error instanceof PatchFailure && !error.isUnreadable ? withAdvice(error) : error;
      });
    });
    this.warn(warnings);
    showPlan(context, args, plan, {
      patches: adopted.map(({ filename, source: from, isRewritten }) => ({
        filename,
        source: from,
        rewritten: isRewritten,
      })),
    });
    const rewritten = adopted.filter(({ isRewritten }) => isRewritten).length;
    const format = `${dryRun ? 'Would adopt' : 'Adopted'} ${count(adopted.length, 'patch', 'patches')}, {rewritten} of them rewritten.${dryRun ? '' : ' Next: `forge import`.'}`;
    context.log.info('adopt_done', { patches: adopted.length, rewritten, dryRun }, format);
  }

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
    const foreign = this.read(args.patches, args);
    const { plan, warnings } = await transactInPassing(context, { dryRun, project: args.path }, () =>
      planApply(args.path, foreign),
    );
    this.warn(warnings);
    const files = showPlan(context, args, plan, { patches: foreign.patches.map(({ name }) => name) });
    const format = `${dryRun ? 'Would apply' : 'Applied'} ${count(foreign.patches.length, 'patch', 'patches')}: ${summarise(files)}.`;
    context.log.info('apply_done', { patches: foreign.patches.length, files: files.length, dryRun }, format);
  }

  private read(source: string, { strip, directory, fuzz, ignoreWhitespace }: SourceArgs): ForeignStack {
    if (Math.min(strip ?? 0, fuzz ?? 0) < 0) badArgument('--strip and --fuzz cannot be negative.');
    const foreign = readForeignStack(source, this.context.cwd, {
      strip,
      prefix: directory?.replaceAll(path.sep, '/').replace(/^\.(\/|$)|\/+$/g, ''),
    });
    return {
      ...foreign,
      maxFuzz: fuzz ?? foreign.maxFuzz,
      ignoresWhiteSpace: ignoreWhitespace || foreign.ignoresWhiteSpace,
    };
  }

  private warn(warnings: readonly string[]): void {
    for (const message of warnings) this.context.log.warn('patch_doubtful', { message }, 'warning: {message}');
  }
}

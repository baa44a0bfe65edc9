import fs from 'node:fs';
import path from 'node:path';
import { CommandArgument, type CommandContext, CommandProvider, SubCommand, UserError } from 'mach-forge';
import { Exit } from '../../../lib/process/exit-codes.js';
import { openEngine } from '../../../lib/project/engine/engine.js';
import { openUpstream } from '../../../lib/project/kinds.js';
import { planAdopt } from '../../../lib/queue/foreign/adopt.js';
import { refuseDuringRebase } from '../../../lib/queue/rebase/session.js';
import { PATCHES } from '../../../lib/queue/store/manifest.js';
import { PatchFailure } from '../../../lib/queue/store/patch-file.js';
import { count } from '../../../lib/text/wording.js';
import { DRY_RUN_FLAG, JSON_FLAG } from '../../shared/flags.js';
import { showPlan } from '../../shared/plan.js';
import { CATEGORY_FLAG, checkNaming } from '../shared/flags.js';
import {
  DIRECTORY_FLAG,
  FUZZ_FLAG,
  readSource,
  type SourceArgs,
  STRIP_FLAG,
  warnOfDoubts,
  WHITE_SPACE_FLAG,
} from '../shared/foreign.js';
import { changeFork } from '../shared/fork.js';

function withAdvice({ message, hint }: PatchFailure): UserError {
  const advice =
    'Adopt patches on the upstream version that they were made for, and then rebase. Or try --fuzz or --strip.';
  return new UserError(message, { hint: hint ? `${hint} ${advice}` : advice, exitCode: Exit.patch });
}

@CommandProvider
export class PatchAdopt {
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
    const { plan, adopted, warnings } = await changeFork(context, args, () => {
      refuseDuringRebase(root);
      return planAdopt(context, engine, readSource(context, source, args), { version, category }).catch(
        (error: unknown) => {
          throw error instanceof PatchFailure && !error.isUnreadable ? withAdvice(error) : error;
        },
      );
    });
    warnOfDoubts(context, warnings);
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
}

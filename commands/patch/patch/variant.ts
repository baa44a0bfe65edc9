import { CommandArgument, type CommandContext, CommandProvider, didYouMean, SubCommand } from 'mach-forge';
import { badArgument } from '../../../lib/process/exit-codes.js';
import { openUpstream } from '../../../lib/project/kinds.js';
import { refuseDuringRebase } from '../../../lib/queue/rebase/session.js';
import { stateChanges } from '../../../lib/queue/stack/applied-record.js';
import { entriesOf } from '../../../lib/queue/store/read.js';
import {
  admits,
  chosenVariant,
  isPlatform,
  PLATFORMS,
  spelt,
  VARIANT_NOTE,
  withPlatform,
} from '../../../lib/queue/store/variants.js';
import { count, toJson } from '../../../lib/text/wording.js';
import { DRY_RUN_FLAG, JSON_FLAG, type PlanArgs } from '../../shared/flags.js';
import { changeFork } from '../shared/fork.js';

@CommandProvider
export class PatchVariant {
  @SubCommand('patch', 'variant', {
    description: 'Show or choose the platform and the variants whose patches the engine gets.',
    details: "The choice holds for this clone. It starts as this machine's platform, with no named variant.",
    examples: [
      ['forge patch variant insider', 'Then run `forge sync`.'],
      ['forge patch variant windows', 'The patches for Windows, on any machine.'],
    ],
  })
  @CommandArgument('words', {
    nargs: '*',
    metavar: 'NAME',
    help: `Names of variants, and at most one of ${PLATFORMS.join(', ')}.`,
  })
  @CommandArgument('--reset', { action: 'store_true', help: 'Go back to how it starts.' })
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async variant(args: PlanArgs & { words: string[]; reset: boolean }, context: CommandContext): Promise<void> {
    const { root, log, stdout } = context;
    const [{ dryRun, json, reset }, words] = [args, [...new Set(args.words.map(spelt))]];
    await openUpstream(root);
    const limits = entriesOf(root).map(({ limit = [] }) => limit);
    const known = [...new Set([...PLATFORMS, ...limits.flat(2)])];
    const unknown = words.find((word) => !known.includes(word));
    if (unknown !== undefined)
      badArgument(`No patch is for ${unknown}.`, didYouMean(unknown, known) ?? `There are ${known.join(', ')}.`);
    if (words.filter(isPlatform).length > 1) badArgument('Name one platform at most.');
    if (reset && words.length > 0) badArgument('Name variants or pass --reset, not both.');

    const chooses = reset || words.length > 0;
    if (chooses)
      await changeFork(context, args, () => {
        refuseDuringRebase(root);
        const text = reset ? undefined : toJson({ version: VARIANT_NOTE.version, words });
        return { plan: { command: 'patch variant', changes: stateChanges(root, VARIANT_NOTE.name, text) } };
      });
    const variant = chooses ? withPlatform(words) : chosenVariant(root);
    const patches = limits.filter((limit) => admits(limit, variant)).length;
    if (json) return void stdout.write(toJson({ variant, known, patches, dryRun }));
    const next = chooses && !dryRun ? ' Next: `forge sync`.' : ' There are {others}.';
    log.info(
      'variant_chosen',
      { variant: variant.join(' '), patches, others: known.join(', '), dryRun },
      `The variant ${dryRun && chooses ? 'would be' : 'is'} {variant}, with {patches} of ${count(limits.length, 'patch', 'patches')}.${next}`,
    );
  }
}

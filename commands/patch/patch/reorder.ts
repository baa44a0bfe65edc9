import { CommandArgument, type CommandContext, CommandProvider, SubCommand } from 'mach-forge';
import { badArgument } from '../../../lib/process/exit-codes.js';
import { planReorder } from '../../../lib/queue/edit/arrange.js';
import { DRY_RUN_FLAG, JSON_FLAG, YES_FLAG } from '../../shared/flags.js';
import { arrange, type ArrangeArgs } from '../shared/arrange.js';
import { completePatch, FORCE_UNSAFE_FLAG, PATCH_ARGUMENT } from '../shared/flags.js';

@CommandProvider
export class PatchReorder {
  constructor(private readonly context: CommandContext) {}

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
    return arrange(this.context, args, [args.patch], 'move', (queue, [index]) =>
      planReorder(this.context, queue, index!, { number, before, after }),
    );
  }
}

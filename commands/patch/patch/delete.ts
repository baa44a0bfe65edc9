import { CommandArgument, type CommandContext, CommandProvider, SubCommand } from 'mach-forge';
import { planDelete } from '../../../lib/queue/edit/arrange.js';
import { DRY_RUN_FLAG, JSON_FLAG, YES_FLAG } from '../../shared/flags.js';
import { arrange, type ArrangeArgs } from '../shared/arrange.js';
import { FORCE_UNSAFE_FLAG, PATCH_ARGUMENT } from '../shared/flags.js';

@CommandProvider
export class PatchDelete {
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
    return arrange(this.context, args, [args.patch], 'delete', (queue, [index]) =>
      planDelete(this.context, queue, index!),
    );
  }
}

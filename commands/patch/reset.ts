import { Command, CommandArgument, type CommandContext, CommandProvider } from 'mach-forge';
import { DRY_RUN_FLAG, JSON_FLAG, YES_OR_FORCE_FLAG } from '../shared/flags.js';
import { type ResetArgs, resetFiles } from './shared/reset.js';

@CommandProvider
export class Reset {
  constructor(private readonly context: CommandContext) {}

  @Command('reset', {
    category: 'patch',
    description: 'Take the engine back to pristine upstream.',
    details:
      'New files are deleted. Those that git ignores, such as obj-* and mozconfig, stay. `forge undo` brings everything back.',
    examples: [['forge reset --yes', 'Take off the patches, and your edits with them.']],
  })
  @CommandArgument(...YES_OR_FORCE_FLAG)
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  reset(args: ResetArgs): Promise<void> {
    return resetFiles(this.context, args, undefined);
  }
}

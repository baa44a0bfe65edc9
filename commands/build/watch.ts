import { Command, CommandArgument, type CommandContext, CommandProvider, UserError } from 'mach-forge';
import { builtTool, WATCH_ADVICE } from '../../lib/build/tools/mach.js';
import { runTool } from '../../lib/build/tools/tool.js';
import { findOnPath } from '../../lib/process/programs.js';
import { withBuild, withEngine } from './shared/conditions.js';
import { REST_ARGUMENT } from './shared/flags.js';
import { prepare } from './shared/preparing.js';

@CommandProvider
export class Watch {
  constructor(private readonly context: CommandContext) {}

  @Command('watch', {
    category: 'build',
    description: "Have the tree's tool build after each change.",
    details: "mach's needs watchman. `forge build faster --watch` does not.",
    conditions: [withEngine, withBuild('watch')],
    examples: [['forge watch', 'Until Ctrl-C.']],
  })
  @CommandArgument(...REST_ARGUMENT)
  async watch({ rest }: { rest: string[] }): Promise<void> {
    const { context } = this;
    const tool = await builtTool(this.context, 'watch');
    if (tool.isMach && !findOnPath(context, 'watchman'))
      throw new UserError('mach watch needs watchman on the PATH, now and when the tree was configured.', {
        hint: 'Install it and build again, or run `forge build faster --watch`.',
      });
    await prepare(context, 'watch');
    await runTool(context, tool, rest, { mayBeStopped: true, advice: WATCH_ADVICE });
  }
}

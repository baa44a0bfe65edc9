import { Command, CommandArgument, type CommandContext, CommandProvider } from 'mach-forge';
import { BOOTSTRAP_ADVICE } from '../../lib/build/tools/mach.js';
import { runTool, toolFor } from '../../lib/build/tools/tool.js';
import { openUpstream } from '../../lib/project/kinds.js';
import { withEngine } from './shared/conditions.js';
import { REST_ARGUMENT } from './shared/flags.js';

@CommandProvider
export class Bootstrap {
  constructor(private readonly context: CommandContext) {}

  @Command('bootstrap', {
    category: 'build',
    description: 'Install what the build needs.',
    conditions: [withEngine],
    examples: [['forge bootstrap', 'Once for each machine.']],
  })
  @CommandArgument(...REST_ARGUMENT)
  async bootstrap({ rest }: { rest: string[] }): Promise<void> {
    const { context } = this;
    const tool = await toolFor(context, 'bootstrap');
    const upstream = await openUpstream(context.root);
    const own = tool.isMach ? await upstream.beforeBootstrap(context) : [];
    // It asks questions.
    await runTool(context, tool, [...own, ...rest], {
      getsTerminal: context.interactive,
      advice: tool.isMach ? BOOTSTRAP_ADVICE : [],
    });
  }
}

import { CommandArgument, type CommandContext, CommandProvider, SubCommand } from 'mach-forge';
import { runTool, toolFor } from '../../../lib/build/tools/tool.js';
import { furnaceError } from '../../../lib/firefox/furnace/config.js';
import { Shop } from '../../../lib/firefox/furnace/shop.js';
import { removeStories, STORYBOOK, writeStories } from '../../../lib/firefox/furnace/stories.js';
import { prepare } from '../../../lib/firefox/prepare/prepare.js';
import { inEngine } from '../../../lib/project/engine/engine.js';
import { openUpstream } from '../../../lib/project/kinds.js';
import { warnIfBehind } from '../../../lib/queue/checks/warnings.js';

@CommandProvider
export class FurnacePreview {
  @SubCommand('furnace', 'preview', {
    description: "Show the components in Firefox's Storybook.",
    examples: [['forge furnace preview --install', 'The first time.']],
  })
  @CommandArgument('--install', { action: 'store_true', help: "First install Storybook's packages." })
  async preview({ install }: { install: boolean }, context: CommandContext): Promise<void> {
    const shop = new Shop(context).requireFurnace();
    if (!shop.engine.disk.isDirectory(STORYBOOK)) furnaceError(`There is no ${inEngine(STORYBOOK)}.`);
    const tool = await toolFor(context, 'storybook');
    await warnIfBehind(context, await openUpstream(context.root));
    await prepare(context, ['furnace']);
    if (install) await runTool(context, tool, ['upgrade'], { getsTerminal: context.interactive });
    try {
      writeStories(shop);
      await runTool(context, tool, [], { getsTerminal: true, mayBeStopped: true });
    } finally {
      removeStories(context.root);
    }
  }
}

import path from 'node:path';
import { Command, CommandArgument, type CommandContext, CommandProvider } from 'mach-forge';
import { builtTool } from '../../lib/build/tools/mach.js';
import { findBuild } from '../../lib/build/tools/objects.js';
import { runTool } from '../../lib/build/tools/tool.js';
import { ENGINE } from '../../lib/project/engine/engine.js';
import { openUpstream } from '../../lib/project/kinds.js';
import { withBuild, withEngine } from './shared/conditions.js';
import { BRAND_FLAG, checkBrand, REST_ARGUMENT } from './shared/flags.js';
import { prepare } from './shared/preparing.js';

@CommandProvider
export class Package {
  constructor(private readonly context: CommandContext) {}

  @Command('package', {
    category: 'build',
    description: 'Make what you distribute.',
    conditions: [withEngine, withBuild('package')],
    examples: [['forge package', 'For Firefox, into engine/obj-*/dist.']],
  })
  @CommandArgument(...BRAND_FLAG)
  @CommandArgument(...REST_ARGUMENT)
  async package({ brand, rest }: { brand?: string; rest: string[] }): Promise<void> {
    const { context } = this;
    checkBrand((await openUpstream(context.root)).config, brand);
    const tool = await builtTool(this.context, 'package');
    await prepare(context, 'package');
    await runTool(context, tool, rest);
    const objects = tool.isMach && findBuild(path.join(context.root, ENGINE));
    if (objects)
      context.log.info('package_done', { directory: path.join(objects, 'dist') }, 'The package is in {directory}.');
  }
}

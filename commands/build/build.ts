import { Command, CommandArgument, type CommandContext, CommandProvider, SettingsProvider } from 'mach-forge';
import { compile, usualJobs } from '../../lib/build/tools/compile.js';
import { toolFor } from '../../lib/build/tools/tool.js';
import { openUpstream } from '../../lib/project/kinds.js';
import { withSource } from './shared/conditions.js';
import { BRAND_FLAG, checkBrand, checkJobs, REST_ARGUMENT } from './shared/flags.js';
import { prepare } from './shared/preparing.js';

interface BuildArgs {
  ui: boolean;
  jobs?: number;
  brand?: string;
  rest: string[];
}

@SettingsProvider
export class BuildSettings {
  static settings = [
    {
      name: 'build.config',
      type: 'path',
      description: 'The configuration to build with: a JSON file, or an object directory.',
    },
    {
      name: 'build.compiler_cache',
      type: 'string',
      choices: ['none', 'ccache', 'sccache', 'sccache-distributed'],
      default: 'none',
      description: 'What `forge build` hands compilation to.',
    },
  ] as const;
}

@CommandProvider
export class Build {
  constructor(private readonly context: CommandContext) {}

  @Command('build', {
    category: 'build',
    description: "Build the engine with the tree's own tool.",
    details:
      'That is the task `build` of the config, or else mach. For Firefox it first writes the branding, the components and the mozconfig. It does not import patches.',
    conditions: [withSource],
    examples: [['forge build -j 8', 'All of it.']],
  })
  @CommandArgument('--ui', { action: 'store_true', help: 'The same as `forge build faster`.' })
  @CommandArgument('--jobs', '-j', { type: 'int', metavar: 'N', help: "Default: the config's build.jobs." })
  @CommandArgument(...BRAND_FLAG)
  @CommandArgument(...REST_ARGUMENT)
  async build({ ui, jobs, brand, rest }: BuildArgs): Promise<number> {
    const { context } = this;
    const { config } = await openUpstream(context.root);
    checkBrand(config, brand);
    checkJobs(jobs);
    if (ui) return context.dispatch('build faster', jobs === undefined ? rest : ['--jobs', String(jobs), ...rest]);
    const tool = await toolFor(context, 'build');
    await prepare(context, 'build');
    await compile(context, tool, jobs ?? (await usualJobs(context, config)), rest);
    return 0;
  }
}

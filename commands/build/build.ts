// `forge build`, by the tree's own tool, and `forge build-backend`.
import path from 'node:path';
import { Command, CommandArgument, type CommandContext, CommandProvider, SettingsProvider } from 'mach-forge';
import { checkBrand, checkJobs, compile, usualJobs } from '../../lib/build/tools/compile.js';
import { toolFor } from '../../lib/build/tools/tool.js';
import { Stamps } from '../../lib/files/stamps.js';
import { FASTER } from '../../lib/mozbuild/backend/folders.js';
import { CONFIG_FLAG, requestFor, shownPath } from '../../lib/mozbuild/source-tree.js';
import { LISTING_DRY_RUN_FLAG } from '../../lib/mozbuild/warnings.js';
import { openUpstream } from '../../lib/project/kinds.js';
import { count, toJson } from '../../lib/text/wording.js';
import { JSON_FLAG, type PlanArgs } from '../shared/plan.js';
import { withSource } from './shared/conditions.js';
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
  @CommandArgument('--brand', { help: "Must be the config's binaryName." })
  @CommandArgument('rest', { nargs: '...', help: "Passed to the tree's tool." })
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

  @Command('build-backend', {
    category: 'build',
    description: 'Write the install manifests that the moz.build files ask for.',
    details: 'They go into faster/ in the object directory. It runs no generator, and installs nothing.',
    examples: [['forge build-backend --config obj-x86_64', 'For that build.']],
    noAutoLog: true,
  })
  @CommandArgument(...CONFIG_FLAG)
  @CommandArgument(...LISTING_DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async backend({ config, dryRun, json }: PlanArgs & { config?: string }): Promise<void> {
    const { context } = this;
    const request = requestFor(this.context, config, false);
    const [{ openSite }, { inTurn, runBackend }] = await Promise.all([
      import('../../lib/mozbuild/open.js'),
      import('../../lib/build/backend.js'),
    ]);
    const site = openSite(context, request.config, new Stamps());
    const { directories, read, manifests } = await inTurn(context, site, dryRun, () =>
      runBackend(site, { key: request.key, dryRun, readsAll: true }),
    );
    const tallies = Object.entries(manifests).map(([outcome, names]) => `${names.length} ${outcome}`);
    const [objects, mozBuilds] = [site.tops.objects, directories.length];
    context.stdout.write(
      json
        ? toJson({ dryRun, objects, read: read.size, mozBuilds, ...manifests })
        : `Read ${count(read.size, 'file')}, of which ${mozBuilds} moz.build.\n` +
            `Manifests in ${shownPath(context, path.join(objects, FASTER))}${dryRun ? ' (dry run)' : ''}: ${tallies.join(', ')}.\n`,
    );
  }
}

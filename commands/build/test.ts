// The commands around the tree's own tool. `build` and `run` have files of their own.
import fs from 'node:fs';
import path from 'node:path';
import { Command, CommandArgument, type CommandContext, CommandProvider, UserError } from 'mach-forge';
import { checkBrand } from '../../lib/build/tools/compile.js';
import { findBuild } from '../../lib/build/tools/objects.js';
import { runTool, type Tool, toolFor } from '../../lib/build/tools/tool.js';
import { isInside } from '../../lib/files/machine-paths.js';
import { toTreePath } from '../../lib/files/tree-paths.js';
import { findOnPath } from '../../lib/process/programs.js';
import { ENGINE } from '../../lib/project/engine/engine.js';
import { openUpstream } from '../../lib/project/kinds.js';
import { withBuild, withEngine } from './shared/conditions.js';
import { checkPatches, prepare } from './shared/preparing.js';

const REST_ARGUMENT = ['rest', { nargs: '...', help: "Passed to the tree's tool." }] as const;

const BOOTSTRAP_ADVICE = [
  [
    /Traceback \(most recent call last\)/,
    "mach's output has a Python traceback. `forge doctor` tells which Python it runs in.",
  ],
  [
    /HTTP(?: Error)? 403|403:? (?:Client Error: )?Forbidden/i,
    'A download was refused with HTTP 403. A proxy may block it, or the toolchain is no longer served.',
  ],
  [
    /no such remote|remote.*(?:not found|does not exist)/i,
    'mach misses a git remote in engine/. See `git -C engine remote -v`.',
  ],
] as const;

@CommandProvider
export class Tools {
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

  @Command('test', {
    category: 'build',
    description: "Run the tree's tests.",
    conditions: [withEngine, withBuild('test')],
    examples: [['forge test --build --headless browser/base/content/test/about', 'After a quick build.']],
  })
  @CommandArgument('--build', {
    action: 'store_true',
    help: 'First bring the build up to date: for mach, its front end.',
  })
  @CommandArgument('--headless', { action: 'store_true', help: 'Passed on.' })
  @CommandArgument('rest', { nargs: '...', help: "Paths in the engine, and then other arguments for the tree's tool." })
  async test({ build, headless, rest }: { build: boolean; headless: boolean; rest: string[] }): Promise<number> {
    const { context } = this;
    const tool = await this.builtTool('test');
    const flags = rest.findIndex((each) => each.startsWith('-'));
    const args = rest.map((each, index) =>
      tool.isMach && (flags < 0 || index < flags || each.startsWith(`${ENGINE}/`)) ? this.testPath(each) : each,
    );
    if (build) {
      const exitCode = await context.dispatch(tool.isMach ? 'build faster' : 'build');
      if (exitCode !== 0) return exitCode;
    } else await checkPatches(context);
    const advice = [
      [
        /UNKNOWN TEST/,
        'mach does not know that test. Is it in a manifest that `forge register` has listed? Then pass --build.',
      ],
    ] as const;
    await runTool(context, tool, [...args, ...(headless ? ['--headless'] : [])], { advice, mayBeStopped: true });
    return 0;
  }

  @Command('package', {
    category: 'build',
    description: 'Make what you distribute.',
    conditions: [withEngine, withBuild('package')],
    examples: [['forge package', 'For Firefox, into engine/obj-*/dist.']],
  })
  @CommandArgument('--brand', { help: "Must be the config's binaryName." })
  @CommandArgument(...REST_ARGUMENT)
  async package({ brand, rest }: { brand?: string; rest: string[] }): Promise<void> {
    const { context } = this;
    checkBrand((await openUpstream(context.root)).config, brand);
    const tool = await this.builtTool('package');
    await prepare(context, 'package');
    await runTool(context, tool, rest);
    const objects = tool.isMach && findBuild(path.join(context.root, ENGINE));
    if (objects)
      context.log.info('package_done', { directory: path.join(objects, 'dist') }, 'The package is in {directory}.');
  }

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
    const tool = await this.builtTool('watch');
    if (tool.isMach && !findOnPath(context, 'watchman'))
      throw new UserError('mach watch needs watchman on the PATH, now and when the tree was configured.', {
        hint: 'Install it and build again, or run `forge build faster --watch`.',
      });
    await prepare(context, 'watch');
    const advice = [
      [
        /watchman.*(?:not (?:found|available|enabled)|when configure)/i,
        'The tree was configured without watchman. Run `./mach configure` in engine/.',
      ],
    ] as const;
    await runTool(context, tool, rest, { mayBeStopped: true, advice });
  }

  private async builtTool(job: string): Promise<Tool> {
    const tool = await toolFor(this.context, job);
    if (tool.isMach) findBuild(path.join(this.context.root, ENGINE));
    return tool;
  }

  private testPath(given: string): string {
    const { root, cwd } = this.context;
    const engine = path.join(root, ENGINE);
    const file = [engine, root, cwd]
      .map((start) => path.resolve(start, given))
      .find((each) => isInside(each, engine) && fs.existsSync(each));
    if (!file) throw new UserError(`There is no ${given} in ${ENGINE}/.`);
    return toTreePath(engine, file) || '.';
  }
}

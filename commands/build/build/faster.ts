import { CommandArgument, type CommandContext, CommandProvider, SubCommand } from 'mach-forge';
import { IncrementalBuild } from '../../../lib/build/incremental.js';
import type { Built } from '../../../lib/build/record.js';
import { compile } from '../../../lib/build/tools/compile.js';
import { hasMach, taskFor, toolFor } from '../../../lib/build/tools/tool.js';
import { shownPath } from '../../../lib/files/machine-paths.js';
import { configNameIn } from '../../../lib/project/config.js';
import { listed, toJson } from '../../../lib/text/wording.js';
import { JSON_FLAG, type PlanArgs } from '../../shared/flags.js';
import { checkJobs, CONFIG_FLAG, LISTING_DRY_RUN_FLAG } from '../shared/flags.js';
import { preparationFor, prepare } from '../shared/preparing.js';

interface FasterArgs extends PlanArgs {
  config?: string;
  jobs?: number;
  noSymlinks: boolean;
  watch: boolean;
}

@CommandProvider
export class BuildFaster {
  constructor(private readonly context: CommandContext) {}

  @SubCommand('build', 'faster', {
    description: 'Bring dist/ up to date, without compiling.',
    details:
      'It reads only the moz.build and jar.mn files that have changed, runs the generators that are out of date, and installs the rest.',
    examples: [['forge build faster --watch', 'Keep it current while you edit.']],
    noAutoLog: true,
  })
  @CommandArgument(...CONFIG_FLAG)
  @CommandArgument('--watch', '-w', { action: 'store_true', help: 'Build again after each change, until Ctrl-C.' })
  @CommandArgument('--jobs', '-j', {
    type: 'int',
    metavar: 'N',
    help: "For the Python generators, or the tree's tool if that builds.",
  })
  @CommandArgument('--no-symlinks', { action: 'store_true', help: 'Copy the files that would be linked.' })
  @CommandArgument(...LISTING_DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async faster(args: FasterArgs): Promise<number> {
    const { context } = this;
    const { root, log } = context;
    checkJobs(args.jobs);
    const prepares = configNameIn(root) !== undefined && !args.dryRun;
    const build = new IncrementalBuild(context, args);
    if (args.watch)
      return build.watch(prepares ? await preparationFor(context) : undefined, (each) => this.report(args, each));
    if (prepares) await prepare(context, 'build');
    const hasTask = prepares && taskFor(root, 'build') !== undefined;
    // The flags that mach lacks ask for forge's own way.
    const mayUseTool = prepares && (hasTask || hasMach(root)) && args.config === undefined && !args.json;
    if (!mayUseTool) return this.report(args, await build.once());

    const built = await build.ifCovered();
    if (typeof built !== 'string') {
      log.info('build_path', { by: 'forge' }, 'Built natively, without mach.');
      return this.report(args, built);
    }
    log.info(
      'build_path',
      { by: hasTask ? 'the task' : 'mach', reason: built },
      'Building with {by}, because {reason}',
    );
    const tool = await toolFor(context, 'build');
    await compile(context, tool, args.jobs, tool.isMach ? ['faster'] : []);
    return 0;
  }

  private report({ dryRun, json }: PlanArgs, built: Built): number {
    const { log, stdout } = this.context;
    const { objects, read, generated, kept, written, removed, missing, left, failed } = built;
    const lines = (verb: string, names: readonly string[]): string =>
      names.map((name) => `${verb.padEnd(9)}${name}\n`).join('');
    if (json) stdout.write(toJson({ dryRun, ...built }));
    else if (dryRun) stdout.write(lines('generate', generated) + lines('write', written) + lines('remove', removed));
    if (left.length > 0)
      log.warn(
        'build_left',
        { files: left, list: listed(left) },
        "warning: these need Python, a Makefile or the compiler, and are left to the tree's own build:{list}",
      );
    if (missing.length > 0)
      log.warn(
        'build_missing',
        { files: missing, list: listed(missing) },
        "warning: these are missing until the tree's own build has made them:{list}",
      );
    const counts = {
      read,
      generated: generated.length,
      written: written.length,
      removed: removed.length,
      kept,
      failed: failed.length,
    };
    const changes = dryRun
      ? '{generated} to generate, {written} to write, {removed} to remove'
      : '{generated} generated, {written} written, {removed} removed';
    const level = failed.length > 0 ? 'error' : 'info';
    log[level](
      'build_done',
      { objects, ...counts, dryRun, directory: shownPath(this.context.cwd, objects) },
      `{directory}: {read} read, ${changes}, {kept} kept${failed.length > 0 ? ', {failed} failed' : ''}.`,
    );
    return Number(failed.length > 0);
  }
}

// `forge build faster`: forge's own build, or the tree's tool where that falls short.
import path from 'node:path';
import { CommandArgument, type CommandContext, CommandProvider, SubCommand, UserError } from 'mach-forge';
import { type Built, recordOf, type Request } from '../../../lib/build/record.js';
import { checkJobs, compile } from '../../../lib/build/tools/compile.js';
import { findBuild, needsConfigure } from '../../../lib/build/tools/objects.js';
import { hasMach, taskFor, toolFor } from '../../../lib/build/tools/tool.js';
import { keepWatching } from '../../../lib/build/watch.js';
import { areCurrent, type StampList, Stamps } from '../../../lib/files/stamps.js';
import { objectDirectoryAt, readJsonConfig } from '../../../lib/mozbuild/reader/find-config.js';
import { CONFIG_FLAG, findConfig, requestFor, shownPath, topOf } from '../../../lib/mozbuild/source-tree.js';
import { LISTING_DRY_RUN_FLAG, mozbuildWarner } from '../../../lib/mozbuild/warnings.js';
import { configNameIn } from '../../../lib/project/config.js';
import { listed, toJson } from '../../../lib/text/wording.js';
import { JSON_FLAG, type PlanArgs } from '../../shared/plan.js';
import { prepare } from '../shared/preparing.js';

interface FasterArgs extends PlanArgs {
  config?: string;
  jobs?: number;
  noSymlinks: boolean;
  watch: boolean;
}

const isIdle = ({ read, generated, written, removed, failed }: Built): boolean =>
  read + generated.length + written.length + removed.length + failed.length === 0;

@CommandProvider
export class Faster {
  /** What the last attempt looked at, whether or not it got to its end. */
  private seen: () => StampList = () => [];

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
    if (args.watch) return this.watch(args, prepares);
    if (prepares) await prepare(context, 'build');
    const hasTask = prepares && taskFor(root, 'build') !== undefined;
    // The flags that mach lacks ask for forge's own way.
    const mayUseTool = prepares && (hasTask || hasMach(root)) && args.config === undefined && !args.json;
    if (!mayUseTool) return this.report(args, await this.once(this.requestOf(args), args));

    const built = await this.ifCovered(args);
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

  /** Builds, or tells why mach must. */
  private async ifCovered(args: FasterArgs): Promise<Built | string> {
    const top = topOf(this.context);
    findBuild(top);
    const config = findConfig(this.context, undefined);
    if (config === undefined) return 'the tree is not configured.';
    if (needsConfigure(objectDirectoryAt(config), path.join(top, 'mozconfig')))
      return 'the configuration is out of date.';
    try {
      const built = await this.once(this.requestOf(args), args);
      return built.missing.length > 0 ? `only it can make these:${listed(built.missing)}` : built;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return `forge cannot build this tree: ${error.message}`;
    }
  }

  private async watch(args: FasterArgs, prepares: boolean): Promise<never> {
    const { context } = this;
    const preparation = prepares
      ? new (await import('../../../lib/queue/stack/before-build.js')).Preparation(context)
      : undefined;
    // A fault in either of these ends it before it starts to watch.
    await preparation?.update();
    const request = this.requestOf(args);
    return keepWatching(context, {
      round: async (isFirst) => {
        // After a fault, the stamps of the last build must not have it start again at once.
        await preparation?.update().catch((error: unknown) => {
          const stamps = new Stamps().of(this.seen().map(([file]) => file));
          this.seen = () => stamps;
          throw error;
        });
        const built = await this.once(request, args);
        if (isFirst || !isIdle(built)) this.report(args, built);
      },
      seen: () => [...(preparation?.stamps ?? []), ...this.seen()],
      onFault: (message) => context.log.error('mozbuild_failed', { message }, 'error: {message}'),
    });
  }

  private requestOf({ config, noSymlinks }: FasterArgs): Request {
    return requestFor(this.context, config, noSymlinks || process.platform === 'win32');
  }

  private async once(request: Request, { dryRun, jobs }: FasterArgs): Promise<Built> {
    const config = new Stamps().of([request.config]);
    this.seen = () => config;
    const objects = readJsonConfig(request.config)?.topobjdir ?? objectDirectoryAt(request.config);
    const record = recordOf(objects, request).read();
    const current = record?.repeated && areCurrent(record.stamps) ? record : undefined;
    this.seen = () => current?.stamps ?? [];
    if (current?.forced.length === 0) {
      for (const { file, message } of current.unknown) mozbuildWarner(this.context)(file, message);
      return current.repeated!;
    }
    const stamps = new Stamps(record?.stamps);
    this.seen = () => [...new Map([...(current?.stamps ?? []), ...stamps.all])];
    const [{ openSite }, { buildFaster }] = await Promise.all([
      import('../../../lib/mozbuild/open.js'),
      import('../../../lib/build/faster.js'),
    ]);
    return buildFaster(this.context, openSite(this.context, request.config, stamps), {
      request,
      dryRun,
      jobs,
      current,
    });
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
      { objects, ...counts, dryRun, directory: shownPath(this.context, objects) },
      `{directory}: {read} read, ${changes}, {kept} kept${failed.length > 0 ? ', {failed} failed' : ''}.`,
    );
    return Number(failed.length > 0);
  }
}

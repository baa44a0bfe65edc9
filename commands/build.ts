import path from 'node:path';
import {
  Command,
  CommandArgument,
  type CommandContext,
  CommandProvider,
  SettingsProvider,
  SubCommand,
  UserError,
} from 'mach-forge';
import { withSource } from './_conditions.js';
import { mozbuildWarner } from './_mozbuild.js';
import { JSON_FLAG } from './_shared.js';
import { CONFIG_FLAG, extraVariables, findConfig, topOf } from './_tree.js';
import { type Built, recordOf, type Request } from './build/record.js';
import { watcher } from './build/watch.js';
import { findBuild, needsConfigure } from './build/tools/objects.js';
import { hasMach, runTool, taskFor, toolFor } from './build/tools/tool.js';
import { badArgument } from './common/exit-codes.js';
import { stampAt } from './common/file-state.js';
import { count, listed, messageWithHint, toJson } from './common/wording.js';
import { objectDirectoryAt, readJsonConfig } from './mozbuild/reader/find-config.js';
import { areCurrent, type StampList, Stamps } from './mozbuild/stamps.js';
import { configNameIn } from './project/config.js';

const DRY_RUN_FLAG = [
  '--dry-run',
  '-n',
  { action: 'store_true', help: 'Tell what would be written, and write nothing.' },
] as const;

interface BackendArgs {
  config?: string;
  dryRun: boolean;
  json: boolean;
}

interface FasterArgs extends BackendArgs {
  noSymlinks: boolean;
  watch: boolean;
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
  /** What the last attempt looked at, whether or not it got to its end. */
  private seen: () => StampList = () => [];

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
  async build({
    ui,
    jobs,
    brand,
    rest,
  }: {
    ui: boolean;
    jobs?: number;
    brand?: string;
    rest: string[];
  }): Promise<number> {
    const { context } = this;
    const [{ checkBrand, prepare }, { compile }] = await Promise.all([
      import('./_prepare.js'),
      import('./_compile.js'),
    ]);
    checkBrand(context, brand);
    if (jobs !== undefined && jobs < 1) badArgument('--jobs must be 1 or more.');
    if (ui) return context.dispatch('build faster', rest);
    const tool = await toolFor(context, 'build');
    await prepare(context);
    await compile(context, tool, jobs, rest);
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
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async backend({ config, dryRun, json }: BackendArgs): Promise<void> {
    const [{ context }, request] = [this, this.requestFor(config, false)];
    const [{ openSite }, { inTurn, runBackend }] = await Promise.all([
      import('./_reader.js'),
      import('./build/backend.js'),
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
            `Manifests in ${this.shown(path.join(objects, 'faster'))}${dryRun ? ' (dry run)' : ''}: ${tallies.join(', ')}.\n`,
    );
  }

  @SubCommand('build', 'faster', {
    description: 'Bring dist/ up to date, without compiling.',
    details:
      'It reads only the moz.build and jar.mn files that have changed, runs the generators that are out of date, and installs the rest.',
    examples: [['forge build faster --watch', 'Keep it current while you edit.']],
    noAutoLog: true,
  })
  @CommandArgument(...CONFIG_FLAG)
  @CommandArgument('--watch', '-w', { action: 'store_true', help: 'Build again after each change, until Ctrl-C.' })
  @CommandArgument('--no-symlinks', { action: 'store_true', help: 'Copy the files that would be linked.' })
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async faster(args: FasterArgs): Promise<number> {
    const { context } = this;
    const isFork = configNameIn(context.root) !== undefined;
    if (isFork && !args.dryRun) await (await import('./_prepare.js')).prepare(context);
    const request = (): Request => this.requestFor(args.config, args.noSymlinks || process.platform === 'win32');
    if (args.watch) return this.watch(args, request());
    // The flags that mach lacks ask for forge's own way.
    const mayUseMach =
      isFork &&
      (hasMach(context.root) || taskFor(context.root, 'build') !== undefined) &&
      args.config === undefined &&
      !args.dryRun &&
      !args.json;
    const built = mayUseMach ? await this.ifCovered(request) : await this.once(request(), args.dryRun);
    if (mayUseMach) {
      const [by, reason] =
        typeof built === 'string'
          ? [taskFor(context.root, 'build') ? 'the task' : 'mach', built]
          : ['forge', undefined];
      context.log.info(
        'build_path',
        { by, reason },
        reason ? 'Building with {by}, because {reason}' : 'Built natively, without mach.',
      );
    }
    if (typeof built !== 'string') return this.report(args, built);
    const tool = await toolFor(context, 'build');
    await runTool(context, tool, tool.isMach ? ['faster'] : []);
    return 0;
  }

  /** Builds, or tells why mach must. */
  private async ifCovered(request: () => Request): Promise<Built | string> {
    const top = topOf(this.context);
    findBuild(top);
    const config = findConfig(this.context, undefined);
    if (config === undefined) return 'the tree is not configured.';
    if (needsConfigure(objectDirectoryAt(config), path.join(top, 'mozconfig')))
      return 'the configuration is out of date.';
    try {
      const built = await this.once(request(), false);
      return built.missing.length > 0 ? `only it can make these:${listed(built.missing)}` : built;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return `forge cannot build this tree: ${error.message}`;
    }
  }

  private async watch(args: FasterArgs, request: Request): Promise<never> {
    const { log } = this.context;
    const untilChanged = watcher(this.context.signal);
    for (let isFirst = true; ; isFirst = false) {
      try {
        const built = await this.once(request, args.dryRun);
        if (
          isFirst ||
          built.written.length + built.removed.length + built.generated.length + built.failed.length + built.read > 0
        )
          this.report(args, built);
      } catch (error) {
        // A file can vanish in the middle of a build.
        if (!(error instanceof UserError || 'syscall' in (error as object))) throw error;
        log.error('mozbuild_failed', { message: messageWithHint(error as Error) }, 'error: {message}');
      }
      if (isFirst) log.info('build_watching', {}, 'Watching for changes. Ctrl-C stops it.');
      await untilChanged(this.seen());
    }
  }

  private shown(directory: string): string {
    const near = path.relative(this.context.cwd, directory);
    return near === '' || near.startsWith('..') ? directory : near;
  }

  private requestFor(given: string | undefined, copiesLinks: boolean): Request {
    const { context } = this;
    const [top, config] = [topOf(context), findConfig(context, given)];
    if (config === undefined)
      throw new UserError(`There is no configured build in ${top}.`, {
        hint: 'Configure the tree, or pass --config with a JSON file such as {"topobjdir": "obj", "substs": {}, "defines": {}}.',
      });
    const key = JSON.stringify([stampAt(__filename), extraVariables(context)]);
    return { top, config, copiesLinks, key, date: context.env.MOZ_BUILD_DATE };
  }

  private async once(request: Request, dryRun: boolean): Promise<Built> {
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
    const [{ openSite }, { buildFaster }] = await Promise.all([import('./_reader.js'), import('./build/faster.js')]);
    return buildFaster(this.context, openSite(this.context, request.config, stamps), { request, dryRun, current });
  }

  private report({ dryRun, json }: BackendArgs, built: Built): number {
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
      { objects, ...counts, dryRun, directory: this.shown(objects) },
      `{directory}: {read} read, ${changes}, {kept} kept${failed.length > 0 ? ', {failed} failed' : ''}.`,
    );
    return Number(failed.length > 0);
  }
}

// forge's own build of dist/, which loads the evaluator only if something has changed.
import path from 'node:path';
import { type CommandContext, UserError } from 'mach-forge';
import { areCurrent, type StampList, Stamps } from '../files/stamps.js';
import { objectDirectoryAt, readJsonConfig } from '../mozbuild/reader/find-config.js';
import { findConfig, topOf } from '../mozbuild/source-tree.js';
import { mozbuildWarner } from '../mozbuild/warnings.js';
import { listed } from '../text/wording.js';
import { type Built, recordOf, type Request } from './record.js';
import { requestFor } from './request.js';
import { findBuild, needsConfigure } from './tools/objects.js';
import { keepWatching } from './watch.js';

export interface IncrementalOptions {
  /** Its path. Default: the setting, or the one object directory. */
  config?: string;
  jobs?: number;
  noSymlinks: boolean;
  dryRun: boolean;
}

/** What a watcher brings up to date before each build. */
export interface Prerequisite {
  stamps: StampList;
  update(): Promise<void>;
}

const isIdle = ({ read, generated, written, removed, failed }: Built): boolean =>
  read + generated.length + written.length + removed.length + failed.length === 0;

export class IncrementalBuild {
  /** What the last attempt looked at, whether or not it got to its end. */
  private seen: () => StampList = () => [];

  constructor(
    private readonly context: CommandContext,
    private readonly options: IncrementalOptions,
  ) {}

  async once(request: Request = this.request()): Promise<Built> {
    const { dryRun, jobs } = this.options;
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
    const [{ openSite }, { buildFaster }] = await Promise.all([import('../mozbuild/open.js'), import('./faster.js')]);
    return buildFaster(this.context, openSite(this.context, request.config, stamps), {
      request,
      dryRun,
      jobs,
      current,
    });
  }

  /** Builds, or tells why mach must. */
  async ifCovered(): Promise<Built | string> {
    const top = topOf(this.context);
    findBuild(top);
    const config = findConfig(this.context, undefined);
    if (config === undefined) return 'the tree is not configured.';
    if (needsConfigure(objectDirectoryAt(config), path.join(top, 'mozconfig')))
      return 'the configuration is out of date.';
    try {
      const built = await this.once();
      return built.missing.length > 0 ? `only it can make these:${listed(built.missing)}` : built;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return `forge cannot build this tree: ${error.message}`;
    }
  }

  async watch(preparation: Prerequisite | undefined, show: (built: Built) => void): Promise<never> {
    const { context } = this;
    // A fault in either of these ends it before it starts to watch.
    await preparation?.update();
    const request = this.request();
    return keepWatching(context, {
      round: async (isFirst) => {
        // After a fault, the stamps of the last build must not have it start again at once.
        await preparation?.update().catch((error: unknown) => {
          const stamps = new Stamps().of(this.seen().map(([file]) => file));
          this.seen = () => stamps;
          throw error;
        });
        const built = await this.once(request);
        if (isFirst || !isIdle(built)) show(built);
      },
      seen: () => [...(preparation?.stamps ?? []), ...this.seen()],
      onFault: (message) => context.log.error('mozbuild_failed', { message }, 'error: {message}'),
    });
  }

  private request(): Request {
    const { config, noSymlinks } = this.options;
    return requestFor(this.context, config, noSymlinks || process.platform === 'win32');
  }
}

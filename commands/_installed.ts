// `forge run --installed`: the fork's front end, on a Firefox that somebody else has compiled.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { type CommandContext, UserError } from 'mach-forge';
import { prepare } from './_prepare.js';
import { openSite } from './_reader.js';
import { wasStopped } from './build/tools/tool.js';
import { watcher } from './build/watch.js';
import { isSame, stampAt } from './common/file-state.js';
import { createStateDirectory } from './common/state-directory.js';
import { readHead } from './common/transaction/head.js';
import { acquireLock } from './common/transaction/lock.js';
import { DiskTree, isWithin, toTreePath } from './common/tree-paths.js';
import { count, messageWithHint, toJson } from './common/wording.js';
import { FURNACE_FILE } from './firefox/furnace/config.js';
import { type Launch, runBrowser } from './firefox/installed/browser.js';
import { type Carried, Carrier, MANIFEST } from './firefox/installed/carry.js';
import { PrivateCopy } from './firefox/installed/copy.js';
import { indexOfTree } from './firefox/installed/index-of-tree.js';
import { findInstallation, type Installation } from './firefox/installed/installation.js';
import { likelyConfig } from './firefox/installed/platform.js';
import { BRANDING_MODEL } from './firefox/prepare/branding.js';
import { readFirefoxConfig } from './firefox/project.js';
import { Stamps, statOf } from './mozbuild/stamps.js';
import { toolClassifier } from './project/classes.js';
import { configNameIn } from './project/config.js';
import { editsAmong, type EngineEdit, readEdits } from './project/edits.js';
import { type Engine, ENGINE, openEngine } from './project/engine.js';

export interface InstalledOptions extends Omit<Launch, 'program' | 'profile' | 'wasStopped'> {
  path: string | undefined;
  watch: boolean;
  noStart: boolean;
  json: boolean;
}

export class InstalledRun {
  private readonly installation: Installation;
  private readonly home: string;
  private readonly copy: PrivateCopy;
  private readonly branding: string;
  private stamps = new Stamps();
  /** When the last round began, if it got to its end, and the files that differed from upstream. */
  private last: { start: number; changed: string[] } | undefined;

  constructor(
    private readonly context: CommandContext,
    private readonly options: InstalledOptions,
  ) {
    const { firefox, binaryName } = readFirefoxConfig(context.root);
    this.installation = findInstallation(context, options.path, firefox.version);
    this.branding = `browser/branding/${binaryName}`;
    this.home = path.join(createStateDirectory(context.root), 'installed');
    this.copy = new PrivateCopy(this.home, this.installation);
  }

  async run(): Promise<void> {
    const profile = fs.mkdtempSync(path.join(os.tmpdir(), 'forge-profile-'));
    const launch = { ...this.options, profile, program: this.copy.program, wasStopped };
    try {
      if (this.options.watch) return await this.watch(launch);
      this.report(await this.carry());
      if (!this.options.noStart) await runBrowser(this.context, launch);
    } finally {
      fs.rmSync(profile, { recursive: true, force: true, maxRetries: 3 });
    }
  }

  private async watch(launch: Launch): Promise<void> {
    const { context } = this;
    const untilChanged = watcher(context.signal);
    const complain = (error: unknown): void => {
      if (!(error instanceof UserError)) throw error;
      if (!context.signal.aborted)
        context.log.error('installed_failed', { message: messageWithHint(error) }, 'error: {message}');
    };
    let [stopper, running, last] = [new AbortController(), Promise.resolve(), undefined as Carried | undefined];
    try {
      for (let isFirst = true; ; isFirst = false) {
        const next = await this.carry().catch(complain);
        const isNews =
          next &&
          (last?.overlay.size !== next.overlay.size ||
            [...next.overlay].some(([name, content]) => !last?.overlay.get(name)?.equals(content)));
        if (next && (isNews || JSON.stringify(next.skipped) !== JSON.stringify(last?.skipped))) this.report(next);
        if (isNews && !this.options.noStart) {
          stopper.abort();
          await running;
          running = runBrowser(context, launch, (stopper = new AbortController()).signal).catch(complain);
        }
        last = next ?? last;
        if (isFirst) context.log.info('build_watching', {}, 'Watching for changes. Ctrl-C stops it.');
        await untilChanged(this.stamps.all);
      }
    } finally {
      stopper.abort();
      await running;
    }
  }

  /** The build's branding starts as a copy, most of which is no change of the fork's. */
  private ownAmong(edits: readonly EngineEdit[]): EngineEdit[] {
    const [disk, own] = [new DiskTree(path.join(this.context.root, ENGINE)), this.branding];
    return edits.filter(
      ({ path: file, after }) =>
        !isWithin(file, own) || !isSame(after, disk.refer(BRANDING_MODEL + file.slice(own.length))),
    );
  }

  /** git takes as long to search all of Firefox as Firefox takes to start, so a save of known files does without. */
  private findEdits(engine: Engine, touched: readonly string[]): Promise<EngineEdit[]> {
    const [{ root }, { last }] = [this.context, this];
    const isNew = (file: string): boolean =>
      !/^\.|[~#]$/.test(path.basename(file)) &&
      !this.stamps.has(file) &&
      (statOf(file)?.ctimeMs ?? 0) > (last?.start ?? 0);
    const inEngine = touched.filter((file) => file.startsWith(engine.directory + path.sep));
    const hasArrival = inEngine.some(
      (file) => statOf(file)?.isDirectory() && fs.readdirSync(file).some((name) => isNew(path.join(file, name))),
    );
    const paths = inEngine.map((file) => toTreePath(engine.directory, file));
    if (last && !hasArrival && !paths.some((each) => MANIFEST.test(each)))
      return editsAmong(engine, [...new Set([...last.changed, ...paths])]);
    const classOf = toolClassifier(root, readFirefoxConfig(root));
    return readEdits(engine, (file) => file !== 'mozconfig', {
      known: () => Promise.resolve({ has: (file) => classOf(file) !== undefined }),
    });
  }

  private async carry(): Promise<Carried> {
    const { context, home, copy, options } = this;
    const [{ root }, engine, earlier] = [context, openEngine(context), this.stamps.all];
    const stamps = (this.stamps = new Stamps());
    const components = path.join(root, 'components');
    if (options.watch)
      stamps.of([configNameIn(root)!, FURNACE_FILE, 'components'].map((name) => path.join(root, name)));
    if (options.watch && fs.existsSync(components))
      stamps.of(
        fs.readdirSync(components, { recursive: true, encoding: 'utf8' }).map((name) => path.join(components, name)),
      );
    const hasBranding = fs.existsSync(path.join(root, ENGINE, BRANDING_MODEL));
    await prepare(context, hasBranding ? ['branding', 'furnace'] : ['furnace']).finally(() => stamps.match(earlier));
    const touched = earlier.flatMap(([file, stamp]) => (stamps.take(file) === stamp ? [] : file));

    const release = await acquireLock(path.join(home, 'lock'), context);
    try {
      const start = Date.now();
      const [edits, head, isNew] = await Promise.all([
        this.findEdits(engine, touched).finally(() => (this.last = undefined)),
        readHead(engine.git),
        copy.ensure(),
      ]);
      if (isNew)
        context.log.info(
          'installed_copied',
          { from: this.installation.directory, to: home },
          'Made a private copy of {from}.',
        );
      const site = openSite(context, likelyConfig(this.installation.version), stamps);
      const index = await indexOfTree(
        site,
        engine,
        path.join(home, 'index.json'),
        [head?.commit, stampAt(__filename)],
        edits.map((each) => each.path),
        this.branding,
      );
      const carrier = new Carrier(site, index, this.ownAmong(edits), copy);
      const carried = carrier.carry();
      copy.lay(carried.overlay);
      const changed = edits.map((each) => path.join(engine.directory, each.path));
      if (options.watch)
        for (const [file, stamp] of stamps.ofReadSince(start, [...carrier.targets.watched(), ...changed]))
          if (stamp !== stamps.take(file)) stamps.doubt(file);
      this.last = { start, changed: edits.map((each) => each.path) };
      return carried;
    } finally {
      release();
    }
  }

  private report({ carried, skipped, differing }: Carried): void {
    const [{ log, stdout }, { directory, version }] = [this.context, this.installation];
    if (this.options.json)
      stdout.write(
        toJson({ installation: directory, version, program: this.copy.program, carried, skipped, differing }),
      );
    const lines = (items: readonly string[]): string => items.map((each) => `\n  ${each}`).join('');
    if (differing.length > 0)
      log.warn(
        'installed_differs',
        { files: differing, list: lines(differing) },
        "warning: the installation's own versions of these are not upstream's, and are replaced:{list}",
      );
    if (skipped.length > 0)
      log.warn(
        'installed_skipped',
        { skipped, list: lines(skipped.map(({ file, reason }) => `${file}: ${reason}`)) },
        'warning: these changes are not carried over:{list}',
      );
    log.info(
      'installed_carried',
      { version, files: carried },
      `Carried ${count(carried.length, 'file')} into Firefox {version}.`,
    );
  }
}

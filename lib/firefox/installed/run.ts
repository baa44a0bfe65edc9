// `forge run --installed`: the fork's front end, on a Firefox that somebody else has compiled.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { CommandContext } from 'mach-forge';
import { keepWatching, outlive } from '../../build/watch.js';
import { DiskTree } from '../../files/disk-tree.js';
import { isSame, stampAt } from '../../files/file-state.js';
import { isBelow, toTreePath } from '../../files/machine-paths.js';
import { Stamps, statOf } from '../../files/stamps.js';
import { isWithin } from '../../files/tree-paths.js';
import { openSite } from '../../mozbuild/open.js';
import { configFilesIn } from '../../project/config.js';
import { editsAmong, type EngineEdit, readEdits } from '../../project/engine/edits.js';
import { type Engine, ENGINE, openEngine } from '../../project/engine/engine.js';
import type { InstalledOptions } from '../../project/upstream.js';
import { warnIfBehind } from '../../queue/checks/warnings.js';
import { count } from '../../text/wording.js';
import { readHead } from '../../transaction/head.js';
import { acquireLock } from '../../transaction/lock.js';
import { createStateDirectory } from '../../transaction/state-directory.js';
import { readFirefoxConfig } from '../config.js';
import { toolingOf } from '../own-work/tooling.js';
import { BRANDING_MODEL } from '../prepare/brand-lines.js';
import { stampComponents } from '../prepare/inputs.js';
import { prepare } from '../prepare/prepare.js';
import { toolFilesOf } from '../tool-files.js';
import { type Launch, runBrowser } from './browser.js';
import { PrivateCopy } from './copy.js';
import { indexOfTree } from './index-of-tree.js';
import { findInstallation, type Installation } from './installation.js';
import { type Carried, Carrier, MANIFEST } from './overlay.js';
import { likelyConfig } from './platform.js';

interface Round {
  start: number;
  /** The files that differed from upstream. */
  changed: string[];
}

/** A browser that --watch has started. The user may have closed it since. */
interface Started {
  overlay: Carried['overlay'];
  stopper: AbortController;
  ended: Promise<void>;
}

const isSameOverlay = (one: Carried['overlay'], other: Carried['overlay']): boolean =>
  one.size === other.size && [...one].every(([name, content]) => other.get(name)?.equals(content));

export class InstalledRun {
  private readonly installation: Installation;
  private readonly home: string;
  private readonly copy: PrivateCopy;
  private readonly branding: string;
  private stamps = new Stamps();
  /** If it got to its end. */
  private last: Round | undefined;
  private started: Started | undefined;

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
    const launch = { ...this.options, profile, program: this.copy.program };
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
    const onFault = (message: string): void => context.log.error('installed_failed', { message }, 'error: {message}');
    let shown: Carried | undefined;
    const round = async (): Promise<void> => {
      const next = await this.carry();
      const isNews = !shown || !isSameOverlay(shown.overlay, next.overlay);
      if (isNews || JSON.stringify(next.skipped) !== JSON.stringify(shown?.skipped)) this.report(next);
      shown = next;
      if (this.started || this.options.noStart) return;
      const stopper = new AbortController();
      const ended = runBrowser(context, launch, stopper.signal).catch((error: unknown) =>
        outlive(context, error, onFault),
      );
      this.started = { overlay: next.overlay, stopper, ended };
    };
    try {
      await keepWatching(context, { round, seen: () => this.stamps.all, onFault });
    } finally {
      await this.stopBrowser();
    }
  }

  /** Comes before any change to the copy: Windows locks the files that are in use. */
  private async stopBrowser(): Promise<void> {
    const { started } = this;
    this.started = undefined;
    started?.stopper.abort();
    await started?.ended;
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
  private findEdits(engine: Engine, touched: readonly string[], last: Round | undefined): Promise<EngineEdit[]> {
    const { root } = this.context;
    const isNew = (file: string): boolean =>
      !/^\.|[~#]$/.test(path.basename(file)) &&
      !this.stamps.has(file) &&
      (statOf(file)?.ctimeMs ?? 0) > (last?.start ?? 0);
    const inEngine = touched.filter((file) => isBelow(file, engine.directory));
    const hasArrival = inEngine.some(
      (file) => statOf(file)?.isDirectory() && fs.readdirSync(file).some((name) => isNew(path.join(file, name))),
    );
    const paths = inEngine.map((file) => toTreePath(engine.directory, file));
    if (last && !hasArrival && !paths.some((each) => MANIFEST.test(each)))
      return editsAmong(engine, [...new Set([...last.changed, ...paths])]);
    const tools = toolFilesOf(root, readFirefoxConfig(root));
    return readEdits(engine, (file) => file !== 'mozconfig', {
      known: () => Promise.resolve({ has: (file) => tools.some(({ has }) => has(file)) }),
    });
  }

  private async carry(): Promise<Carried> {
    const { context, home, copy, options } = this;
    const { root } = context;
    const engine = openEngine(context);
    const earlier = this.stamps.all;
    const stamps = (this.stamps = new Stamps());
    // A round that fails leaves nothing to go by.
    const { last } = this;
    this.last = undefined;
    if (options.watch) {
      stamps.of(configFilesIn(root));
      stampComponents(root, stamps);
    }
    const hasBranding = fs.existsSync(path.join(root, ENGINE, BRANDING_MODEL));
    let touched: string[];
    try {
      await warnIfBehind(context, toolingOf(readFirefoxConfig(context.root)));
      await prepare(context, hasBranding ? ['branding', 'furnace'] : ['furnace']);
    } finally {
      // After a fault too, so that they are still watched.
      touched = stamps.changedAmong(earlier);
    }

    const release = await acquireLock(path.join(home, 'lock'), context);
    try {
      const start = Date.now();
      const [edits, head, isNew] = await Promise.all([
        this.findEdits(engine, touched, last),
        readHead(engine.git),
        copy.ensure(() => this.stopBrowser()),
      ]);
      if (isNew)
        context.log.info(
          'installed_copied',
          { from: this.installation.directory, to: home },
          'Made a private copy of {from}.',
        );
      const site = openSite(context, likelyConfig(this.installation.version), stamps);
      const changed = edits.map((each) => each.path);
      const index = await indexOfTree(site, engine, {
        cache: path.join(home, 'index.json'),
        validity: [head?.commit, stampAt(__filename)],
        changed,
        brand: this.branding,
      });
      const carrier = new Carrier(site, index, this.ownAmong(edits), copy);
      const carried = carrier.carry();
      if (this.started && !isSameOverlay(this.started.overlay, carried.overlay)) await this.stopBrowser();
      copy.lay(carried.overlay);
      if (options.watch) {
        const read = [...carrier.targets.watched(), ...changed.map((each) => path.join(engine.directory, each))];
        for (const [file, stamp] of stamps.ofReadSince(start, read))
          if (stamp !== stamps.take(file)) stamps.doubt(file);
      }
      this.last = { start, changed };
      return carried;
    } finally {
      release();
    }
  }

  private report({ carried, skipped, differing }: Carried): void {
    const { log } = this.context;
    const { directory, version } = this.installation;
    this.options.show({ installation: directory, version, program: this.copy.program, carried, skipped, differing });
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

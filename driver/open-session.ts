// Gathers what a run needs in one directory: the root, the settings and the commands.
import fs from 'node:fs';
import path from 'node:path';
import { BUILD_DIRECTORY } from '../base/entries.js';
import { UserError } from '../base/errors.js';
import type { GlobalOptions } from '../core/arguments/globals.js';
import type { CommandContext } from '../core/context/context.js';
import { createContext, type Host, sessionOf } from '../core/context/create.js';
import { describeModule } from '../core/declarations/descriptions.js';
import { readProviderModule } from '../core/declarations/module.js';
import { BUILT_IN_CATEGORIES } from '../core/routing/categories.js';
import { type Provider, Registry } from '../core/routing/registry.js';
import type { Session } from '../core/session.js';
import { SettingsStore } from '../settings/store.js';
import type { DriverConfig } from './config.js';
import { discover, type Failure } from './discovery.js';
import { ProviderIndex } from './index/provider-index.js';
import { nameForRoot, userDirectory } from './places.js';
import { findRoot, foreignPart, isTrusted, realPath } from './root.js';
import { settingsFiles } from './settings-files.js';
import { buildManifest, shippedProviders } from './shipped.js';

/** What `mach-forge/testing` adds to a run. */
export interface Fixtures {
  classes?: readonly object[];
  settings?: Readonly<Record<string, unknown>>;
}

/** The part of a run that does not depend on the directory. */
export interface Run extends Host, Fixtures, Pick<Session, 'log' | 'interrupts' | 'culprits'> {
  config: DriverConfig;
  cleanUps: (() => void)[];
}

export interface DriverSession extends Session {
  readonly run: Run;
  readonly failures: readonly Failure[];
  /** Set when nothing was loaded from the root: what another user owns there. */
  readonly foreign: string | undefined;
}

export function driverSessionOf(context: CommandContext): DriverSession {
  return sessionOf(context) as DriverSession;
}

function providerOfClasses(classes: readonly object[]): Provider {
  const module = readProviderModule(classes);
  const { summary, commands } = describeModule(module);
  return {
    file: 'the test',
    origin: { level: 'test', label: 'test' },
    summary,
    commands: () => commands,
    load: () => Promise.resolve(module),
    loadNow: () => module,
  };
}

export function openSession(run: Run, options: GlobalOptions): DriverSession {
  const { config, env, log, interrupts, culprits } = run;
  const { cwd } = options;
  if (!fs.existsSync(cwd) || !fs.statSync(cwd).isDirectory()) throw new UserError(`There is no directory ${cwd}.`);
  const root = config.root === undefined ? findRoot(realPath(cwd)) : path.resolve(config.root);

  const files = settingsFiles(config, root, options, env);
  const read = (some: typeof files): SettingsStore =>
    new SettingsStore(
      some.map(({ file }) => file),
      root,
      env,
    );
  const userFiles = files.filter(({ inProject }) => !inProject);
  // A driver that names its root has chosen it, wherever the user is.
  const suspect = config.root === undefined ? foreignPart(root, env) : undefined;
  const foreign = suspect !== undefined && !isTrusted(root, read(userFiles), env) ? suspect : undefined;
  const settings = read(foreign === undefined ? files : userFiles);

  const isOutsideRoot = (source: DriverConfig['sources'][number]): boolean =>
    'path' in source && path.isAbsolute(source.path);
  const found = discover(foreign === undefined ? config.sources : config.sources.filter(isOutsideRoot), root);
  const directory = path.join(userDirectory('cache', config.name, env), 'index', nameForRoot(root, BUILD_DIRECTORY));
  const index = new ProviderIndex(found.files, { directory, buildId: buildManifest().buildId, cwd, env });
  run.cleanUps.push(() => index.dispose());

  const providers = [...shippedProviders(config.withBundledCommands), ...index.providers];
  if (run.classes) providers.push(providerOfClasses(run.classes));
  for (const { summary } of providers) settings.declare(summary.settings);
  for (const [name, value] of Object.entries(run.settings ?? {})) {
    settings.override(name, { text: String(value), file: path.join(root, 'machrc'), line: 0 });
  }
  return {
    run,
    driver: config,
    root,
    options,
    log,
    interrupts,
    culprits,
    settings,
    foreign,
    registry: new Registry(providers, [...buildManifest().categories, ...BUILT_IN_CATEGORIES, ...config.categories]),
    aliases: settings.assignments('alias'),
    failures: [...found.failures, ...index.failures],
  };
}

export function contextOf(session: DriverSession): CommandContext {
  return createContext(session, session.run);
}

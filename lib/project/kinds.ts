// The one place that knows which kinds of upstream there are. The config's keys choose one, and only that is loaded.
import * as v from 'valibot';
import { checkJson, type JsonFault } from '../files/user-files.js';
import { type Config, lacksKind, readConfigPart, wrongKind } from './config.js';
import { LAYOUT_KEY } from './layout-config.js';
import { PLAIN_UPSTREAM } from './plain-upstream.js';
import type { Recipe } from './setup/recipe.js';
import type { Upstream, UpstreamKind, UpstreamRules } from './upstream.js';

interface Kind {
  /** A config that has it is of this kind. The first wins. */
  key: string;
  /** The keys below it, all of which hold text. */
  subKeys: readonly string[];
  load: () => Promise<UpstreamKind>;
}

export const KINDS: readonly Kind[] = [
  { key: 'upstream', subKeys: ['git', 'ref', 'url', 'version', 'sha256'], load: () => Promise.resolve(PLAIN_UPSTREAM) },
  {
    key: 'firefox',
    subKeys: ['version', 'product'],
    load: async () => (await import('../firefox/upstream.js')).FIREFOX,
  },
];

export interface Start {
  title: string;
  /** The arguments of `setup` that choose it. The first says what the upstream is. */
  signs: readonly [string, ...string[]];
  /** The least that does so, as typed. */
  flags: string;
  load: () => Promise<Recipe>;
}

/** The ways in which `setup` can start a fork. With no sign and nobody to ask, it takes the first. */
export const STARTS: readonly Start[] = [
  {
    title: 'Firefox',
    signs: ['firefoxVersion', 'product'],
    flags: '--firefox-version',
    load: async () => (await import('../firefox/setup/recipe.js')).FIREFOX_RECIPE,
  },
  {
    title: 'A git repository',
    signs: ['git', 'ref'],
    flags: '--git and --ref',
    load: async () => (await import('./setup/recipe.js')).GIT_RECIPE,
  },
  {
    title: 'An archive',
    signs: ['url', 'upstreamVersion', 'sha256'],
    flags: '--url and --upstream-version',
    load: async () => (await import('./setup/recipe.js')).ARCHIVE_RECIPE,
  },
];

const nothing = (): Promise<void> => Promise.resolve();
const refuse = (): Promise<never> => Promise.reject(wrongKind('Firefox'));

const DEFAULTS: Omit<Upstream, 'config' | 'version' | 'source'> = {
  branch: 'upstream',
  afterDownload: () => undefined,
  newFiles: {},
  ignored: [],
  toolFiles: () => [],
  toolWork: () => Promise.resolve({ mayHave: () => false, without: (_file, onDisk) => onDisk }),
  repairToolFiles: refuse,
  reviewNewFiles: nothing,
  lintRules: () => Promise.resolve({}),
  importsByName: false,
  offersNotices: false,
  checks: () => Promise.resolve([]),
  needsBranch: false,
  hasMach: false,
  beforeBootstrap: () => Promise.resolve([]),
  prepare: nothing,
  stampInputs: () => [],
  runInstalled: refuse,
};

const kindOf = (config: unknown): Kind | undefined => KINDS.find(({ key }) => Object.hasOwn(config ?? {}, key));

const OF_SOME_KIND = v.lazy((input) => (kindOf(input) ? v.unknown() : lacksKind(KINDS.map(({ key }) => key))));

const upstreamOf = (kind: UpstreamKind, config: Config): Upstream => ({
  ...DEFAULTS,
  config,
  ...kind.describe(config),
});

/** Throws unless `root` has a valid config. */
export async function openUpstream(root: string): Promise<Upstream> {
  const kind = await kindOf(readConfigPart(root, OF_SOME_KIND))!.load();
  return upstreamOf(kind, readConfigPart(root, kind.schema));
}

/** For the text of a config that forge is about to write. */
export async function checkConfig(
  text: string,
): Promise<{ value: Upstream; fault?: undefined } | { fault: JsonFault }> {
  const found = checkJson(text, OF_SOME_KIND);
  if (found.fault) return found;
  const kind = await kindOf(found.value)!.load();
  const schemas = [kind.schema, kind.schemaToWrite ?? v.unknown(), LAYOUT_KEY];
  const fault = schemas.map((schema) => checkJson(text, schema).fault).find(Boolean);
  return fault ? { fault } : { value: upstreamOf(kind, found.value as Config) };
}

/** The lint rules that every kind lends, all off. It loads every kind, so it is only for a user who asks for them. */
export async function lentRules(config: Config): Promise<UpstreamRules> {
  const lent = await Promise.all(KINDS.map(async ({ load }) => (await load()).lendRules?.(config)));
  const rules = lent.flatMap((each) => Object.entries(each ?? {}));
  return Object.fromEntries(rules.map(([name, rule]) => [name, { ...rule, severity: 'off' }]));
}

// forge.json, and fireforge.json, which is read the same way.
import fs from 'node:fs';
import path from 'node:path';
import { UserError } from 'mach-forge';
import * as v from 'valibot';
import { pathFault } from '../files/tree-paths.js';
import { readJson } from '../files/user-files.js';
import { Exit } from '../process/exit-codes.js';

export const CONFIG_FILES = ['forge.json', 'fireforge.json'];
export const FIREFOX_ORIGIN = 'https://github.com/mozilla-firefox/firefox';
export const APP_ID = /^[a-z][a-z0-9]*(\.[a-z][a-z0-9]*)+$/;
export const FIREFOX_VERSION = /^[1-9]\d{0,2}\.\d+((\.\d+)?(esr)?|b[1-9]\d*)$/;
export const PRODUCTS = {
  firefox: /\.\d+$/,
  'firefox-esr': /esr$/,
  'firefox-beta': /b\d+$/,
  'firefox-devedition': /b\d+$/,
};
export const LICENCES = ['EUPL-1.2', 'MPL-2.0', '0BSD', 'GPL-2.0-or-later'] as const;

const oneOf = <const Options extends readonly string[]>(options: Options): v.PicklistSchema<Options, string> =>
  v.picklist(options, `must be one of ${options.join(', ')}`);

const BRANDING = {
  name: v.string(),
  vendor: v.string(),
  appId: v.pipe(v.string(), v.regex(APP_ID, 'must look like org.example.browser')),
  binaryName: v.pipe(v.string(), v.regex(/^(?!.*\.\.)[^\\/]+$/, 'must be a file name, without /, \\ or ..')),
};

const COMMON = {
  license: v.optional(oneOf(LICENCES)),
  build: v.optional(
    v.object({
      jobs: v.optional(
        v.pipe(
          v.number(),
          v.check((jobs) => Number.isInteger(jobs) && jobs > 0, 'must be a whole number above 0'),
        ),
      ),
    }),
  ),
  wire: v.optional(
    v.object({
      subscriptDir: v.optional(
        v.pipe(
          v.string(),
          v.check((text) => !pathFault(path.posix.join(text, 'file')), 'must stay inside engine/'),
        ),
      ),
    }),
  ),
};

const FIREFOX = v.pipe(
  v.object({
    version: v.pipe(v.string(), v.regex(FIREFOX_VERSION, 'must look like 146.0, 140.9.0esr or 147.0b1')),
    product: oneOf(Object.keys(PRODUCTS) as (keyof typeof PRODUCTS)[]),
  }),
  v.check(
    ({ version, product }) => PRODUCTS[product].test(version),
    'has a version that is not of its product: esr goes with firefox-esr, and bN with firefox-beta',
  ),
);

const UPSTREAM = v.union(
  [
    v.object({ git: v.string(), ref: v.string() }),
    v.object({ url: v.string(), version: v.string(), sha256: v.optional(v.string()) }),
  ],
  'must have "git" and "ref", or "url" and "version"',
);

export const FIREFOX_FORK = v.object({ firefox: FIREFOX, ...BRANDING, ...COMMON });
export const OTHER_FORK = v.object({ upstream: UPSTREAM, ...v.partial(v.object(BRANDING)).entries, ...COMMON });
const NEITHER = v.custom<never>(() => false, 'must be an object with "upstream" or "firefox"');

const SCHEMA = v.lazy((input) => {
  const keys = Object.keys(input ?? {});
  return keys.includes('upstream') ? OTHER_FORK : keys.includes('firefox') ? FIREFOX_FORK : NEITHER;
});

const WRITTEN_UPSTREAM = v.pipe(
  v.record(v.string(), v.unknown()),
  v.check((keys) => !('git' in keys && 'url' in keys), 'cannot have both "git" and "url"'),
  v.check((keys) => !Object.values(keys).includes(''), 'cannot have an empty value'),
  v.check(
    ({ sha256 }) => typeof sha256 !== 'string' || /^[\da-f]{64}$/i.test(sha256),
    'must have 64 hexadecimal digits as its sha256',
  ),
);

/** For a config that forge is about to write. One that is read may have faults which only a download would meet. */
export const STRICT_SCHEMA = v.lazy((input) =>
  v.is(SCHEMA, input) ? v.object({ upstream: v.optional(WRITTEN_UPSTREAM) }) : SCHEMA,
);

export type Config = v.InferOutput<typeof SCHEMA>;

export type FirefoxConfig = v.InferOutput<typeof FIREFOX_FORK>;

export const isFirefox = (config: Config): config is FirefoxConfig => !('upstream' in config);

export function configNameIn(directory: string): string | undefined {
  return CONFIG_FILES.find((name) => fs.existsSync(path.join(directory, name)));
}

export function notAFork(exitCode: number): UserError {
  return new UserError('This is not a fork: there is no forge.json or fireforge.json here or above.', {
    hint: 'Run `forge setup`.',
    exitCode,
  });
}

/** For the keys that only some commands read, so that a fault in one stops no other. */
export function readConfigPart<Schema extends v.GenericSchema>(root: string, schema: Schema): v.InferOutput<Schema> {
  const name = configNameIn(root);
  if (name === undefined) throw notAFork(Exit.config);
  return readJson(path.join(root, name), schema, { exitCode: Exit.config });
}

export const readConfig = (root: string): Config => readConfigPart(root, SCHEMA);

/** The upstream version that the fork is meant for. */
export function versionOf(config: Config): string {
  if (isFirefox(config)) return config.firefox.version;
  return 'ref' in config.upstream ? config.upstream.ref : config.upstream.version;
}

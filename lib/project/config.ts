// forge.json, and fireforge.json, which is read the same way: the keys that do not depend on the kind of upstream.
import fs from 'node:fs';
import path from 'node:path';
import { UserError } from 'mach-forge';
import * as v from 'valibot';
import { pathFault } from '../files/tree-paths.js';
import { readJson } from '../files/user-files.js';
import { Exit } from '../process/exit-codes.js';

export const CONFIG_FILES = ['forge.json', 'fireforge.json'];
export const APP_ID = /^[a-z][a-z0-9]*(\.[a-z][a-z0-9]*)+$/;
export const LICENCES = ['EUPL-1.2', 'MPL-2.0', '0BSD', 'GPL-2.0-or-later'] as const;

export const oneOf = <const Options extends readonly string[]>(options: Options): v.PicklistSchema<Options, string> =>
  v.picklist(options, `must be one of ${options.join(', ')}`);

export const BRANDING = {
  name: v.string(),
  vendor: v.string(),
  appId: v.pipe(v.string(), v.regex(APP_ID, 'must look like org.example.browser')),
  binaryName: v.pipe(v.string(), v.regex(/^(?!.*\.\.)[^\\/]+$/, 'must be a file name, without /, \\ or ..')),
};

const FILLED = v.pipe(v.string(), v.nonEmpty('cannot be empty'));

const SOURCES = v.record(
  v.pipe(
    v.string(),
    v.check((folder) => folder === '.' || !pathFault(folder.replace(/\/$/, '')), 'must be a folder inside engine/'),
  ),
  v.union(
    [
      v.strictObject({ git: FILLED, ref: FILLED }),
      v.strictObject({
        url: FILLED,
        version: v.optional(FILLED),
        sha256: v.optional(v.pipe(v.string(), v.regex(/^[\da-f]{64}$/i, 'must have 64 hexadecimal digits'))),
      }),
      v.literal(false),
    ],
    'must be false, or have "git" and "ref", or "url" and perhaps "version" and "sha256"',
  ),
);

export const COMMON = {
  sources: v.optional(
    v.pipe(
      SOURCES,
      v.check((sources) => !sources['.'], 'can only have false for ".", since upstream itself goes there'),
    ),
  ),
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

/** What the config of any kind of upstream may have, beside the key of its kind. */
export const ANY_FORK = v.object({ ...v.partial(v.object(BRANDING)).entries, ...COMMON });

export type Config = v.InferOutput<typeof ANY_FORK>;

/** For a config that has none of the keys which name a kind of upstream. */
export const lacksKind = (keys: readonly string[]): v.GenericSchema<never> =>
  v.custom<never>(() => false, `must be an object with ${keys.map((key) => `"${key}"`).join(' or ')}`);

export const wrongKind = (wanted: string): UserError =>
  new UserError(`This is for a fork of ${wanted}, and the config names another upstream.`, { exitCode: Exit.config });

export function configNameIn(directory: string): string | undefined {
  return CONFIG_FILES.find((name) => fs.existsSync(path.join(directory, name)));
}

export function notAFork(exitCode: number): UserError {
  return new UserError('This is not a fork: there is no forge.json or fireforge.json here or above.', {
    hint: 'Run `forge setup`.',
    exitCode,
  });
}

/** Checks only the keys of `schema`, so that a fault in one which few commands read stops no other. */
export function readConfigPart<Schema extends v.GenericSchema>(root: string, schema: Schema): v.InferOutput<Schema> {
  const name = configNameIn(root);
  if (name === undefined) throw notAFork(Exit.config);
  return readJson(path.join(root, name), schema, { exitCode: Exit.config });
}

export const configFilesIn = (root: string): string[] => CONFIG_FILES.map((name) => path.join(root, name));

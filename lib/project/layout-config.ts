// The config's `patches`: where a stack lies that keeps another tool's layout.
import path from 'node:path';
import * as v from 'valibot';
import { isWithin, pathFault } from '../files/tree-paths.js';
import { ENGINE, placeFault } from '../transaction/state-directory.js';
import { oneOf } from './config.js';

/** GNU patch, as quilt and dpkg-source run it, and git's two. */
export const TOOLS = ['patch', 'git apply', 'git am'] as const;

const WORD = v.pipe(v.string(), v.regex(/^[^\s,]+$/, 'must be one word'));
export const ONLY = v.union([WORD, v.array(WORD)], 'must be a platform or a variant, or a list of them');

/** As people type it: with `./` in front, a slash at its end, or backslashes. The top is the empty path. */
export const tidyPath = (typed: string): string =>
  path.posix.normalize(`${typed.replaceAll('\\', '/')}/`).replace(/^\.\/|(?<=.)\/$/g, '');

const AMOUNT = v.pipe(
  v.number(),
  v.check((amount) => Number.isInteger(amount) && amount >= 0, 'must be a whole number, 0 or more'),
);

const PLACE = v.pipe(
  v.string(),
  v.check(
    (typed) => typed !== '' && !placeFault(tidyPath(typed)) && !isWithin(tidyPath(typed), ENGINE),
    `must lie in the project, and outside ${ENGINE}/`,
  ),
  v.check((typed) => !/\.(patch|diff)$/.test(typed), 'must name a folder or a series, and not one patch'),
);

const KEYS = {
  path: PLACE,
  directory: v.optional(
    v.pipe(
      v.string(),
      v.check(
        (typed) => typed === '' || tidyPath(typed) === '' || !pathFault(tidyPath(typed)),
        `must stay inside ${ENGINE}/`,
      ),
    ),
  ),
  tool: v.optional(oneOf(TOOLS)),
  strip: v.optional(AMOUNT),
  fuzz: v.optional(AMOUNT),
  ignoreWhitespace: v.optional(v.boolean()),
  removeEmpty: v.optional(v.boolean()),
  perFile: v.optional(v.boolean()),
  only: v.optional(ONLY),
};

/** A misspelt key would apply the patches in another place, or on every platform. */
const SPEC = v.strictObject(KEYS, ({ input }) =>
  input === undefined ? 'is missing' : `must be a path, or have only the keys ${Object.keys(KEYS).join(', ')}`,
);

export type SetSpec = v.InferOutput<typeof SPEC>;
export type PatchesConfig = string | SetSpec | (string | SetSpec)[];

// Not unions, whose messages would not say which key is at fault.
const ONE = v.lazy((input) => (typeof input === 'string' ? PLACE : SPEC));
const SEVERAL = v.pipe(v.array(ONE), v.minLength(1, 'must not be empty'));

export const LAYOUT_KEY = v.object({ patches: v.optional(v.lazy((input) => (Array.isArray(input) ? SEVERAL : ONE))) });

/** The same for an editor. */
export const LAYOUT_SCHEMA = v.object({
  patches: v.optional(v.union([PLACE, SPEC, v.array(v.union([PLACE, SPEC]))])),
});

export const specsOf = (config: PatchesConfig): SetSpec[] =>
  [config].flat().map((each) => (typeof each === 'string' ? { path: each } : each));

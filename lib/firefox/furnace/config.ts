// furnace.json: the widgets that a fork overrides, and those that it adds.
import path from 'node:path';
import { UserError } from 'mach-forge';
import * as v from 'valibot';
import { pathFault } from '../../files/tree-paths.js';
import { readJson } from '../../files/user-files.js';
import { Exit } from '../../process/exit-codes.js';
import { jsonLike } from '../../transaction/edit-text.js';
import type { TextDraft } from '../../transaction/text-draft.js';

export const FURNACE_FILE = 'furnace.json';
export const WIDGETS = 'toolkit/content/widgets';
export const OVERRIDE_TYPES = ['css-only', 'full'] as const;
export const TAG = /^[a-z][a-z0-9-]*$/;

const tag = v.pipe(v.string(), v.regex(TAG, 'must be lower-case letters, digits and hyphens'));
const directory = v.pipe(
  v.string(),
  v.check(
    (text) => !text.includes('..') && !pathFault(text.replace(/\/+$/, '')),
    'must be a path inside engine/, without ..',
  ),
);

const OVERRIDE = v.object({
  type: v.picklist(OVERRIDE_TYPES, 'must be css-only or full'),
  description: v.string(),
  basePath: directory,
  baseVersion: v.string(),
});
const CUSTOM = v.object({
  description: v.string(),
  targetPath: directory,
  register: v.boolean(),
  localized: v.boolean(),
  composes: v.optional(v.array(v.string())),
});
export const SCHEMA = v.object({
  version: v.literal(1, 'must be 1'),
  componentPrefix: v.string(),
  tokenPrefix: v.optional(v.string()),
  tokenAllowlist: v.optional(v.array(v.string())),
  stock: v.array(tag),
  overrides: v.record(tag, OVERRIDE),
  custom: v.record(tag, CUSTOM),
});

export type Furnace = v.InferOutput<typeof SCHEMA>;
export type Override = v.InferOutput<typeof OVERRIDE>;
export type Custom = v.InferOutput<typeof CUSTOM>;
export type TokenRules = Pick<Furnace, 'tokenPrefix' | 'tokenAllowlist'>;

export type Component = {
  tag: string;
  /** Its directory in the project, and in the engine. */
  workspace: string;
  target: string;
} & (({ kind: 'override' } & Override) | ({ kind: 'custom' } & Custom));

export function furnaceError(message: string, hint?: string): never {
  throw new UserError(message, { hint, exitCode: Exit.furnace });
}

export const emptyFurnace = (): Furnace => ({
  version: 1,
  componentPrefix: 'moz-',
  stock: [],
  overrides: {},
  custom: {},
});

export const readFurnace = (root: string): Furnace | undefined =>
  readJson(path.join(root, FURNACE_FILE), SCHEMA, { exitCode: Exit.furnace });

/** For the commands that need no more of the file, and take one with nothing else in it. */
export const readTokenRules = (root: string): TokenRules =>
  readJson(path.join(root, FURNACE_FILE), v.pick(SCHEMA, ['tokenPrefix', 'tokenAllowlist']), {
    exitCode: Exit.furnace,
  }) ?? {};

export const isToken = ({ tokenPrefix, tokenAllowlist = [] }: TokenRules, name: string): boolean =>
  !tokenPrefix || name.startsWith(tokenPrefix) || tokenAllowlist.includes(name);

export const writeJson = (project: TextDraft, file: string, value: unknown): boolean =>
  project.setText(file, jsonLike(project.text(file), value));

/** The overrides first, as they are applied. */
export function componentsOf({ overrides, custom }: Furnace): Component[] {
  const trimmed = (text: string): string => text.replace(/\/+$/, '');
  return [
    ...Object.entries(overrides).map(([tag, each]): Component => ({
      ...each,
      kind: 'override',
      tag,
      workspace: `components/overrides/${tag}`,
      target: trimmed(each.basePath),
    })),
    ...Object.entries(custom).map(([tag, each]): Component => ({
      ...each,
      kind: 'custom',
      tag,
      workspace: `components/custom/${tag}`,
      target: trimmed(each.targetPath),
    })),
  ];
}

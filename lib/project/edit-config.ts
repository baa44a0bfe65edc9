// Reads and sets the keys of the config by their dotted names.
import path from 'node:path';
import { applyEdits, modify } from 'jsonc-parser';
import { didYouMean } from 'mach-forge';
import * as v from 'valibot';
import { checkJson, readJson } from '../files/user-files.js';
import { badArgument, Exit } from '../process/exit-codes.js';
import { editText, indentOf } from '../transaction/edit-text.js';
import { type Change, TOP } from '../transaction/plan.js';
import { configNameIn, notAFork } from './config.js';
import { checkConfig, KINDS } from './kinds.js';

const STRING_KEYS = [
  ...['name', 'vendor', 'appId', 'binaryName', 'license', 'wire.subscriptDir'],
  ...KINDS.flatMap(({ key, subKeys }) => subKeys.map((each) => `${key}.${each}`)),
];
const SOURCE_TEXT = /^sources\..+\.(git|ref|url|version|sha256)$/;
const TASK_KEYS = ['build', 'run', 'test', 'package', 'bootstrap', 'watch'].map((task) => `tasks.${task}`);

export const CONFIG_KEYS = [
  ...STRING_KEYS,
  'build.jobs',
  ...TASK_KEYS,
  ...KINDS.map(({ key }) => key),
  'build',
  'wire',
  'tasks',
  'lint',
  'patches',
  'sources',
].sort();

function nameIn(root: string): string {
  const name = configNameIn(root);
  if (name === undefined) throw notAFork(1);
  return name;
}

/** Not validated, so that an invalid config can be looked at and mended. */
export function readRawConfig(root: string): Record<string, unknown> {
  return readJson(path.join(root, nameIn(root)), v.looseObject({}), { exitCode: Exit.config })!;
}

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** The folder of a source may have dots in its name. */
function partsOf(key: string): string[] {
  const [, folder, last] = /^sources\.(.+?)(?:\.(git|ref|url|version|sha256))?$/.exec(key) ?? [];
  return folder === undefined ? key.split('.') : ['sources', folder, ...(last ? [last] : [])];
}

export function valueAt(config: unknown, key: string): unknown {
  return partsOf(key).reduce(
    (value, part) => (isObject(value) && Object.hasOwn(value, part) ? value[part] : undefined),
    config,
  );
}

/** Every value that is not an object, by its dotted name. */
export function leavesOf(value: unknown, prefix: string = ''): [key: string, value: unknown][] {
  if (!isObject(value)) return [[prefix, value]];
  return Object.entries(value).flatMap(([key, each]) => leavesOf(each, prefix ? `${prefix}.${key}` : key));
}

export function parseValue(key: string, text: string): unknown {
  const parsed = STRING_KEYS.includes(key) || SOURCE_TEXT.test(key) ? undefined : checkJson(text, v.unknown());
  // A folder of patches may be named after a version.
  return !parsed || parsed.fault || (key === 'patches' && typeof parsed.value === 'number') ? text : parsed.value;
}

/** @param settings A value of `undefined` removes its key. Only the end result must be valid. */
export async function configChanges(
  root: string,
  settings: readonly (readonly [key: string, value: unknown])[],
  allowsUnknown: boolean,
): Promise<Change[]> {
  const config = readRawConfig(root);
  let text = '';
  const changes = editText(root, { root: TOP, path: nameIn(root) }, (old) => {
    const indent = indentOf(old);
    const formattingOptions = { insertSpaces: indent[0] === ' ', tabSize: indent.length, eol: '\n' };
    text = old!;
    for (const [key, value] of settings) {
      const parts = partsOf(key);
      if (parts.some((part) => part === '' || part === '__proto__')) badArgument(`${key} is not a key.`);
      if (
        !CONFIG_KEYS.includes(key) &&
        !/^(lint\.[^.]+|sources\..+)$/.test(key) &&
        !allowsUnknown &&
        value !== undefined
      )
        badArgument(
          `The key ${key} is not known.`,
          `${didYouMean(key, CONFIG_KEYS) ?? `The keys are ${CONFIG_KEYS.join(', ')}.`} To set it all the same, pass --force.`,
        );
      if (value === undefined && valueAt(config, key) === undefined) badArgument(`${key} is not set.`);
      const leaf = parts
        .map((_, index) => parts.slice(0, index).join('.'))
        .slice(1)
        .find((parent) => !isObject(valueAt(JSON.parse(text), parent) ?? {}));
      if (leaf !== undefined) badArgument(`${leaf} is a value, and has no keys.`);
      text = applyEdits(text, modify(text, parts, value, { formattingOptions }));
    }
    return text;
  });
  const { fault } = await checkConfig(text);
  return fault
    ? badArgument(
        `With that, ${fault.problem}`,
        'Keys that must change together can be set at once: forge config KEY VALUE KEY VALUE',
      )
    : changes;
}

// Where a configuration is, found without reading Python.
import fs from 'node:fs';
import path from 'node:path';
import { UserError } from 'mach-forge';
import * as v from 'valibot';
import { readJson, readText } from '../../files/user-files.js';
import { listed } from '../../text/wording.js';

export const STATUS_FILE = 'config.status';
export const STATUS_DIRECTORY = 'config.statusd';

const VALUES = v.optional(v.record(v.string(), v.unknown()));
const SCHEMA = v.object({ topobjdir: v.string(), substs: VALUES, defines: VALUES });

/** Nothing if that is not a JSON file. A relative `topobjdir` is from the file. */
export function readJsonConfig(file: string): v.InferOutput<typeof SCHEMA> | undefined {
  if (!fs.statSync(file, { throwIfNoEntry: false })?.isFile()) return undefined;
  if (!file.endsWith('.json') && !/^\s*\{/.test(readText(file)!)) return undefined;
  const config = readJson(file, SCHEMA)!;
  return { ...config, topobjdir: path.resolve(path.dirname(file), config.topobjdir) };
}

/** @param given An object directory, or its config.status or config.statusd. */
export const objectDirectoryAt = (given: string): string =>
  [STATUS_FILE, STATUS_DIRECTORY].includes(path.basename(given)) ? path.dirname(given) : given;

/** The one `obj*` at the top that has been configured. */
export function findObjectDirectory(top: string): string | undefined {
  const names = (fs.existsSync(top) ? fs.readdirSync(top) : []).filter(
    (name) =>
      name.startsWith('obj') &&
      [STATUS_FILE, STATUS_DIRECTORY].some((each) => fs.existsSync(path.join(top, name, each))),
  );
  if (names.length > 1)
    throw new UserError(`There are several object directories:${listed(names)}`, {
      hint: 'Choose one with --config, or with the setting build.config.',
    });
  return names[0] && path.join(top, names[0]);
}

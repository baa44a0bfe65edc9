// A build's configuration, read without Python.
import fs from 'node:fs';
import path from 'node:path';
import { UserError } from 'mach-forge';
import * as v from 'valibot';
import { readJson, readText } from '../../common/user-files.js';
import { fail, withinLimits } from '../language/limits.js';
import { native } from '../language/parameters.js';
import { executeFile } from '../language/statements.js';
import { Dict, List, type Value } from '../language/values.js';
import { parsePython } from '../python.js';

export interface Config {
  /** Empty when there is no config. */
  topObjectDirectory: string;
  /** Makes a setting anew, so that no moz.build can change it for the next. */
  substs: ReadonlyMap<string, () => Value>;
  isReal: boolean;
}

const SCHEMA = v.object({ topobjdir: v.string(), substs: v.record(v.string(), v.unknown()) });
/** config.status wraps some values in these. */
const WRAPPERS = ['CompilerType', 'OS', 'Kernel', 'CPU', 'Endianness', 'WindowsBinaryType', 'Abi', 'RaiseErrorOnUse'];

function fromJson(value: unknown): Value {
  if (Array.isArray(value)) return new List(value.map(fromJson));
  if (typeof value === 'number') return Number.isInteger(value) ? BigInt(value) : String(value);
  if (typeof value !== 'object' || value === null) return value as Value;
  return new Dict(Object.entries(value).map(([key, each]) => [key, fromJson(each)]));
}

function configOf(topObjectDirectory: string, substs: Record<string, unknown>, isReal: boolean = true): Config {
  return {
    topObjectDirectory,
    isReal,
    substs: new Map(Object.entries(substs).map(([name, value]) => [name, () => fromJson(value)])),
  };
}

export const NO_CONFIG = configOf(
  '',
  { MOZ_APP_NAME: 'empty', MOZ_CHILD_PROCESS_NAME: 'empty', JS_STANDALONE: '1' },
  false,
);

function readStatusDirectory(objects: string): Config {
  const directory = path.join(objects, 'config.statusd', 'substs');
  const live = readText(path.join(directory, 'config.track'))?.split(/\r?\n/) ?? fs.readdirSync(directory);
  const names = live.filter(Boolean).map((each) => path.win32.basename(each));
  const pairs = names.map((name) => [name, readJson(path.join(directory, name), v.unknown())] as const);
  return configOf(objects, Object.fromEntries(pairs.filter(([, value]) => value !== null && value !== undefined)));
}

/** Only its assignments are run. */
function readStatusFile(file: string): Config {
  const text = readText(file)!.replaceAll('\r\n', '\n');
  const globals = new Map<string, Value>(WRAPPERS.map((name) => [name, native(name, 'value', (value) => value)]));
  const source = parsePython(text, file);
  withinLimits(() =>
    executeFile({ ...source, body: source.body.filter(({ nodeType }) => nodeType === 'Assign') }, globals),
  );
  const [substs, objects] = [globals.get('substs'), globals.get('topobjdir')];
  if (!(substs instanceof Dict) || typeof objects !== 'string')
    throw new UserError(`${file} is no config.status: it lacks substs or topobjdir.`);
  const fresh = (value: Value): Value => (value instanceof List ? new List([...value.values]) : value);
  return {
    topObjectDirectory: objects,
    isReal: true,
    substs: new Map([...substs.pairs.values()].map(([name, value]) => [name as string, () => fresh(value)])),
  };
}

/** @param given A JSON file, an object directory, or its config.status or config.statusd. */
export function readConfig(given: string): Config {
  const stats = fs.statSync(given, { throwIfNoEntry: false });
  if (stats?.isFile() && /^\s*\{/.test(readText(given)!)) {
    const { topobjdir, substs } = readJson(given, SCHEMA)!;
    return configOf(topobjdir, substs);
  }
  if (stats?.isFile()) return readStatusFile(given);
  const objects = path.basename(given) === 'config.statusd' ? path.dirname(given) : given;
  if (fs.existsSync(path.join(objects, 'config.statusd', 'substs'))) return readStatusDirectory(objects);
  if (fs.existsSync(path.join(objects, 'config.status'))) return readStatusFile(path.join(objects, 'config.status'));
  throw new UserError(`There is no config at ${given}.`, {
    hint: 'Name a JSON file, or an object directory that has been configured.',
  });
}

/** `CONFIG`. */
export class ConfigDict extends Dict {
  constructor(private readonly config: Config) {
    super();
  }

  override has(key: Value): boolean {
    return this.config.substs.has(key as string);
  }

  override items(): readonly Value[] {
    return [...this.config.substs.keys()];
  }

  override get length(): number {
    return this.config.substs.size;
  }

  override getItem(key: Value): Value {
    return this.has(key) ? this.config.substs.get(key as string)!() : this.config.isReal ? null : '';
  }

  override setItem(): never {
    fail('CONFIG cannot be changed.');
  }

  override delete(): never {
    this.setItem();
  }
}

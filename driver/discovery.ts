// Finds the provider files of a driver's sources. It runs every time, so it only lists directories and reads
// package.json files.
import fs from 'node:fs';
import path from 'node:path';
import { codeOf, messageOf } from '../base/errors.js';
import { readTextFile, upwardFrom } from '../base/files.js';
import { LEVELS, type Origin } from '../core/routing/registry.js';
import type { Source } from './config.js';

export interface FoundFile {
  file: string;
  origin: Origin;
}

/** Something that gives no commands, and why. */
export interface Failure {
  file: string;
  reason: string;
}

type Manifest = Record<string, unknown>;

const PROVIDER_NAME = /^[^_.].*\.[mc]?[jt]s$/;
const NOT_A_PROVIDER = /\.(test|spec|d)\.[mc]?[jt]s$/;
const DEPENDENCY_KEYS = ['dependencies', 'devDependencies', 'optionalDependencies'];
const PROJECT: Origin = { level: 'project', label: 'project' };

/** Where Node would look for a package's manifest, nearest first. */
export function manifestCandidates(directory: string, packageName: string): string[] {
  return [...upwardFrom(directory)].map((each) => path.join(each, 'node_modules', packageName, 'package.json'));
}

function readManifest(file: string): Manifest {
  const text = readTextFile(file) ?? '{}';
  let manifest: unknown;
  try {
    manifest = JSON.parse(text);
  } catch (error) {
    const [, reason, position] = /^(.*) at position (\d+)/.exec(messageOf(error)) ?? [];
    const line = position === undefined ? '' : `:${text.slice(0, Number(position)).split('\n').length}`;
    throw new Error(`${file}${line}: it is not valid JSON: ${reason ?? messageOf(error)}.`, { cause: error });
  }
  if (typeof manifest !== 'object' || manifest === null) throw new Error('it must hold a JSON object.');
  return manifest as Manifest;
}

class Discovery {
  readonly files = new Map<string, Origin>();
  readonly failures: Failure[] = [];

  constructor(private readonly root: string) {}

  add(source: Source): void {
    if (source.kind === 'entry-point') return this.addEntryPoint(source.key);
    const place = path.resolve(this.root, source.path);
    if (!source.optional || fs.existsSync(place)) this.addPlace(place, PROJECT);
  }

  /** Files go by their real paths, as in Node: a linked package finds its dependencies from where it really is. */
  private addPlace(place: string, origin: Origin): void {
    this.attempt(place, () => {
      const real = fs.realpathSync.native(place);
      if (!fs.statSync(real).isDirectory()) return void this.files.set(real, origin);
      for (const entry of fs.readdirSync(real, { withFileTypes: true })) {
        if (!PROVIDER_NAME.test(entry.name) || NOT_A_PROVIDER.test(entry.name) || entry.isDirectory()) continue;
        const file = real + path.sep + entry.name;
        if (entry.isSymbolicLink()) this.attempt(file, () => this.files.set(fs.realpathSync.native(file), origin));
        else this.files.set(file, origin);
      }
    });
  }

  private addEntryPoint(key: string): void {
    const rootFile = path.join(this.root, 'package.json');
    this.attempt(rootFile, () => {
      const manifest = readManifest(rootFile);
      const names = new Set(DEPENDENCY_KEYS.flatMap((each) => Object.keys(manifest[each] ?? {})));
      for (const name of names) this.addDependency(name, key);
      this.addListed(rootFile, manifest[key], key, PROJECT);
    });
  }

  private addDependency(name: string, key: string): void {
    const file = manifestCandidates(this.root, name).find((candidate) => fs.existsSync(candidate));
    if (file === undefined) return;
    this.attempt(file, () => {
      // Few dependencies are plugins, and a search is much cheaper than a parse.
      if (!fs.readFileSync(file).includes(`"${key}"`)) return;
      const manifest = readManifest(file);
      const label = typeof manifest.version === 'string' ? `${name}@${manifest.version}` : name;
      this.addListed(file, manifest[key], key, { level: 'plugin', label });
    });
  }

  private addListed(manifestFile: string, declared: unknown, key: string, origin: Origin): void {
    if (Array.isArray(declared)) throw new Error(`the list belongs in "${key}": { "providers": […] }.`);
    const { providers = [] } = Object(declared) as { providers?: unknown };
    if (!Array.isArray(providers) || !providers.every((each) => typeof each === 'string')) {
      throw new Error(`"${key}.providers" must be a list of paths.`);
    }
    for (const place of providers) this.addPlace(path.resolve(path.dirname(manifestFile), place), origin);
  }

  private attempt(file: string, step: () => unknown): void {
    try {
      step();
    } catch (error) {
      this.failures.push({ file, reason: codeOf(error) === 'ENOENT' ? 'it does not exist.' : messageOf(error) });
    }
  }
}

/** The files come in the order of their levels. */
export function discover(sources: readonly Source[], root: string): { files: FoundFile[]; failures: Failure[] } {
  const discovery = new Discovery(root);
  for (const source of sources) discovery.add(source);
  const files = [...discovery.files].map(([file, origin]) => ({ file, origin }));
  return {
    files: LEVELS.flatMap((level) => files.filter(({ origin }) => origin.level === level)),
    failures: discovery.failures,
  };
}

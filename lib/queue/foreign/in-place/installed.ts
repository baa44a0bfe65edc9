// The packages in a folder's node_modules, as npm, Yarn and pnpm lay them out.
import fs from 'node:fs';
import path from 'node:path';
import { once } from '../../../collections/once.js';
import type { FileState } from '../../../files/file-state.js';
import { isInside, toTreePath, withSlashes } from '../../../files/machine-paths.js';
import { statOf } from '../../../files/stamps.js';

export const MODULES = 'node_modules';

export interface Manifest {
  name?: unknown;
  version?: unknown;
  workspaces?: unknown;
  devDependencies?: Record<string, unknown>;
}

/** A package.json is its package manager's to check. */
function parse(read: () => Buffer | undefined): Manifest {
  try {
    return Object(JSON.parse(String(read()).trimStart())) as Manifest;
  } catch {
    return {};
  }
}

export const manifestOf = (directory: string): Manifest =>
  parse(() => fs.readFileSync(path.join(directory, 'package.json')));

/** Gives the version of the installed package that a path of `folder` lies in. */
export function releaseHolding(
  folder: string,
  read: (treePath: string) => FileState | undefined,
): (treePath: string) => string | undefined {
  const manifests = new Map<string, Manifest>();
  return (treePath) => {
    const top = /^.*\/node_modules\/(@[^/]+\/)?[^/]+(?=\/)/s.exec(`${withSlashes(folder)}/${treePath}`)?.[0];
    if (top === undefined || !isInside(top, folder)) return undefined;
    const file = toTreePath(folder, `${top}/package.json`);
    const { version } = once(manifests, top, () => parse(() => read(file)?.content));
    return typeof version === 'string' ? version : undefined;
  };
}

export const modulesOf = (folder: string): string =>
  path.basename(folder) === MODULES ? folder : path.join(folder, MODULES);

export const realDirectory = (file: string): string | undefined =>
  statOf(file)?.isDirectory() ? fs.realpathSync(file) : undefined;

/** pnpm links to a package in its virtual store, wherever that is, and links the package's dependencies beside it. */
function besideLinked(entry: string, real: string): string | undefined {
  const parent = path.dirname(real);
  const beside = path.basename(parent).startsWith('@') ? path.dirname(parent) : parent;
  return path.basename(beside) === MODULES && fs.lstatSync(entry).isSymbolicLink() ? beside : undefined;
}

/** The real directory of the package that the last name means, where each name is a dependency of the one before. */
export function dependencyAt(modules: string, [name, ...rest]: readonly string[]): string | undefined {
  const entry = path.join(modules, name!);
  const found = realDirectory(entry);
  if (!found || rest.length === 0) return found;
  const beside = besideLinked(entry, found);
  return dependencyAt(path.join(found, MODULES), rest) ?? (beside && dependencyAt(beside, rest));
}

const namesIn = (directory: string): string[] =>
  statOf(directory)?.isDirectory() ? fs.readdirSync(directory).filter((name) => !name.startsWith('.')) : [];

export interface Installed {
  /** Its own, and not an alias. */
  name: string;
  version: unknown;
  directory: string;
}

/** Each copy that these projects can reach. What pnpm has left in its virtual store with no link to it is not in use. */
export function installedFor(projects: readonly string[]): Installed[] {
  const copies = new Map<string, Installed>();
  // A set's iterator also visits what is added meanwhile.
  const folders = new Set(projects.map((each) => path.join(each, MODULES)));
  for (const modules of folders) {
    const names = namesIn(modules).flatMap((name) =>
      name.startsWith('@') ? namesIn(path.join(modules, name)).map((each) => `${name}/${each}`) : name,
    );
    for (const alias of names) {
      const entry = path.join(modules, alias);
      const directory = realDirectory(entry);
      if (!directory) continue;
      const beside = besideLinked(entry, directory);
      if (beside) folders.add(beside);
      if (copies.has(directory)) continue;
      const { name, version } = manifestOf(directory);
      copies.set(directory, { name: typeof name === 'string' ? name : alias, version, directory });
      // What `npm link` leads to is another project.
      if (beside || directory === entry || projects.some((each) => isInside(directory, each)))
        folders.add(path.join(directory, MODULES));
    }
  }
  return [...copies.values()];
}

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

/** The real directory of the package that the last name means, where each name is a dependency of the one before. */
export function dependencyAt(modules: string, [name, ...rest]: readonly string[]): string | undefined {
  const found = realDirectory(path.join(modules, name!));
  if (!found || rest.length === 0) return found;
  // pnpm links a package's dependencies beside it.
  const beside = path.resolve(found, ...name!.split('/').map(() => '..'));
  const isOfPnpm = path.basename(path.resolve(beside, '..', '..')) === '.pnpm';
  return dependencyAt(path.join(found, MODULES), rest) ?? (isOfPnpm ? dependencyAt(beside, rest) : undefined);
}

/** This node_modules and all below it. No symlink is followed. */
export function* moduleFolders(modules: string): Generator<string> {
  if (!statOf(modules)?.isDirectory()) return;
  yield modules;
  const below = (directory: string): string[] =>
    fs.readdirSync(directory, { withFileTypes: true }).flatMap((entry) => {
      const each = path.join(directory, entry.name);
      return !entry.isDirectory() ? [] : /^(@|\.pnpm$)/.test(entry.name) && directory === modules ? below(each) : each;
    });
  for (const each of below(modules))
    yield* moduleFolders(path.basename(each) === MODULES ? each : path.join(each, MODULES));
}

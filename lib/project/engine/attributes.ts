// The .gitattributes files on disk depend on which patches are applied. Where that matters, the rules are read from others.
import { type FileState, MODES } from '../../files/file-state.js';
import { ancestorsOf } from '../../files/tree-paths.js';
import type { Engine } from './engine.js';
import { type Checkout, readCheckout } from './line-ends.js';
import { type Base, type BaseOptions, readBase } from './pristine-files.js';

const ATTRIBUTES = '.gitattributes';

export const isAttributesFile = (path: string): boolean => path === ATTRIBUTES || path.endsWith(`/${ATTRIBUTES}`);

function attributeFilesOver(paths: readonly string[]): string[] {
  return [...new Set([ATTRIBUTES, ...paths.flatMap(ancestorsOf).map((directory) => `${directory}/${ATTRIBUTES}`)])];
}

export function checkoutUnder(
  engine: Engine,
  paths: readonly string[],
  read: (path: string) => FileState | undefined,
): Promise<Checkout> {
  const files = attributeFilesOver(paths).flatMap((path) => {
    const state = read(path);
    return state && state.mode !== MODES.symlink ? [[path, state.content] as const] : [];
  });
  return readCheckout(engine, paths, new Map(files));
}

/** Some files of a commit, and the rules by which it has them written. */
export async function readBaseAndRules(
  engine: Engine,
  paths: readonly string[],
  options?: BaseOptions,
): Promise<[Checkout, Base]> {
  if (!paths.some(isAttributesFile))
    return Promise.all([readCheckout(engine, paths), readBase(engine, paths, options)]);
  const base = await readBase(engine, [...paths, ...attributeFilesOver(paths)], options);
  return [await checkoutUnder(engine, paths, (path) => base.files.get(path)), base];
}

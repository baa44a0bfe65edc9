// Everything that a tree packages. A part that fails is left out.
import path from 'node:path';
import { UserError } from 'mach-forge';
import { DiskTree } from '../../files/disk-tree.js';
import { parentOf } from '../../files/tree-paths.js';
import type { Contents } from '../backend/contents.js';
import { contentsOf } from '../backend/directory.js';
import { type Layout, layOut } from '../backend/layout.js';
import type { Site } from '../backend/site.js';
import { traverse } from '../backend/traversal.js';
import { isNotSource } from '../file-info.js';
import { limited, MOZ_BUILD } from '../reader/reader.js';

export type OnFault = (file: string, error: UserError) => void;

/** With no config, DIRS says little, so each moz.build counts. Two may then want one place, as for two platforms. */
function everyDirectory(site: Site, onFault: OnFault): Contents[] {
  const { source } = site.tops;
  const skips = (directory: string): boolean =>
    path.basename(directory) === 'node_modules' || isNotSource(source, directory);
  const files: string[] = [];
  const enters = (directory: string, names: readonly string[]): boolean => {
    if (names.includes(MOZ_BUILD)) files.push(path.posix.join(directory, MOZ_BUILD));
    return true;
  };
  new DiskTree(source).filesBelow('', { skips, enters });
  return files.flatMap((file) => {
    try {
      const result = site.reader.evaluate(file);
      if (result instanceof UserError) throw result;
      return result ? limited(file, () => contentsOf(site, result.variables, parentOf(file), () => undefined)) : [];
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      onFault(file, error);
      return [];
    }
  });
}

/** A layout for each directory, so that no clash between two hides either. */
export function survey(site: Site, onFault: OnFault): Layout[] {
  const directories = site.config.isReal
    ? traverse(site, { onFault }).directories.map(({ contents }) => contents)
    : everyDirectory(site, onFault);
  return directories.map((contents) =>
    layOut(site, [contents], (error) => onFault(error.message.split(':')[0]!, error)),
  );
}

// Finds the patches of somebody else's stack, and how their own tool would apply them.
import fs from 'node:fs';
import path from 'node:path';
import { UserError } from 'mach-forge';
import * as v from 'valibot';
import { DiskTree } from '../../files/disk-tree.js';
import { toTreePath } from '../../files/machine-paths.js';
import { inByteOrder, pathFault } from '../../files/tree-paths.js';
import { readJson } from '../../files/user-files.js';
import { badArgument } from '../../process/exit-codes.js';
import { MANIFEST } from '../store/manifest.js';
import type { Manner } from '../store/manner.js';
import { type Patch, readable, toPatch } from '../store/patch-file.js';
import { inQueueOrder } from '../store/read.js';
import { readSeries, type SeriesEntry, seriesFile } from '../store/series.js';

/** GNU patch's, and so quilt's. */
const QUILT_FUZZ = 2;

const ELECTRON_CONFIG = v.union([
  v.array(v.object({ patch_dir: v.string(), repo: v.string() })),
  v.record(v.string(), v.string()),
]);

export interface ForeignStack {
  kind: 'file' | 'directory' | 'series' | 'electron' | 'surfer';
  /** Where the names of the patches start from. */
  directory: string;
  /** With their paths as the tree has them. Their bytes may spell those otherwise. */
  patches: Patch[];
  /** Surfer's: files that are laid over the tree as they are, from `directory`. */
  overlay: string[];
}

export type SourceOptions = Pick<Manner, 'strip' | 'prefix' | 'fuzz' | 'ignoreWhitespace'>;

const isPatchName = (name: string): boolean => /\.(patch|diff)$/.test(name) && !/(^|\/)\./.test(name);

/** Each folder of patches with the repository that it is for, of which the outermost is the tree. */
function electronEntries(directory: string): (SeriesEntry & { prefix: string })[] {
  const config = readJson(path.join(directory, 'config.json'), ELECTRON_CONFIG)!;
  const pairs = Array.isArray(config)
    ? config.map(({ patch_dir, repo }) => [patch_dir, repo] as const)
    : Object.entries(config);
  const [top = ''] = pairs.map(([, repo]) => repo).sort((a, b) => a.length - b.length);
  return pairs.flatMap(([patchDirectory, repo]) => {
    const folder = path.posix.basename(patchDirectory);
    const entries = readSeries(path.join(directory, folder));
    if (!entries) throw new UserError(`${path.join(directory, folder)} has no .patches list.`);
    return entries.map((entry) => ({
      ...entry,
      name: `${folder}/${entry.name}`,
      prefix: path.posix.relative(top, repo),
    }));
  });
}

/** @param source A patch, a directory of patches, or a project that has such a directory. */
export function readForeignStack(source: string, cwd: string, options: SourceOptions): ForeignStack {
  const { strip, prefix = '', fuzz, ignoreWhitespace } = options;
  if (prefix && pathFault(prefix)) badArgument(`The directory ${prefix} ${pathFault(prefix)}.`);
  const stats = fs.statSync(source, { throwIfNoEntry: false });
  if (!stats) badArgument(`There is no ${source}.`);
  const has = (...parts: string[]): boolean => fs.existsSync(path.join(source, ...parts));
  const stack = (
    kind: ForeignStack['kind'],
    directory: string,
    entries: readonly (SeriesEntry & { prefix?: string })[],
    more?: Partial<ForeignStack>,
  ): ForeignStack => {
    const label = toTreePath(cwd, directory) || '.';
    const patches = entries.map((entry) => {
      const manner = {
        prefix: [prefix, entry.prefix].filter(Boolean).join('/'),
        fuzz: fuzz ?? (entry.tool === 'patch' ? QUILT_FUZZ : 0),
        ignoreWhitespace: ignoreWhitespace === true || kind === 'surfer',
      };
      return readable(
        toPatch({ strip, ...entry, ...manner, directory: label }, { file: path.join(directory, entry.name) }),
      );
    });
    return { kind, directory, patches, overlay: [], ...more };
  };
  const named = (names: readonly string[]): SeriesEntry[] => names.map((name) => ({ name }));

  if (!stats.isDirectory()) return stack('file', path.dirname(source), named([path.basename(source)]));
  if (has('surfer.json') && has('src')) return readForeignStack(path.join(source, 'src'), cwd, options);
  const list = seriesFile(source);
  if (list && !has(MANIFEST)) return stack('series', source, readSeries(source)!);
  if (seriesFile(path.join(source, 'patches'))) return readForeignStack(path.join(source, 'patches'), cwd, options);

  const names = inByteOrder(new DiskTree(source).filesBelow('')).filter((name) => !/(^|\/)\.DS_Store$/.test(name));
  if (path.basename(source) === 'src' && has('..', 'surfer.json')) {
    const isPatch = (name: string): boolean => name.endsWith('.patch');
    return stack('surfer', source, named(names.filter(isPatch)), {
      overlay: names.filter((name) => !isPatch(name)),
    });
  }
  if (has('config.json') && names.some((name) => name.endsWith('/.patches')))
    return stack('electron', source, electronEntries(source));
  const found = stack('directory', source, named(names.filter(isPatchName)));
  if (found.patches.length === 0) badArgument(`There are no *.patch or *.diff files in ${source}.`);
  // Spitfire goes by bytes alone. Diffs go by their numbers, as in a queue, so that 9 comes before 10.
  return found.patches.some(({ spitfire }) => spitfire) || names.some((name) => isPatchName(name) && name.includes('/'))
    ? found
    : { ...found, patches: inQueueOrder(found.patches) };
}

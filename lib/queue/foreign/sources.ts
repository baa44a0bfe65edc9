// Finds the patches of somebody else's stack, and how their own tool would apply them.
import fs from 'node:fs';
import path from 'node:path';
import { PatchError } from '../../diff/model.js';
import { DiskTree } from '../../files/disk-tree.js';
import { toTreePath } from '../../files/machine-paths.js';
import { inByteOrder, joinPaths, pathFault } from '../../files/tree-paths.js';
import { badArgument } from '../../process/exit-codes.js';
import { listed } from '../../text/wording.js';
import { entriesIn, forVariant, inQueueOrder, looksLikePatch } from '../store/entries.js';
import { viewOfDisk } from '../store/folder-view.js';
import { isSeries, setsIn } from '../store/layout.js';
import type { Manner } from '../store/manner.js';
import { type Patch, PatchFailure, type QueueEntry, readable, toPatch } from '../store/patch-file.js';
import { isSeriesName } from '../store/series.js';
import { withPlatform } from '../store/variants.js';

/** GNU patch's, and so quilt's. */
const QUILT_FUZZ = 2;

export interface ForeignStack {
  kind: 'file' | 'directory' | 'series' | 'surfer';
  /** Where the names of the patches start from. */
  directory: string;
  /** With their paths as the tree has them. Their bytes may spell those otherwise. */
  patches: Patch[];
  /** Surfer's: files that are laid over the tree as they are, from `directory`. */
  overlay: string[];
  /** The series files, from `directory`. */
  lists: string[];
}

export interface SourceOptions extends Pick<Manner, 'strip' | 'prefix' | 'fuzz' | 'ignoreWhitespace' | 'tool'> {
  /** A patch that is missing or cannot be read gets a `fault`, and is no reason to throw. */
  keepsFaulty?: boolean;
}

/** As its own tool would apply it, and as the flags say. */
export function lenientManner(entry: Manner, { fuzz, ignoreWhitespace, tool = entry.tool }: SourceOptions): Manner {
  return {
    tool,
    fuzz: fuzz ?? entry.fuzz ?? (tool === 'patch' ? QUILT_FUZZ : 0),
    ignoreWhitespace: ignoreWhitespace === true || entry.ignoreWhitespace,
  };
}

/** Collects the patches that a series names in vain, each with that as its fault. */
export function missingPatches(directory: string | undefined): {
  missing: (name: string, place: { list: string; line: number }) => void;
  faults: Map<string, PatchFailure>;
} {
  const faults = new Map<string, PatchFailure>();
  const missing = (name: string, { list, line }: { list: string; line: number }): void => {
    const error = new PatchError(line, `there is no patch ${name}.`, 'Restore it, or remove the line.');
    faults.set(name, Object.assign(new PatchFailure({ name: list, directory }, error), { isUnreadable: true }));
  };
  return { missing, faults };
}

function stackOf(
  kind: ForeignStack['kind'],
  directory: string,
  cwd: string,
  options: SourceOptions,
  found: string[] | { list: string },
): ForeignStack {
  const [view, label] = [viewOfDisk(directory), toTreePath(cwd, directory) || '.'];
  const sets = Array.isArray(found) ? [] : setsIn(view, [{ path: found.list }]);
  const { missing, faults } = missingPatches(label);
  const entries: QueueEntry[] = Array.isArray(found)
    ? found.map((name) => ({ name }))
    : entriesIn(view, { home: label, sets }, { missing });
  const patches = forVariant(entries, () => withPlatform([])).flatMap(({ isOff, ...entry }) => {
    if (isOff && !options.keepsFaulty) return [];
    const manner = {
      ...lenientManner({ ...entry, ignoreWhitespace: kind === 'surfer' }, options),
      strip: entry.strip ?? options.strip,
      prefix: joinPaths(options.prefix ?? '', entry.prefix ?? '') || undefined,
    };
    const read = toPatch(
      { ...entry, ...manner, isOff, set: undefined, directory: label },
      { file: view.label(entry.name) },
    );
    const patch = { ...read, fault: faults.get(entry.name) ?? read.fault };
    return options.keepsFaulty ? patch : readable(patch);
  });
  return { kind, directory, patches, overlay: [], lists: sets.flatMap(({ list }) => list ?? []) };
}

/** A series may have any name, and has no diff. */
function isList(file: string): boolean {
  const name = path.basename(file);
  if (isSeriesName(name) || name === 'config.json') return true;
  return (
    !looksLikePatch(name) &&
    fs.statSync(file).size < 1 << 20 &&
    /^(\s*(#.*)?\n)*[^\s#]+\.(patch|diff)(\s|$)/.test(fs.readFileSync(file, 'latin1')) &&
    toPatch({ name }, { file }).fault !== undefined
  );
}

/** @param source A patch, a series, a directory of patches, or a project that has such a directory. */
export function readForeignStack(source: string, cwd: string, options: SourceOptions): ForeignStack {
  const { prefix } = options;
  if (prefix && pathFault(prefix)) badArgument(`The directory ${prefix} ${pathFault(prefix)}.`);
  const stats = fs.statSync(source, { throwIfNoEntry: false });
  if (!stats) badArgument(`There is no ${source}.`);
  const has = (...parts: string[]): boolean => fs.existsSync(path.join(source, ...parts));
  if (!stats.isDirectory()) {
    const [directory, name] = [path.dirname(source), path.basename(source)];
    return isList(source)
      ? stackOf('series', directory, cwd, options, { list: name })
      : stackOf('file', directory, cwd, options, [name]);
  }
  if (has('surfer.json') && has('src')) return readForeignStack(path.join(source, 'src'), cwd, options);
  const view = viewOfDisk(source);
  if (setsIn(view).some(isSeries)) return stackOf('series', source, cwd, options, { list: '' });
  const inner = ['debian/patches', 'patches'].find(
    (folder) => has(folder) && setsIn(viewOfDisk(path.join(source, folder))).some(isSeries),
  );
  if (inner) return readForeignStack(path.join(source, inner), cwd, options);

  const names = inByteOrder(new DiskTree(source).filesBelow('')).filter((name) => !/(^|\/)\.DS_Store$/.test(name));
  if (path.basename(source) === 'src' && has('..', 'surfer.json')) {
    const isPatch = (name: string): boolean => name.endsWith('.patch');
    return {
      ...stackOf('surfer', source, cwd, options, names.filter(isPatch)),
      overlay: names.filter((name) => !isPatch(name)),
    };
  }
  const [list, ...others] = has('patches.json') ? [] : view.filesIn('').filter(isSeriesName);
  if (others.length > 0)
    badArgument(`${source} has several series:${listed([list!, ...others])}`, 'Name one of those files.');
  if (list !== undefined) return stackOf('series', source, cwd, options, { list });
  const found = stackOf('directory', source, cwd, options, names.filter(looksLikePatch));
  if (found.patches.length === 0) badArgument(`There are no *.patch or *.diff files in ${source}.`);
  // Spitfire goes by bytes alone. Diffs go by their numbers, as in a queue, so that 9 comes before 10.
  return found.patches.some(({ spitfire, name }) => spitfire ?? name.includes('/'))
    ? found
    : { ...found, patches: inQueueOrder(found.patches) };
}

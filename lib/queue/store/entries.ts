// The patches of a layout's sets, in order.
import path from 'node:path';
import { UserError } from 'mach-forge';
import { below, inByteOrder, joinPaths, parentOf } from '../../files/tree-paths.js';
import { listed } from '../../text/wording.js';
import type { FolderView } from './folder-view.js';
import { isSeries, type Layout, type PatchSet } from './layout.js';
import { MANIFEST, type Manifest, manifestFaults, PATCHES, parseManifest, REPAIR_HINT } from './manifest.js';
import type { QueueEntry } from './patch-file.js';
import { parseSeries, type SeriesEntry } from './series.js';
import { admits, limitOf, type Words } from './variants.js';

/** What is wrong with a list. If these return, the reading goes on. */
export interface Complaints {
  missing?: (name: string, place: { list: string; line: number }) => void;
  /** The manifest. */
  unreadable?: (error: UserError) => void;
  mismatch?: (faults: ReturnType<typeof manifestFaults>) => void;
}

export function numberOf(name: string): number | undefined {
  const digits = /^\d+/.exec(name)?.[0];
  return digits === undefined ? undefined : Number(digits);
}

/** By leading number, then by name, with the unnumbered last. */
export function inQueueOrder<Entry extends { name: string }>(entries: readonly Entry[]): Entry[] {
  const rank = ({ name }: Entry): number => numberOf(name) ?? Number.MAX_VALUE;
  return entries.toSorted((a, b) => rank(a) - rank(b) || (a.name < b.name ? -1 : 1));
}

/** Hidden files are what editors and macOS leave behind. */
export const isPatchName = (name: string): boolean => /^[^.].*\.patch$/s.test(name);

/** Also as other tools name them, and in a subfolder. */
export const looksLikePatch = (name: string): boolean =>
  /\.(patch|diff)(\.(gz|bz2|xz|zst))?$/i.test(name) && !/(^|\/)\./.test(name);

/** For a set with no series. The scripts that run GNU patch go by bytes, as a shell's `*` does. */
export function inOrderOfSet({ manner, isPerFile }: PatchSet, names: readonly string[]): string[] {
  if (isPerFile || manner.tool === 'patch') return inByteOrder(names);
  return inQueueOrder(names.map((name) => ({ name }))).map(({ name }) => name);
}

export function namesInFolder(view: FolderView, set: PatchSet): string[] {
  const names = set.isPerFile ? view.filesBelow(set.folder) : view.filesIn(set.folder);
  return inOrderOfSet(set, names.filter(set.manner.tool && set.list !== MANIFEST ? looksLikePatch : isPatchName));
}

function seriesEntries(view: FolderView, { folder, list = '' }: PatchSet, { missing }: Complaints): QueueEntry[] {
  let all: string[] | undefined;
  return (view.isFile(list) ? parseSeries(view.text(list), view.label(list)) : []).map(({ line, ...entry }) => {
    const { name } = entry;
    const fault = (message: string, hint: string): UserError =>
      new UserError(`${view.label(list)}:${line}: ${message}`, { hint });
    const found = view.isFile(joinPaths(folder, name))
      ? [name]
      : (all ??= view.filesBelow(folder)).filter((each) => path.posix.basename(each) === name);
    if (found.length > 1) throw fault(`${name} may be ${found.join(' or ')}.`, 'Put its folder in front.');
    if (found.length === 0 && !missing) throw fault(`there is no patch ${name}.`, 'Restore it, or remove the line.');
    if (found.length === 0) missing!(joinPaths(folder, name), { list, line });
    return { ...entry, name: found[0] ?? name, spelling: name };
  });
}

function manifestEntries(view: FolderView, set: PatchSet, { mismatch, unreadable }: Complaints): QueueEntry[] {
  const names = namesInFolder(view, set);
  let manifest: Manifest;
  try {
    manifest = parseManifest(view.label(MANIFEST), view.text(MANIFEST));
  } catch (error) {
    if (!unreadable || !(error instanceof UserError)) throw error;
    unreadable(error);
    return names.map((name) => ({ name }));
  }
  const faults = manifestFaults(manifest, names);
  if (faults.length > 0 && !mismatch) {
    const label = `${path.basename(view.label(''))}/${MANIFEST}`;
    throw new UserError(
      `${label} does not match the patch files:${listed(faults.map(({ rule, message }) => `${message} (${rule})`))}`,
      {
        hint: `${REPAIR_HINT}${names.length < manifest.patches.length ? ' If git clean has removed a patch, forge undo --list finds a copy.' : ''}`,
      },
    );
  }
  mismatch?.(faults);
  const rows = new Map(manifest.patches.map((row) => [row.filename, row]));
  return names.map((name) => ({ name, row: rows.get(name), only: rows.get(name)?.only }));
}

/** An entry whose name starts from its set's folder, as the queue has it. */
export function inSet<Entry extends SeriesEntry>(
  { home, sets }: Layout,
  index: number,
  entry: Entry,
): Entry & QueueEntry {
  const { folder, manner, isPerFile, limit } = sets[index]!;
  const [name, limits] = [joinPaths(folder, entry.name), [...limit, ...limitOf(entry.only)]];
  return {
    ...entry,
    ...manner,
    name,
    set: index,
    strip: entry.strip ?? manner.strip,
    directory: home === PATCHES ? undefined : home,
    limit: limits.length > 0 ? limits : undefined,
    // A subfolder is for the repository of that name.
    ...(isPerFile && { isPerFile, prefix: joinPaths(manner.prefix ?? '', parentOf(below(folder, name))) || undefined }),
  };
}

export function entriesIn(view: FolderView, layout: Layout, complaints: Complaints = {}): QueueEntry[] {
  const entries = layout.sets.flatMap((set, index) => {
    const own = isSeries(set)
      ? seriesEntries(view, set, complaints)
      : set.list
        ? manifestEntries(view, set, complaints)
        : namesInFolder(view, set).map((name) => ({ name }));
    return own.map((entry) => inSet(layout, index, entry));
  });
  const seen = new Set<string>();
  const twice = entries.find(({ name }) => seen.has(name) || !seen.add(name));
  if (!twice) return entries;
  throw new UserError(`${view.label(twice.name)} is in the queue twice.`, {
    hint: 'Keep it in one series. To have it in some variants alone, put `# only: NAMES` after it there.',
  });
}

/** @param variant Is asked only if it matters. */
export function forVariant<Entry extends QueueEntry>(entries: Entry[], variant: () => Words): Entry[] {
  const chosen = entries.some(({ limit }) => limit) && variant();
  return chosen
    ? entries.map((entry) => ({ ...entry, isOff: !admits(entry.limit ?? [], chosen) || undefined }))
    : entries;
}

// Writes a changed queue: its patch files, and its manifest or series.
import fs from 'node:fs';
import path from 'node:path';
import { DiskTree } from '../../files/disk-tree.js';
import { type FileState, MODES, plainFile, readState } from '../../files/file-state.js';
import { badArgument } from '../../process/exit-codes.js';
import { editText, jsonLike } from '../../transaction/edit-text.js';
import type { Change } from '../../transaction/plan.js';
import { MANIFEST, PATCHES, readManifest } from './manifest.js';
import { placeByNumber, placeInList, SKIPPED_SUFFIX, type Target } from './naming.js';
import { labelOf, type Patch } from './patch-file.js';
import { patchFileNames } from './read.js';
import { readSeries, rewriteSeries, seriesFile } from './series.js';

/** A patch of the queue to be. */
export interface Slot extends Patch {
  /** The patches of the present queue whose changes it holds. One past the last stands for the user's edits. */
  ids: number[];
  formerName?: string;
}

export const toSlots = (queue: readonly Patch[]): Slot[] =>
  queue.map((patch, index) => ({ ...patch, ids: [index], formerName: patch.name }));

/** What describes and orders the patches. A queue that has none yet gets a manifest. */
export function kindOfQueue(root: string): 'manifest' | 'series' | 'names' {
  if (fs.existsSync(path.join(root, PATCHES, MANIFEST))) return 'manifest';
  if (seriesFile(path.join(root, PATCHES))) return 'series';
  return patchFileNames(root).length > 0 ? 'names' : 'manifest';
}

export const hasPatches = (root: string): boolean => kindOfQueue(root) === 'series' || patchFileNames(root).length > 0;

/** Puts a slot, which may be new, at the target. */
export function place(root: string, slots: readonly Slot[], slot: Slot, target: Target): Slot[] {
  if (kindOfQueue(root) !== 'series') return placeByNumber(slots, slot, target);
  const { tool } = readSeries(path.join(root, PATCHES))![0] ?? {};
  const styledAfter = slots.findLast(({ files }) => files.length > 0);
  return placeInList(slots, slots.includes(slot) ? slot : { ...slot, tool, styledAfter }, target);
}

/** Keeps a copy of a patch that leaves the queue. It may take the place of an older copy. */
export function setAside(root: string, name: string, state: FileState | undefined): Change {
  const file = name + SKIPPED_SUFFIX;
  return { root: PATCHES, path: file, before: readState(path.join(root, PATCHES, file)), after: state };
}

function listChanges(root: string, slots: readonly Slot[], list: string | undefined): Change[] {
  const kind = kindOfQueue(root);
  if (kind === 'names') return [];
  if (kind === 'series')
    return editText(root, { root: PATCHES, path: path.basename(seriesFile(path.join(root, PATCHES))!) }, (text) =>
      rewriteSeries(list ?? text!, slots),
    );
  const manifest = { version: 1, ...readManifest(root, list), patches: slots.map(({ row }) => row!) };
  return editText(root, { root: PATCHES, path: MANIFEST }, (text) => jsonLike(text, manifest));
}

/** @param list Stands for the text of the manifest or the series. */
export function queueChanges(root: string, queue: readonly Patch[], slots: readonly Slot[], list?: string): Change[] {
  const tree = new DiskTree(path.join(root, PATCHES));
  const formers = new Map(queue.map((patch) => [patch.name, patch]));
  const names = new Set<string>();
  const written = slots.flatMap((slot): Change[] => {
    const { name, formerName, bytes } = slot;
    const isUnchanged = formers.get(formerName!)?.bytes.equals(bytes);
    const isTaken = names.has(name);
    names.add(name);
    if (isUnchanged && name === formerName && !isTaken) return [];
    const before = tree.read(name);
    if (isTaken || (before && !formers.has(name)))
      badArgument(`There is a ${labelOf(slot)} already.`, 'Choose another name.');
    const after = isUnchanged
      ? tree.read(formerName!)
      : before?.mode === MODES.executable
        ? { ...before, content: bytes }
        : plainFile(bytes);
    return [{ root: PATCHES, path: name, before, after }];
  });
  const removed = queue
    .filter(({ name }) => !names.has(name))
    .map(({ name }) => ({ root: PATCHES, path: name, before: tree.read(name), after: undefined }));
  return [...written, ...removed, ...listChanges(root, slots, list)];
}

// Which patches a project has, and in what order.
import fs from 'node:fs';
import path from 'node:path';
import { didYouMean, UserError } from 'mach-forge';
import { badArgument } from '../../process/exit-codes.js';
import { listed } from '../../text/wording.js';
import { MANIFEST, manifestFaults, PATCHES, readManifest, REPAIR_HINT } from './manifest.js';
import { type Patch, type QueueEntry, toPatch } from './patch-file.js';
import { readSeries } from './series.js';

export function numberOf(name: string): number | undefined {
  const digits = /^\d+/.exec(name)?.[0];
  return digits === undefined ? undefined : Number(digits);
}

export const withoutNumber = (name: string): string => name.replace(/^\d+/, '');

/** By leading number, then by name, with the unnumbered last. */
export function inQueueOrder<Entry extends { name: string }>(entries: readonly Entry[]): Entry[] {
  const rank = ({ name }: Entry): number => numberOf(name) ?? Number.MAX_VALUE;
  return entries.toSorted((a, b) => rank(a) - rank(b) || (a.name < b.name ? -1 : 1));
}

/** Hidden files are what editors and macOS leave behind. */
export const isPatchName = (name: string): boolean => /^[^.].*\.patch$/s.test(name);

export function patchFileNames(root: string): string[] {
  const directory = path.join(root, PATCHES);
  if (fs.statSync(directory, { throwIfNoEntry: false })?.isFile())
    throw new UserError(`${directory} must be a directory, and is a file.`);
  const entries = fs.existsSync(directory) ? fs.readdirSync(directory, { withFileTypes: true }) : [];
  const files = entries.filter((entry) => isPatchName(entry.name) && !entry.isDirectory());
  return inQueueOrder(files).map(({ name }) => name);
}

/** @param list Stands for the text of the manifest or the series. */
export function readQueue(root: string, list?: string): QueueEntry[] {
  const manifest = fs.existsSync(path.join(root, PATCHES, MANIFEST)) && readManifest(root, list);
  if (!manifest) return readSeries(path.join(root, PATCHES), list) ?? patchFileNames(root).map((name) => ({ name }));
  const names = patchFileNames(root);
  const faults = manifestFaults(manifest, names).map(({ rule, message }) => `${message} (${rule})`);
  if (faults.length > 0)
    throw new UserError(`${PATCHES}/${MANIFEST} does not match the patch files:${listed(faults)}`, {
      hint: `${REPAIR_HINT}${names.length < manifest.patches.length ? ' If git clean has removed a patch, forge undo --list finds a copy.' : ''}`,
    });
  const rows = new Map(manifest.patches.map((row) => [row.filename, row]));
  return names.map((name) => ({ name, row: rows.get(name) }));
}

export const patchFileOf = (root: string, { name }: QueueEntry): string => [root, PATCHES, name].join(path.sep);

export function loadPatch(root: string, entry: QueueEntry): Patch {
  return toPatch(entry, { file: patchFileOf(root, entry) });
}

export function loadQueue(root: string, list?: string): Patch[] {
  return readQueue(root, list).map((entry) => loadPatch(root, entry));
}

/** The number by which a command names each patch: that of its file, or, in a queue with none, its position. */
export function numbersOf(queue: readonly QueueEntry[]): (number | undefined)[] {
  const numbers = queue.map(({ name }) => numberOf(name));
  return numbers.every((number) => number === undefined) ? queue.map((_, index) => index + 1) : numbers;
}

/** The shortest word that names the patch at this index. */
export function handleOf(queue: readonly QueueEntry[], index: number): string {
  const numbers = numbersOf(queue);
  const isAlone = numbers[index] !== undefined && numbers.filter((each) => each === numbers[index]).length === 1;
  return isAlone ? String(numbers[index]) : queue[index]!.name;
}

/** The index of the patch with this file name, with or without its suffix, or else with this number. */
export function findPatch(queue: readonly QueueEntry[], given: string): number {
  const wanted = [given, `${given}.patch`, `${given}.diff`, given.replaceAll('\\', '/').split(`${PATCHES}/`).at(-1)];
  const byName = queue.filter(({ name }) => wanted.includes(name));
  const numbers = numbersOf(queue);
  const matches =
    byName.length > 0
      ? byName.slice(0, 1)
      : queue.filter((_, index) => /^\d+$/.test(given) && numbers[index] === Number(given));
  if (matches.length === 1) return queue.indexOf(matches[0]!);
  const message =
    matches.length === 0
      ? `There is no patch ${given}.`
      : `Several patches have the number ${given}:${listed(matches.map(({ name }) => name))}`;
  const names = matches.length === 0 && !/^\d+$/.test(given) ? queue.map(({ name }) => name) : [];
  badArgument(message, didYouMean(given, names) ?? 'Give a number or a file name that `forge patch list` shows.');
}

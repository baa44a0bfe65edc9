// Which patches a project has, and in what order.
import fs from 'node:fs';
import path from 'node:path';
import { UserError } from 'mach-forge';
import { Exit } from '../common/exit-codes.js';
import { pathFault } from '../common/tree-paths.js';
import { listed } from '../common/wording.js';
import { type FilePatch, LARGEST_CONTENT, PatchError, pathsOf } from '../diff/model.js';
import { parsePatch } from '../diff/parse.js';
import { reversePatch } from '../diff/reverse.js';
import { MANIFEST, manifestFaults, PATCHES, readManifest, REPAIR_HINT, type Row } from './manifest.js';
import { readSeries, type SeriesEntry } from './series.js';

export interface QueueEntry extends SeriesEntry {
  row?: Row;
}

export interface Patch extends QueueEntry {
  files: FilePatch[];
}

/** A patch that cannot be read or does not apply, as the user is told of it. */
export class PatchFailure extends UserError {
  constructor({ name }: QueueEntry, { line, message, hint }: PatchError) {
    super(`${PATCHES}/${name}:${line}: ${message}`, { hint, exitCode: Exit.patch });
  }
}

/** Turns what the diff library throws into the failure of this patch. */
export function blaming<Result>(entry: QueueEntry, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw error instanceof PatchError ? new PatchFailure(entry, error) : error;
  }
}

export function numberOf(name: string): number | undefined {
  const digits = /^\d+/.exec(name)?.[0];
  return digits === undefined ? undefined : Number(digits);
}

/** By leading number, then by name, with the unnumbered last. Hidden files are what editors and macOS leave behind. */
export function patchFileNames(root: string): string[] {
  const directory = path.join(root, PATCHES);
  if (fs.statSync(directory, { throwIfNoEntry: false })?.isFile())
    throw new UserError(`${directory} must be a directory, and is a file.`);
  const entries = fs.existsSync(directory) ? fs.readdirSync(directory, { withFileTypes: true }) : [];
  const names = entries
    .filter((entry) => /^[^.].*\.patch$/s.test(entry.name) && !entry.isDirectory())
    .map(({ name }) => name);
  const rank = (name: string): number => numberOf(name) ?? Number.MAX_VALUE;
  return names.sort().sort((a, b) => rank(a) - rank(b));
}

export function readQueue(root: string): QueueEntry[] {
  const manifest = readManifest(root);
  if (!manifest) return readSeries(path.join(root, PATCHES)) ?? patchFileNames(root).map((name) => ({ name }));
  const names = patchFileNames(root);
  const faults = manifestFaults(manifest, names);
  if (faults.length > 0)
    throw new UserError(`${PATCHES}/${MANIFEST} does not match the patch files:${listed(faults)}`, {
      hint: REPAIR_HINT,
    });
  const rows = new Map(manifest.patches.map((row) => [row.filename, row]));
  return names.map((name) => ({ name, row: rows.get(name) }));
}

/** The index of the patch with this file name, with or without `.patch`, or else with this number. */
export function findPatch(queue: readonly QueueEntry[], given: string): number {
  const wanted = [given, `${given}.patch`, given.replaceAll('\\', '/').split(`${PATCHES}/`).at(-1)];
  const byName = queue.filter(({ name }) => wanted.includes(name));
  const matches =
    byName.length > 0
      ? byName.slice(0, 1)
      : queue.filter(({ name }) => /^\d+$/.test(given) && numberOf(name) === Number(given));
  if (matches.length === 1) return queue.indexOf(matches[0]!);
  const message =
    matches.length === 0
      ? `There is no patch ${given}.`
      : `Several patches have the number ${given}:${listed(matches.map(({ name }) => name))}`;
  throw new UserError(message, {
    hint: `Give the number or the name of a file in ${PATCHES}/.`,
    exitCode: Exit.badArgument,
  });
}

function readBytes(file: string): Buffer {
  const stats = fs.statSync(file, { throwIfNoEntry: false });
  if (!stats?.isFile()) throw new PatchError(1, 'this is not a file.');
  if (stats.size > LARGEST_CONTENT)
    throw new PatchError(1, `the patch is over the limit of ${LARGEST_CONTENT >> 20} MiB.`, 'Split it.');
  return fs.readFileSync(file);
}

export function loadPatch(root: string, entry: QueueEntry): Patch {
  return blaming(entry, () => {
    const files = parsePatch(readBytes(path.join(root, PATCHES, entry.name)), entry);
    for (const file of files) {
      const unsafe = pathsOf(file).find(pathFault);
      if (unsafe !== undefined) throw new PatchError(file.line, `${unsafe.slice(0, 300)} ${pathFault(unsafe)}.`);
    }
    return { ...entry, files: entry.reverse ? reversePatch(files) : files };
  });
}

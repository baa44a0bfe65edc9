// One item of a manifest: whether its file is up to date, and making it.
import fs from 'node:fs';
import path from 'node:path';
import { lstatIfPresent } from '../../files/file-state.js';
import type { Stamps } from '../../files/stamps.js';
import { formatDependencies, readDependencies } from '../dependency-file.js';
import { protectInputs, replaceFile, writeOutput } from '../outputs.js';
import { Preprocessor, type Tops } from '../preprocess/preprocessor.js';
import { formatEntry, type Item } from './manifest.js';

const LINKS_REFUSED = ['EPERM', 'ENOSYS', 'ENOTSUP'];

export interface Surroundings {
  /** Count as dependencies of all that is preprocessed. */
  manifests: readonly string[];
  /** They decide in place of the files' times, and so notice a source that is replaced by an older one. */
  stamps?: Stamps;
  tops?: Tops;
  warn: (message: string) => void;
}

const timeOf = (file: string): number => fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? Infinity;

/** @param former What the last run installed there. */
export function isUpToDate(
  file: string,
  item: Item,
  former: Item | undefined,
  { manifests, stamps }: Surroundings,
): boolean {
  if (item.kind === 'required' || item.kind === 'optional') return true;
  const wasLinked = item.kind === 'link' && former?.kind === 'link' && former.source === item.source;
  if (wasLinked && stamps?.isUnchanged(path.dirname(file))) return true;
  const stats = lstatIfPresent(file);
  if (stats?.isSymbolicLink()) return item.kind === 'link' && fs.readlinkSync(file) === item.source;
  if (!stats?.isFile()) return false;
  if (item.kind === 'content') return fs.readFileSync(file).equals(Buffer.from(item.text));
  const isAsBefore = former !== undefined && formatEntry('', former) === formatEntry('', item);
  if (item.kind === 'preprocess') {
    const dependencies = isAsBefore ? readDependencies(item.dependencyFile) : undefined;
    const isFresh = stamps?.isUnchanged ?? ((each: string): boolean => timeOf(each) <= stats.mtimeMs);
    return dependencies !== undefined && [file, ...dependencies, ...manifests].every(isFresh);
  }
  if (stamps) return item.kind === 'copy' && isAsBefore && [file, item.source].every(stamps.isUnchanged);
  // Setting a time can lose a little of it.
  return item.kind === 'copy' && (isAsBefore || !former) && timeOf(item.source) < stats.mtimeMs + 1;
}

function copy(source: string, to: string): void {
  const { atimeMs, mtimeMs } = fs.statSync(source);
  fs.copyFileSync(source, to, fs.constants.COPYFILE_FICLONE);
  fs.utimesSync(to, atimeMs / 1000, mtimeMs / 1000);
}

/** False where the system has no symlinks to give. */
export function tryLink(source: string, to: string): boolean {
  try {
    fs.symlinkSync(source, to);
    return true;
  } catch (error) {
    if (!LINKS_REFUSED.includes((error as NodeJS.ErrnoException).code!)) throw error;
    return false;
  }
}

export function make(file: string, item: Item, { stamps, tops, warn }: Surroundings): void {
  if (item.kind === 'copy') stamps?.take(item.source);
  if (item.kind === 'content') writeOutput(file, item.text);
  if (item.kind === 'link' || item.kind === 'copy')
    replaceFile(file, (to) => (item.kind === 'link' && tryLink(item.source, to)) || copy(item.source, to));
  if (item.kind !== 'preprocess') return;
  const preprocessor = new Preprocessor({ ...item, cwd: '/', warn, tops, beforeReading: stamps?.take });
  preprocessor.process(item.source);
  protectInputs([file, item.dependencyFile], preprocessor.dependencies);
  // This one comes first: an output with an older list would seem up to date when it is not.
  writeOutput(item.dependencyFile, formatDependencies(file, preprocessor.dependencies));
  writeOutput(file, preprocessor.output.toBytes());
}

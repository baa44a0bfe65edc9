// One item of a manifest: whether its file is up to date, and making it.
import fs from 'node:fs';
import { lstatIfPresent } from '../../common/file-state.js';
import { formatDependencies, readDependencies } from '../dependency-file.js';
import { replaceFile, writeOutput } from '../outputs.js';
import { Preprocessor } from '../preprocess/preprocessor.js';
import { formatEntry, type Item } from './manifest.js';

const LINKS_REFUSED = ['EPERM', 'ENOSYS', 'ENOTSUP'];

export interface Surroundings {
  /** What the last run installed there. */
  former: Item | undefined;
  /** Count as dependencies of all that is preprocessed. */
  manifests: readonly string[];
}

const timeOf = (file: string): number => fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? Infinity;

export function isUpToDate(file: string, item: Item, { former, manifests }: Surroundings): boolean {
  if (item.kind === 'required' || item.kind === 'optional') return true;
  const stats = lstatIfPresent(file);
  if (stats?.isSymbolicLink()) return item.kind === 'link' && fs.readlinkSync(file) === item.source;
  if (!stats?.isFile()) return false;
  if (item.kind === 'content') return fs.readFileSync(file).equals(Buffer.from(item.text));
  const isAsBefore = former !== undefined && formatEntry('', former) === formatEntry('', item);
  if (item.kind === 'preprocess') {
    const dependencies = isAsBefore ? readDependencies(item.dependencyFile) : undefined;
    return dependencies !== undefined && [...dependencies, ...manifests].every((each) => timeOf(each) <= stats.mtimeMs);
  }
  // Setting a time can lose a little of it.
  return item.kind === 'copy' && (isAsBefore || !former) && timeOf(item.source) < stats.mtimeMs + 1;
}

function copy(source: string, to: string): void {
  const { atimeMs, mtimeMs } = fs.statSync(source);
  fs.copyFileSync(source, to, fs.constants.COPYFILE_FICLONE);
  fs.utimesSync(to, atimeMs / 1000, mtimeMs / 1000);
}

function link(source: string, to: string): void {
  try {
    fs.symlinkSync(source, to);
  } catch (error) {
    if (!LINKS_REFUSED.includes((error as NodeJS.ErrnoException).code!)) throw error;
    copy(source, to);
  }
}

export function make(file: string, item: Item, warn: (message: string) => void): void {
  if (item.kind === 'content') writeOutput(file, item.text);
  if (item.kind === 'link' || item.kind === 'copy')
    replaceFile(file, (to) => (item.kind === 'link' ? link : copy)(item.source, to));
  if (item.kind !== 'preprocess') return;
  const preprocessor = new Preprocessor({ ...item, cwd: '/', warn });
  for (const [name, value] of item.defines) preprocessor.defines.set(name, value);
  preprocessor.process(item.source);
  // This one comes first: an output with an older list would seem up to date when it is not.
  writeOutput(item.dependencyFile, formatDependencies(file, preprocessor.dependencies));
  writeOutput(file, preprocessor.output);
}

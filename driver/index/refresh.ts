// Indexing runs providers' top-level code, so it happens in a child process: what they print, start or exit there
// cannot touch the command that the user asked for.
import { spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { entryFile } from '../../base/entries.js';
import type { IndexEntry, IndexPlace } from './index-file.js';

export interface Job {
  files: readonly string[];
  /** For the compiled files. */
  directory: string;
  /** One entry a line, in the order of `files`. */
  resultsFile: string;
  buildId: string;
}

/** The indexer's exit code when it cannot write to the job's directory. */
export const CANNOT_WRITE = 73;

const KEEP_UNUSED_MILLISECONDS = 24 * 60 * 60 * 1000;

function takeResults(resultsFile: string): IndexEntry[] {
  const lines = fs.readFileSync(resultsFile, 'utf8').split('\n').slice(0, -1);
  fs.rmSync(resultsFile);
  return lines.map((line) => JSON.parse(line) as IndexEntry);
}

/** Gives nothing when `directory` cannot be written. */
export function indexInChild(files: readonly string[], directory: string, place: IndexPlace): IndexEntry[] | undefined {
  const entries: IndexEntry[] = [];
  while (entries.length < files.length) {
    const resultsFile = path.join(directory, `${randomUUID()}.results`);
    try {
      fs.mkdirSync(directory, { recursive: true, mode: 0o700 });
      fs.writeFileSync(resultsFile, '');
    } catch {
      return undefined;
    }
    const job: Job = { files: files.slice(entries.length), directory, resultsFile, buildId: place.buildId };
    const { status, signal, error } = spawnSync(process.execPath, [entryFile('indexer')], {
      cwd: place.cwd,
      env: place.env,
      input: JSON.stringify(job),
      stdio: ['pipe', 'ignore', 'ignore'],
    });
    entries.push(...takeResults(resultsFile));
    if (status === CANNOT_WRITE) return undefined;
    const fatal = files[entries.length];
    const failure = `its process ended while it loaded (${signal ?? status ?? error?.message}).`;
    if (fatal !== undefined) entries.push({ file: fatal, inputs: [], outputs: [], failure });
  }
  return entries;
}

export function scratchDirectory(): string {
  return fs.mkdtempSync(path.join(os.tmpdir(), 'forge-modules-'));
}

/** Recent files stay even when unused: a run that is still going may yet import them. */
export function removeUnused(directory: string, entries: readonly IndexEntry[]): void {
  const used = new Set(entries.flatMap(({ outputs }) => outputs.map(([name]) => name)));
  for (const name of fs.readdirSync(directory)) {
    const file = path.join(directory, name);
    if (used.has(name.replace(/\.map$/, '')) || Date.now() - fs.statSync(file).mtimeMs < KEEP_UNUSED_MILLISECONDS)
      continue;
    fs.rmSync(file, { force: true });
  }
}

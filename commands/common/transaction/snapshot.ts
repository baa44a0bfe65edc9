// What a rehearsal records: `snapshot.json`, a copy of the index, and in `files/` a copy of each file that git could
// not bring back. Directories that git ignores, and other repositories, are too large for that and are left out.
import fs from 'node:fs';
import path from 'node:path';
import * as v from 'valibot';
import { lstatIfPresent, stampOf } from '../file-state.js';
import { type Git, gitFields, type GitOptions, gitPath } from '../git.js';
import { formatVersion, STATE_DIRECTORY } from '../state-directory.js';
import { ancestorsOf, DiskTree, isWithin } from '../tree-paths.js';
import { readJson } from '../user-files.js';
import { ROOT_PATH, TREE_PATH } from './journal.js';
import { STEADY } from './staging.js';

const VERSION = 1;
const SCHEMA = v.object({
  version: formatVersion(VERSION),
  command: v.string(),
  time: v.string(),
  root: ROOT_PATH,
  own: TREE_PATH,
  written: v.array(TREE_PATH),
  unseen: v.array(TREE_PATH),
  directories: v.array(TREE_PATH),
  /** Each copied file with its stamp, and with `null` each tracked file that was missing. */
  files: v.array(v.tuple([TREE_PATH, v.nullable(v.number())])),
  indexStamp: v.nullable(v.number()),
});

export type Snapshot = v.InferOutput<typeof SCHEMA>;

export interface Scene {
  command: string;
  /** The repository's work tree, as a directory of the project. */
  root: string;
  /** The directory that the work is about. All of it is recorded, whatever git ignores. */
  own: string;
  /** Other paths that the work is known to write. */
  written: readonly string[];
}

export const rehearsalOf = (project: string): string => path.join(project, STATE_DIRECTORY, 'rehearsal');
export const copyOf = (project: string, treePath: string): string => path.join(rehearsalOf(project), 'files', treePath);
const recordOf = (project: string): string => path.join(rehearsalOf(project), 'snapshot.json');

/** Makes git go by the index as it was. */
export function asItWas(project: string): GitOptions {
  const config = { 'core.fsmonitor': 'false', 'core.splitIndex': 'false' };
  return { ...STEADY, config, env: { GIT_INDEX_FILE: path.join(rehearsalOf(project), 'index') } };
}

export function stampAt(file: string): number | null {
  const stats = lstatIfPresent(file);
  return stats && !stats.isDirectory() ? stampOf(stats) : null;
}

export interface Survey {
  /** Those that are untracked, differ from the index, or are the scene's. Some may be absent. */
  files: Set<string>;
  directories: Set<string>;
  repositories: string[];
}

export async function survey(
  git: Git,
  project: string,
  { root, own, written, unseen }: Omit<Scene, 'command'> & { unseen: readonly string[] },
): Promise<Survey> {
  const options = asItWas(project);
  await git(['update-index', '-q', '--unmerged', '--ignore-submodules', '--refresh'], { ...options, accept: [0, 1] });
  const [changed, others] = await Promise.all([
    gitFields(git, ['diff-files', '--name-only', '-z', '--no-renames', '--ignore-submodules'], options),
    gitFields(git, ['ls-files', '-z', '--others', '--directory'], options),
  ]);
  const [disk, skipped] = [new DiskTree(path.join(project, root)), new Set([STATE_DIRECTORY, ...unseen])];
  const found: Survey = { files: new Set([...changed, ...written]), directories: new Set(), repositories: [] };
  const enters = (directory: string, names: readonly string[]): boolean => {
    if (names.includes('.git')) found.repositories.push(directory);
    else found.directories.add(directory);
    return !names.includes('.git');
  };
  const isSeen = (treePath: string): boolean => ![treePath, ...ancestorsOf(treePath)].some((each) => skipped.has(each));
  const starts = [...changed, ...others.map((each) => each.replace(/\/$/, ''))].filter(isSeen);
  for (const start of new Set([own, ...starts.filter((each) => !isWithin(each, own))])) {
    const files = disk.filesBelow(disk.blockerOf(start) ?? start, { skips: (each) => skipped.has(each), enters });
    for (const file of files) found.files.add(file);
  }
  return found;
}

function copy(from: string, to: string): void {
  const stats = fs.lstatSync(from);
  fs.mkdirSync(path.dirname(to), { recursive: true });
  if (stats.isSymbolicLink()) fs.symlinkSync(fs.readlinkSync(from, 'buffer'), to);
  else fs.copyFileSync(from, to, fs.constants.COPYFILE_FICLONE);
  fs.lutimesSync(to, stats.atimeMs / 1000, stats.mtimeMs / 1000);
}

/** The record comes last: without it, the directory means that nothing was touched. */
export async function takeSnapshot(git: Git, project: string, scene: Scene): Promise<Snapshot> {
  const top = path.join(project, scene.root);
  const [index, ignored] = await Promise.all([
    gitPath(git, top, 'index'),
    gitFields(git, ['status', '--porcelain', '-z', '--no-renames', '--ignored=matching', '-unormal'], {
      env: { GIT_OPTIONAL_LOCKS: '0' },
    }),
  ]);
  fs.mkdirSync(rehearsalOf(project), { recursive: true });
  const indexStamp = stampAt(index);
  if (indexStamp !== null) fs.cpSync(index, asItWas(project).env!.GIT_INDEX_FILE!, { preserveTimestamps: true });

  const unseen = ignored
    .flatMap((line) => /^!! (.*)\/$/s.exec(line)?.[1] ?? [])
    .filter((each) => !isWithin(each, scene.own));
  const { files, directories, repositories } = await survey(git, project, { ...scene, unseen });
  const disk = new DiskTree(top);
  const snapshot: Snapshot = {
    version: VERSION,
    time: new Date().toISOString(),
    ...scene,
    written: [...scene.written],
    unseen: [...unseen, ...repositories],
    directories: [...directories],
    files: [...files].map((each) => [each, disk.blockerOf(each) === undefined ? stampAt(disk.fileAt(each)) : null]),
    indexStamp,
  };
  for (const [each, stamp] of snapshot.files) if (stamp !== null) copy(disk.fileAt(each), copyOf(project, each));
  fs.writeFileSync(`${recordOf(project)}.tmp`, JSON.stringify(snapshot), { flush: true });
  fs.renameSync(`${recordOf(project)}.tmp`, recordOf(project));
  return snapshot;
}

export function readSnapshot(project: string): Snapshot | undefined {
  const hint = `Use the forge that wrote it. Otherwise move ${rehearsalOf(project)} away: it has copies of your files.`;
  return readJson(recordOf(project), SCHEMA, { hint });
}

/** The record goes first, so that a half-removed directory is never taken for a whole one. */
export function discardSnapshot(project: string): void {
  fs.rmSync(recordOf(project), { force: true });
  fs.rmSync(rehearsalOf(project), { recursive: true, force: true });
}

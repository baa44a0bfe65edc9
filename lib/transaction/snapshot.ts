// What a rehearsal records. `rehearsal.json` lists it. A copy of the index, and one of each file that git could
// not bring back, are in git's own directory, where a script's `git clean` does not reach. Directories that git
// ignores, and other repositories, are too large to copy and are left out.
import fs from 'node:fs';
import path from 'node:path';
import type { CommandContext } from 'mach-forge';
import * as v from 'valibot';
import { DiskTree } from '../files/disk-tree.js';
import { stampAt } from '../files/file-state.js';
import { ancestorsOf, isWithin } from '../files/tree-paths.js';
import { readJson } from '../files/user-files.js';
import { findCommit, type Git, gitFields, gitIn, type GitOptions, gitPath } from '../git/git.js';
import { COMMIT, ROOT_PATH, TREE_PATH } from './journal.js';
import { move } from './moves.js';
import { hiddenFiles, STEADY } from './staging.js';
import { formatVersion, inSafe, STATE_DIRECTORY } from './state-directory.js';

const VERSION = 1;
const SCHEMA = v.object({
  version: formatVersion(VERSION),
  command: v.string(),
  time: v.string(),
  root: ROOT_PATH,
  head: v.optional(COMMIT),
  own: TREE_PATH,
  written: v.array(TREE_PATH),
  unseen: v.array(TREE_PATH),
  directories: v.array(TREE_PATH),
  /** Each copied file with its stamp, and with `null` each that is known to be absent. */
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
  /** The paths that the work is known to write. */
  written: readonly string[];
}

/** A repository, and where its copies go. */
export interface Stage {
  git: Git;
  top: string;
  index: string;
  store: string;
}

export async function openStage(context: CommandContext, project: string, root: string): Promise<Stage> {
  const top = path.join(project, root);
  const git = gitIn(context, top);
  const index = await gitPath(git, top, 'index', STEADY);
  return { git, top, index, store: path.join(path.dirname(index), 'forge-rehearsal') };
}

export const copyOf = ({ store }: Stage, treePath: string): string => path.join(store, 'files', treePath);
const recordOf = (project: string): string => inSafe(project, 'rehearsal.json');

/** Makes git go by the index as it was. */
export function asItWas({ store }: Stage): GitOptions {
  const config = { 'core.fsmonitor': 'false', 'core.splitIndex': 'false' };
  return { ...STEADY, config, env: { GIT_INDEX_FILE: path.join(store, 'index') } };
}

export interface Survey {
  /** Those that are untracked, differ from the index, or are the scene's. Some may be absent. */
  files: Set<string>;
  directories: Set<string>;
  repositories: string[];
}

export async function survey(
  stage: Stage,
  { own, written, unseen }: Pick<Scene, 'own' | 'written'> & { unseen: readonly string[] },
): Promise<Survey> {
  const [{ git }, options] = [stage, asItWas(stage)];
  await git(['update-index', '-q', '--unmerged', '--ignore-submodules', '--refresh'], { ...options, accept: [0, 1] });
  const [changed, others] = await Promise.all([
    gitFields(git, ['diff-files', '--name-only', '-z', '--no-renames', '--ignore-submodules'], options),
    gitFields(git, ['ls-files', '-z', '--others', '--directory'], options),
  ]);
  const [disk, skipped] = [new DiskTree(stage.top), new Set([STATE_DIRECTORY, ...unseen])];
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

/** The record comes last: without it, the copies mean that nothing was touched. */
export async function takeSnapshot(stage: Stage, project: string, scene: Scene): Promise<Snapshot> {
  const { git, index, store } = stage;
  const status = ['status', '--porcelain', '-z', '--no-renames', '--ignored=matching', '-unormal'];
  const [ignored, hidden, head] = await Promise.all([
    gitFields(git, status, { env: { GIT_OPTIONAL_LOCKS: '0' } }),
    hiddenFiles(git),
    findCommit(git, 'HEAD'),
  ]);
  fs.rmSync(store, { recursive: true, force: true });
  fs.mkdirSync(store);
  const indexStamp = stampAt(index);
  if (indexStamp !== null) fs.cpSync(index, asItWas(stage).env!.GIT_INDEX_FILE!, { preserveTimestamps: true });

  const unseen = ignored
    .flatMap((line) => /^!! (.*)\/$/s.exec(line)?.[1] ?? [])
    .filter((each) => !isWithin(each, scene.own));
  const { files, directories, repositories } = await survey(stage, { ...scene, unseen });
  const disk = new DiskTree(stage.top);
  const stampOf = (each: string): number | null =>
    disk.blockerOf(each) === undefined ? stampAt(disk.fileAt(each)) : null;
  for (const each of hidden) if (stampOf(each) !== null) files.add(each);
  const snapshot: Snapshot = {
    ...{ version: VERSION, time: new Date().toISOString(), head, indexStamp },
    ...scene,
    written: [...scene.written],
    unseen: [...unseen, ...repositories],
    directories: [...directories],
    files: [...files].map((each) => [each, stampOf(each)]),
  };
  for (const [each, stamp] of snapshot.files) if (stamp !== null) copy(disk.fileAt(each), copyOf(stage, each));
  fs.writeFileSync(path.join(store, 'record'), JSON.stringify(snapshot), { flush: true });
  fs.mkdirSync(path.dirname(recordOf(project)), { recursive: true });
  move(path.join(store, 'record'), recordOf(project));
  return snapshot;
}

export function readSnapshot(project: string): Snapshot | undefined {
  const hint =
    'Use the forge that wrote it. Otherwise remove it, once you have saved the copies of your files in .git/forge-rehearsal.';
  return readJson(recordOf(project), SCHEMA, { hint });
}

/** The record goes first, so that half of the copies are never taken for all. */
export function discardSnapshot({ store }: Stage, project: string): void {
  fs.rmSync(recordOf(project), { force: true });
  fs.rmSync(store, { recursive: true, force: true });
}

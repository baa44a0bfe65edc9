// Puts a work tree and its index back as a snapshot has them. It can be cut short and run again.
import fs from 'node:fs';
import path from 'node:path';
import { lstatIfPresent } from '../file-state.js';
import { type Git, gitPath, nulEnded } from '../git.js';
import { DiskTree } from '../tree-paths.js';
import { move, removeHollow } from './moves.js';
import { asItWas, copyOf, type Snapshot, stampAt, survey } from './snapshot.js';
import { readEntries, type Staged, stagedNow, stageInIndex, STEADY } from './staging.js';

/** How a tree differs from its snapshot. */
export interface Departures {
  files: string[];
  /** Not only the new ones. */
  directories: Set<string>;
  staged: (Required<Staged> & { former: string | null })[];
}

async function stagedSince(git: Git, project: string, { root, indexStamp }: Snapshot): Promise<Departures['staged']> {
  if (stampAt(await gitPath(git, path.join(project, root), 'index', STEADY)) === indexStamp) return [];
  const [before, after] = await Promise.all([readEntries(git, [''], asItWas(project)), readEntries(git, [''], STEADY)]);
  return [...new Set([...before.keys(), ...after.keys()])]
    .filter((each) => before.get(each) !== after.get(each))
    .map((each) => ({ path: each, entry: after.get(each) ?? null, former: before.get(each) ?? null }));
}

export async function findDepartures(git: Git, project: string, snapshot: Snapshot): Promise<Departures> {
  const disk = new DiskTree(path.join(project, snapshot.root));
  const stamps = new Map(snapshot.files);
  const [{ files, directories, repositories }, staged] = await Promise.all([
    survey(git, project, snapshot),
    stagedSince(git, project, snapshot),
  ]);
  // A clone that was made meanwhile has files like any other directory.
  for (const each of repositories) {
    const enters = (directory: string): boolean => Boolean(directories.add(directory));
    for (const file of disk.filesBelow(each, { enters })) files.add(file);
  }
  const hasDeparted = (each: string): boolean => {
    const stamp = stamps.get(each);
    // Without its copy, it has been put back already.
    if (typeof stamp === 'number' && !lstatIfPresent(copyOf(project, each))) return false;
    return stamp !== (disk.blockerOf(each) === undefined ? stampAt(disk.fileAt(each)) : null);
  };
  return { files: [...new Set([...files, ...stamps.keys()])].filter(hasDeparted), directories, staged };
}

/** Has git write those of the files that the index had, beside the copies. */
async function fetchFromIndex(git: Git, project: string, paths: readonly string[]): Promise<void> {
  if (paths.length === 0) return;
  const entries = await readEntries(git, paths, asItWas(project));
  const args = ['checkout-index', '--force', `--prefix=${copyOf(project, '.')}/`, '-z', '--stdin'];
  await git(args, { ...asItWas(project), input: nulEnded(paths.filter((each) => entries.has(each))) });
}

/** @param takeOut Moves a file that has departed out of the tree. */
export async function restore(
  git: Git,
  project: string,
  snapshot: Snapshot & { isAfterCrash?: boolean },
  { files, directories, staged }: Departures,
  takeOut: (treePath: string) => void,
): Promise<void> {
  const top = path.join(project, snapshot.root);
  const [stamps, former, departed] = [new Map(snapshot.files), new Set(snapshot.directories), new DiskTree(top)];
  for (const each of files)
    if (departed.blockerOf(each) === undefined && stampAt(departed.fileAt(each)) !== null) takeOut(each);
  for (const each of [...directories]
    .filter((directory) => !former.has(directory))
    .sort()
    .reverse()) {
    const names = fs.readdirSync(departed.fileAt(each));
    // The history of a clone that the work has made is of no use. After a crash, the clone may be the user's.
    if (names.every((name) => name === '.git' && !snapshot.isAfterCrash))
      fs.rmSync(departed.fileAt(each), { recursive: true });
  }

  await fetchFromIndex(
    git,
    project,
    files.filter((each) => !stamps.has(each)),
  );
  const disk = new DiskTree(top);
  for (const each of files.filter((file) => stampAt(copyOf(project, file)) !== null)) {
    if (disk.blockerOf(each) !== undefined) continue;
    if (lstatIfPresent(disk.fileAt(each))) removeHollow(disk.fileAt(each));
    fs.mkdirSync(path.dirname(disk.fileAt(each)), { recursive: true });
    // A build may have seen the half-done tree.
    if (snapshot.isAfterCrash) fs.lutimesSync(copyOf(project, each), new Date(), new Date());
    move(copyOf(project, each), disk.fileAt(each));
  }
  for (const each of former)
    if (disk.blockerOf(`${each}/.`) === undefined) fs.mkdirSync(disk.fileAt(each), { recursive: true });

  const wanted = staged.map((each) => ({ path: each.path, entry: each.former }));
  if (wanted.length > 0) await stageInIndex(git, top, wanted, await stagedNow(git, wanted));
}

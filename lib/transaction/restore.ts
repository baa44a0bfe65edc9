// Puts a work tree and its index back as a snapshot has them. It can be cut short and run again.
import fs from 'node:fs';
import path from 'node:path';
import { UserError } from 'mach-forge';
import { DiskTree } from '../files/disk-tree.js';
import { lstatIfPresent, stampAt } from '../files/file-state.js';
import { type GitOptions, nulEnded } from '../git/git.js';
import { move, removeHollow } from './moves.js';
import { asItWas, copyOf, type Snapshot, type Stage, survey } from './snapshot.js';
import { readIndex, type Staged, stagedNow, stageInIndex, STEADY } from './staging.js';

/** How a tree differs from its snapshot. */
export interface Departures {
  files: string[];
  /** Not only the new ones. */
  directories: Set<string>;
  staged: (Required<Staged> & { former: string | null })[];
}

async function stagedSince(stage: Stage, { indexStamp }: Snapshot): Promise<Departures['staged']> {
  if (stampAt(stage.index) === indexStamp) return [];
  const read = async (options: GitOptions): Promise<Map<string, string>> =>
    (await readIndex(stage.git, [''], options)).entries;
  const [before, after] = await Promise.all([read(asItWas(stage)), read(STEADY)]);
  return [...new Set([...before.keys(), ...after.keys()])]
    .filter((each) => before.get(each) !== after.get(each))
    .map((each) => ({ path: each, entry: after.get(each) ?? null, former: before.get(each) ?? null }));
}

export async function findDepartures(stage: Stage, snapshot: Snapshot): Promise<Departures> {
  // Without the index as it was, every file would look new, and be taken away.
  if (!fs.existsSync(stage.store))
    throw new UserError(`${stage.store} is gone, so what \`${snapshot.command}\` has written cannot be taken back.`, {
      hint: 'Mend the tree with git, and remove .forge/rehearsal.json.',
    });
  const disk = new DiskTree(stage.top);
  const stamps = new Map(snapshot.files);
  const [{ files, directories, repositories }, staged] = await Promise.all([
    survey(stage, snapshot),
    stagedSince(stage, snapshot),
  ]);
  // A clone that the work has made has files like any other directory. But it may be the user's, moved.
  const isAnyMissing = snapshot.unseen.some((each) => !disk.isDirectory(each));
  for (const each of isAnyMissing ? [] : repositories) {
    const enters = (directory: string): boolean => Boolean(directories.add(directory));
    for (const file of disk.filesBelow(each, { enters })) files.add(file);
  }
  const hasDeparted = (each: string): boolean => {
    const stamp = stamps.get(each);
    // Without its copy, it has been put back already.
    if (typeof stamp === 'number' && !lstatIfPresent(copyOf(stage, each))) return false;
    return stamp !== (disk.blockerOf(each) === undefined ? stampAt(disk.fileAt(each)) : null);
  };
  return { files: [...new Set([...files, ...stamps.keys()])].filter(hasDeparted), directories, staged };
}

/** Has git write those of the files that the index had, beside the copies. */
async function fetchFromIndex(stage: Stage, paths: readonly string[]): Promise<void> {
  if (paths.length === 0) return;
  const { entries } = await readIndex(stage.git, paths, asItWas(stage));
  const args = ['checkout-index', '--force', `--prefix=${copyOf(stage, '.')}/`, '-z', '--stdin'];
  await stage.git(args, { ...asItWas(stage), input: nulEnded(paths.filter((each) => entries.has(each))) });
}

/** @param takeOut Moves a file that has departed out of the tree. */
export async function restore(
  stage: Stage,
  snapshot: Snapshot & { isAfterCrash?: boolean },
  { files, directories, staged }: Departures,
  takeOut: (treePath: string) => void,
): Promise<void> {
  const { git, top } = stage;
  const [stamps, former, departed] = [new Map(snapshot.files), new Set(snapshot.directories), new DiskTree(top)];
  for (const each of files)
    if (departed.blockerOf(each) === undefined && stampAt(departed.fileAt(each)) !== null) takeOut(each);
  const made = [...directories].filter((each) => !former.has(each));
  for (const each of made.sort().reverse()) {
    const names = fs.readdirSync(departed.fileAt(each));
    // The history of a clone that the work has made is of no use. After a crash, the clone may be the user's.
    if (names.every((name) => name === '.git' && !snapshot.isAfterCrash))
      fs.rmSync(departed.fileAt(each), { recursive: true });
  }

  const uncopied = files.filter((each) => !stamps.has(each));
  await fetchFromIndex(stage, uncopied);
  const disk = new DiskTree(top);
  for (const each of files.filter((file) => stampAt(copyOf(stage, file)) !== null)) {
    if (disk.blockerOf(each) !== undefined) continue;
    if (lstatIfPresent(disk.fileAt(each))) removeHollow(disk.fileAt(each));
    fs.mkdirSync(path.dirname(disk.fileAt(each)), { recursive: true });
    // A build may have seen the half-done tree.
    if (snapshot.isAfterCrash) fs.lutimesSync(copyOf(stage, each), new Date(), new Date());
    move(copyOf(stage, each), disk.fileAt(each));
  }
  for (const each of former)
    if (disk.blockerOf(`${each}/.`) === undefined) fs.mkdirSync(disk.fileAt(each), { recursive: true });

  const wanted = staged.map((each) => ({ path: each.path, entry: each.former }));
  if (wanted.length > 0) await stageInIndex(git, top, wanted, await stagedNow(git, wanted));
}

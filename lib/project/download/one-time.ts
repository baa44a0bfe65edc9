// Checks a commit out into an empty work tree, and gives all of its files one mtime, so that none looks stale to make.
// git would then read every file again to see that it is unchanged, so the new times are written into its index too.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { DiskTree } from '../../files/disk-tree.js';
import { timeOfWriting } from '../../files/stamps.js';
import { GITLINK } from '../../git/objects.js';
import { breathe } from '../../process/breathe.js';
import type { Engine } from '../engine/engine.js';
import { FRUGAL } from './commit-tree.js';

/** Where things are in an index of version 4 with SHA-1, and in each of its entries. */
const [VERSION, COUNT, FIRST_ENTRY, CHECKSUM_BYTES] = [4, 8, 12, 20];
const ENTRY = { ctime: 0, mtime: 8, mode: 24, flags: 60, name: 62 };
const HAS_MORE_FLAGS = 0x4000;
const BILLION = 1_000_000_000n;
const FILES_IN_ONE_BREATH = 5000;

/** Where each entry starts, and its path as latin1. A path says how much of the one before it to drop, and what to add. */
function* entriesOf(index: Buffer): Generator<[start: number, name: string]> {
  let [offset, name] = [FIRST_ENTRY, ''];
  for (let left = index.readUInt32BE(COUNT); left > 0; left--) {
    const start = offset;
    offset += ENTRY.name + (index.readUInt16BE(start + ENTRY.flags) & HAS_MORE_FLAGS ? 2 : 0);
    let dropped = index[offset]! % 128;
    while (index[offset++]! >= 128) dropped = (dropped + 1) * 128 + (index[offset]! % 128);
    const end = index.indexOf(0, offset);
    name = name.slice(0, name.length - dropped) + index.toString('latin1', offset, end);
    offset = end + 1;
    yield [start, name];
  }
}

async function retime({ directory, signal }: Engine, time: number): Promise<void> {
  const file = path.join(directory, '.git', 'index');
  const [index, disk, top] = [fs.readFileSync(file), new DiskTree(directory), Buffer.from(`${directory}/`)];
  if (index.readUInt32BE(VERSION) !== 4)
    throw new Error(`git has not written ${file} in the version that it was asked for.`);
  const put = (nanoseconds: bigint, offset: number): void => {
    index.writeUInt32BE(Number(nanoseconds / BILLION), offset);
    index.writeUInt32BE(Number(nanoseconds % BILLION), offset + 4);
  };
  let done = 0;
  for (const [start, name] of entriesOf(index)) {
    if (++done % FILES_IN_ONE_BREATH === 0) await breathe(signal);
    const bytes = /[^ -~]/.test(name) ? Buffer.from(name, 'latin1') : undefined;
    // Where letter case does not count, a symlink may have taken the place of a directory.
    if (index.readUInt32BE(start + ENTRY.mode) === GITLINK || disk.blockerOf(bytes?.toString() ?? name)) continue;
    const each = bytes ? Buffer.concat([top, bytes]) : disk.fileAt(name);
    fs.lutimesSync(each, time, time);
    const { ctimeNs, mtimeNs } = fs.lstatSync(each, { bigint: true });
    put(mtimeNs, start + ENTRY.mtime);
    // On Windows git has the time of the file's birth there.
    if (process.platform !== 'win32') put(ctimeNs, start + ENTRY.ctime);
  }
  const end = index.length - CHECKSUM_BYTES;
  createHash('sha1').update(index.subarray(0, end)).digest().copy(index, end);
  fs.writeFileSync(file, index);
}

/**
 * For a repository that forge has just made. Gives the time, in seconds. It is that of the start, since git distrusts
 * a file that is as new as its index.
 */
export async function checkOut(engine: Engine, commit: string, given?: number): Promise<number> {
  const options = { config: { ...FRUGAL, 'core.splitIndex': 'false' }, env: { GIT_INDEX_VERSION: '4' } };
  // In two steps, each of which takes half the memory of `read-tree -u`.
  await engine.git(['read-tree', commit], options);
  const time = given ?? timeOfWriting(path.join(engine.directory, '.git', 'index'));
  await engine.git(['checkout-index', '--all', '--force', '--index'], options);
  await retime(engine, time);
  return time;
}

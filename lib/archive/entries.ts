// A source tree as a stream: each entry is followed by the pieces of its content.
import { crc32 } from 'node:zlib';
import { UserError } from 'mach-forge';
import type { Mode } from '../files/file-state.js';
import { ancestorsOf, foreignPathFault, parentOf } from '../files/tree-paths.js';
import { Exit } from '../process/exit-codes.js';

export type Entry =
  | { kind: 'file'; path: string; mode: Mode; size: number; hasSetId?: boolean }
  /** A second name for an earlier entry. */
  | { kind: 'link'; path: string; target: string }
  | { kind: 'directory'; path: string };

export type Entries = AsyncIterable<Entry | Buffer>;

const GIB = 2 ** 30;
const LARGEST_FILE = 4 * GIB;
const LARGEST_TREE = 64 * GIB;
const MOST_ENTRIES = 2_000_000;

/** Whether a mode has the setuid or the setgid bit. */
export const isSetId = (bits: number): boolean => (bits & 0o6000) !== 0;

export class ArchiveError extends UserError {
  constructor(
    source: string,
    readonly problem: string,
  ) {
    super(`${source}: ${problem}.`, { hint: 'Nothing was changed.', exitCode: Exit.download });
  }
}

/** What has been seen of a tree. Firefox's paths would take 60 MB, so a small file is only a checksum in its directory. */
class Seen {
  private readonly directories = new Map<string, Set<number>>([['', new Set()]]);
  private readonly largeFiles = new Map<string, number>();

  hasDirectory(path: string): boolean {
    return this.directories.has(path);
  }

  /** Nothing if there is no such file. A small one counts as empty. */
  sizeOf(path: string): number | undefined {
    return this.directories.get(parentOf(path))?.has(crc32(path) | 0) ? (this.largeFiles.get(path) ?? 0) : undefined;
  }

  blockerOf(path: string): string | undefined {
    return ancestorsOf(path).find((each) => !this.hasDirectory(each) && this.sizeOf(each) !== undefined);
  }

  addFile(path: string, size: number): void {
    for (const each of ancestorsOf(path)) if (!this.hasDirectory(each)) this.directories.set(each, new Set());
    this.directories.get(parentOf(path))!.add(crc32(path) | 0);
    if (size > LARGEST_TREE / MOST_ENTRIES) this.largeFiles.set(path, size);
  }
}

/** The same entries with plain paths, less the directories. Throws at the first that is unsafe or over a limit. */
export async function* checked(
  entries: Entries,
  source: string,
): AsyncGenerator<Exclude<Entry, { kind: 'directory' }> | Buffer> {
  const seen = new Seen();
  let [count, files, total] = [0, 0, 0];
  const plain = (name: string): string => name.replace(/(?<=^|\/)\.(\/+|$)|(?<=\/)\/+/g, '').replace(/(?<=.)\/$/, '');
  for await (const entry of entries) {
    if (Buffer.isBuffer(entry)) {
      yield entry;
      continue;
    }
    const path = plain(entry.path);
    const refuse = (fault: string): never => {
      throw new ArchiveError(source, `${entry.path.slice(0, 300)} ${fault}`);
    };
    if (++count > MOST_ENTRIES) refuse(`is past the limit of ${MOST_ENTRIES} entries`);
    if (path === '' && entry.kind === 'directory') continue;
    const fault = foreignPathFault(path);
    if (fault) refuse(fault);
    const blocker = seen.blockerOf(path);
    if (blocker !== undefined) refuse(`lies beyond ${blocker}, which is a file or a symlink`);
    if (entry.kind === 'directory') continue;

    if (seen.hasDirectory(path)) refuse('is both a file and a directory');
    const size =
      entry.kind === 'file'
        ? entry.size
        : (seen.sizeOf(plain(entry.target)) ??
          refuse(`is a link to ${entry.target.slice(0, 300)}, which is not in the archive`));
    if (size > LARGEST_FILE) refuse(`is over the limit of ${LARGEST_FILE / GIB} GiB`);
    if ((total += size) > LARGEST_TREE) refuse(`takes the tree past the limit of ${LARGEST_TREE / GIB} GiB`);
    seen.addFile(path, size);
    files++;
    yield entry.kind === 'link' ? { ...entry, path, target: plain(entry.target) } : { ...entry, path };
  }
  if (files === 0) throw new ArchiveError(source, 'there are no files in it');
}

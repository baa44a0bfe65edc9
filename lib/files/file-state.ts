import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { crc32 } from 'node:zlib';
import { UserError } from 'mach-forge';
import { relocate } from './platform.js';

/** The three that git knows: a plain file, an executable one, and a symlink. */
export const MODES = { file: '100644', executable: '100755', symlink: '120000' } as const;

export type Mode = (typeof MODES)[keyof typeof MODES];

/** A file as git sees it. The content of a symlink is its target. An absent file is `undefined`. */
export interface FileState {
  readonly mode: Mode;
  readonly content: Buffer;
}

export function plainFile(content: string | Buffer): FileState {
  return { mode: MODES.file, content: typeof content === 'string' ? Buffer.from(content) : content };
}

/** Nothing for a mode that is not a file's, such as a directory's or a submodule's. */
export function toMode(bits: number): Mode | undefined {
  if ((bits & 0o170000) === 0o120000) return MODES.symlink;
  if ((bits & 0o170000) !== 0o100000) return undefined;
  return bits & 0o100 ? MODES.executable : MODES.file;
}

/** Tells, well enough, whether a file has been written or replaced. */
export const stampOf = ({ ino, size, mtimeMs, ctimeMs }: fs.Stats): number =>
  crc32(Float64Array.of(ino, size, mtimeMs, ctimeMs)) | 0;

/** A file that stays on disk, since a tree's worth of them would not fit in memory. `content` reads it anew. */
class FileReference implements FileState {
  readonly size: number;
  readonly stamp: number;
  id: string | undefined;

  /** @param isDisposable It exists only to be moved into place. */
  constructor(
    readonly mode: Mode,
    readonly file: string,
    stats: fs.Stats,
    readonly isDisposable: boolean,
  ) {
    this.size = stats.size;
    this.stamp = stampOf(stats);
  }

  get content(): Buffer {
    if (this.size > LARGEST_READ) throw tooLarge(this.file);
    return fs.readFileSync(this.file);
  }
}

/** The most that a patch, or a file that is read for one or made by one, may hold. */
export const LARGEST_CONTENT = 256 * 1024 * 1024;
/** Base 85 makes a binary file a quarter larger, and a patch holds both its versions. */
export const LARGEST_DIFFED = (LARGEST_CONTENT * 3) / 8;

/** Node reads no more than this at once. */
const LARGEST_READ = 2 ** 31 - 1;

const tooLarge = (file: string): UserError =>
  new UserError(`${file} is over the limit of ${LARGEST_CONTENT >> 20} MiB.`, {
    hint: 'Move it away, or have git ignore it.',
  });

const CHUNK_BYTES = 1 << 18;
let sharedChunk: Buffer | undefined;
const blobIds = new WeakMap<Buffer, string>();
/** How the file of each state that was read from disk looked then. */
const stamps = new WeakMap<FileState, number>();

export const isReference = (state: FileState): state is FileReference => state instanceof FileReference;

/** Every version of a large file in a long stack may be read in turn, so only the latest stay joined. */
const MOST_JOINED_BYTES = 16 << 20;
const joined = new Map<PiecedFile, Buffer>();
let joinedBytes = 0;

/** A file that is joined only if its `content` is read. It can be compared, hashed and written without that. */
export class PiecedFile implements FileState {
  id: string | undefined;

  constructor(
    readonly mode: Mode,
    readonly makePieces: () => Iterable<Buffer>,
    private knownSize?: number,
  ) {}

  get size(): number {
    return (this.knownSize ??= this.pieces.reduce((size, { length }) => size + length, 0));
  }

  get pieces(): readonly Buffer[] {
    return [...this.makePieces()];
  }

  get content(): Buffer {
    if (joined.has(this)) return joined.get(this)!;
    for (const [file, { length }] of joined) {
      if (joinedBytes <= MOST_JOINED_BYTES || joined.size === 1) break;
      joined.delete(file);
      joinedBytes -= length;
    }
    const content = Buffer.concat(this.pieces);
    joined.set(this, content);
    joinedBytes += content.length;
    return content;
  }
}

export const piecesOf = (state: FileState): readonly Buffer[] =>
  state instanceof PiecedFile ? state.pieces : [state.content];

/** The content, for a reader that may stop early. A chunk holds only until the next is taken. */
export const chunksOf = (state: FileState): Iterable<Buffer> =>
  isReference(state) ? chunksOnDisk(state) : state instanceof PiecedFile ? state.makePieces() : [state.content];

export function sizeOf(state: FileState): number {
  return isReference(state) || state instanceof PiecedFile ? state.size : state.content.length;
}

export function hasSameContent(a: FileState, b: FileState): boolean {
  if (sizeOf(a) !== sizeOf(b)) return false;
  if (isReference(a) || isReference(b)) return blobIdOf(a) === blobIdOf(b);
  const others = piecesOf(a instanceof PiecedFile ? b : a);
  let [index, offset] = [0, 0];
  for (const piece of chunksOf(a instanceof PiecedFile ? a : b)) {
    for (let done = 0; done < piece.length;) {
      const other = others[index]!;
      const length = Math.min(piece.length - done, other.length - offset);
      if (piece.compare(other, offset, (offset += length), done, (done += length)) !== 0) return false;
      if (offset === other.length) [index, offset] = [index + 1, 0];
    }
  }
  return true;
}

export function isSame(a: FileState | undefined, b: FileState | undefined): boolean {
  if (!a || !b || a === b) return a === b;
  return a.mode === b.mode && hasSameContent(a, b);
}

export function blobId(content: Buffer, algorithm: 'sha1' | 'sha256' = 'sha1'): string {
  const compute = (): string => createHash(algorithm).update(`blob ${content.length}\0`).update(content).digest('hex');
  if (algorithm !== 'sha1') return compute();
  if (!blobIds.has(content)) blobIds.set(content, compute());
  return blobIds.get(content)!;
}

function* chunksOnDisk({ file }: FileReference): Generator<Buffer> {
  const chunk = (sharedChunk ??= Buffer.allocUnsafe(CHUNK_BYTES));
  const descriptor = fs.openSync(file, 'r');
  try {
    for (let length; (length = fs.readSync(descriptor, chunk)) > 0;) yield chunk.subarray(0, length);
  } finally {
    fs.closeSync(descriptor);
  }
}

export function blobIdOf(state: FileState): string {
  if (!isReference(state) && !(state instanceof PiecedFile)) return blobId(state.content);
  if (state.id !== undefined) return state.id;
  const hash = createHash('sha1').update(`blob ${sizeOf(state)}\0`);
  for (const piece of chunksOf(state)) hash.update(piece);
  return (state.id = hash.digest('hex'));
}

/** Stands for a state where its content need not be kept. `null` is an absent file. */
export function fingerprint(state: FileState | undefined): string | null {
  return state ? `${state.mode} ${blobIdOf(state)}` : null;
}

export function lstatIfPresent(file: string): fs.Stats | undefined {
  try {
    return fs.lstatSync(file, { throwIfNoEntry: false });
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOTDIR') return undefined;
    if (code !== 'ENAMETOOLONG') throw error;
    // It must not count as absent: git, which goes by relative paths, may have written it.
    throw new UserError(`${file.slice(0, 300)}… is too long a path for this system.`, {
      hint: 'Shorten it, or move the project to a directory with a shorter path.',
    });
  }
}

/** `null` where there is no file. */
export function stampAt(file: string): number | null {
  const stats = lstatIfPresent(file);
  return stats && !stats.isDirectory() ? stampOf(stats) : null;
}

function stateOf(file: string, read: (mode: Mode, stats: fs.Stats) => FileState): FileState | undefined {
  const stats = lstatIfPresent(file);
  if (!stats || stats.isDirectory()) return undefined;
  const mode = toMode(stats.mode);
  if (!mode) throw new UserError(`${file} is neither a file nor a symlink.`, { hint: 'Move it out of the way.' });
  const state = mode === MODES.symlink ? { mode, content: fs.readlinkSync(file, 'buffer') } : read(mode, stats);
  if (!isReference(state)) stamps.set(state, stampOf(stats));
  return state;
}

/** A directory is no file, so it reads as absent. */
export function readState(file: string): FileState | undefined {
  return stateOf(file, (mode, { size }) => {
    if (size <= LARGEST_CONTENT) return { mode, content: fs.readFileSync(file) };
    throw tooLarge(file);
  });
}

/** As `readState`, but leaves the content on disk. */
export function referTo(file: string, isDisposable: boolean = false): FileState | undefined {
  return stateOf(file, (mode, stats) => new FileReference(mode, file, stats, isDisposable));
}

/** Whether `file` is as it was when `state` was read from it. */
export function isStill(file: string, state: FileState): boolean {
  const stats = lstatIfPresent(file);
  if (stats && (isReference(state) ? state.stamp : stamps.get(state)) === stampOf(stats)) return true;
  return !isReference(state) && isSame(readState(file), state);
}

/** As git does, this leaves the permissions to the umask. */
export function createFile(file: string, state: FileState): void {
  if (isReference(state)) return (state.isDisposable ? relocate : fs.copyFileSync)(state.file, file);
  if (state.mode === MODES.symlink) return fs.symlinkSync(state.content, file);
  const descriptor = fs.openSync(file, 'wx', state.mode === MODES.executable ? 0o777 : 0o666);
  try {
    const written = fs.writevSync(descriptor, piecesOf(state));
    // A disk that fills up takes a part, and says why only when it is offered the rest.
    if (written < sizeOf(state)) fs.writeFileSync(descriptor, state.content.subarray(written));
  } finally {
    fs.closeSync(descriptor);
  }
}

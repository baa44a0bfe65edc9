import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { UserError } from 'mach-forge';

/** The three that git knows: a plain file, an executable one, and a symlink. */
export const MODES = { file: '100644', executable: '100755', symlink: '120000' } as const;

export type Mode = (typeof MODES)[keyof typeof MODES];

/** A file as git sees it. The content of a symlink is its target. An absent file is `undefined`. */
export interface FileState {
  readonly mode: Mode;
  readonly content: Buffer;
}

export function plainFile(content: string | Buffer): FileState {
  return { mode: MODES.file, content: Buffer.from(content) };
}

/** Nothing for a mode that is not a file's, such as a directory's or a submodule's. */
export function toMode(bits: number): Mode | undefined {
  if ((bits & 0o170000) === 0o120000) return MODES.symlink;
  if ((bits & 0o170000) !== 0o100000) return undefined;
  return bits & 0o100 ? MODES.executable : MODES.file;
}

export function isSame(a: FileState | undefined, b: FileState | undefined): boolean {
  return a && b ? a.mode === b.mode && a.content.equals(b.content) : a === b;
}

export function blobId(content: Buffer, algorithm: 'sha1' | 'sha256' = 'sha1'): string {
  return createHash(algorithm).update(`blob ${content.length}\0`).update(content).digest('hex');
}

/** Stands for a state where its content need not be kept. `null` is an absent file. */
export function fingerprint(state: FileState | undefined): string | null {
  return state ? `${state.mode} ${blobId(state.content)}` : null;
}

export function lstatIfPresent(file: string): fs.Stats | undefined {
  try {
    return fs.lstatSync(file, { throwIfNoEntry: false });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOTDIR') return undefined;
    throw error;
  }
}

/** A directory is no file, so it reads as absent. */
export function readState(file: string): FileState | undefined {
  const stats = lstatIfPresent(file);
  if (!stats || stats.isDirectory()) return undefined;
  const mode = toMode(stats.mode);
  if (!mode) throw new UserError(`${file} is neither a file nor a symlink.`, { hint: 'Move it out of the way.' });
  return { mode, content: mode === MODES.symlink ? fs.readlinkSync(file, 'buffer') : fs.readFileSync(file) };
}

/** As git does, this leaves the permissions to the umask. */
export function createFile(file: string, { mode, content }: FileState): void {
  if (mode === MODES.symlink) fs.symlinkSync(content, file);
  else fs.writeFileSync(file, content, { flag: 'wx', mode: mode === MODES.executable ? 0o777 : 0o666 });
}

// Reads a patch, as people and tools save it.
import { decodeText } from 'mach-forge';
import { gitMarkerLine, MARKED } from '../../files/git-markers.js';
import { pathFault } from '../../files/tree-paths.js';
import { type FilePatch, type Omission, PatchError, pathsOf } from '../model.js';
import { Cursor } from './cursor.js';
import { findParts } from './scan.js';

export interface ParseOptions {
  /** How many leading directories the names have, as in `patch -p`. Default 1, or 0 for a plain name with none. */
  strip?: number;
  /** `patch` for the rules of GNU patch. Any other tool has those of `git apply`. */
  tool?: string;
  /** Is added to. */
  omissions?: Omission[];
}

/** What tools write above the `---` and `+++` lines of a plain diff. */
export const PLAIN_LEAD_IN = /^(Index: |={10,}\r?$|diff )/m;

/** A patch is bytes, in whatever encodings its files have. Only a mark says that an editor saved the whole as text. */
export function withoutByteOrderMark(bytes: Buffer): Buffer {
  const start = bytes.toString('hex', 0, 3);
  if (start === 'efbbbf') return bytes.subarray(3);
  if (!/^(fffe|feff|00|..00)/.test(start)) return bytes;
  try {
    return Buffer.from(decodeText(bytes, 'the patch'));
  } catch {
    throw new PatchError(1, 'this is not a text file.');
  }
}

function whyNoDiff(bytes: Buffer): string {
  if (bytes.includes('\x1b[')) return 'It has colour codes. Export it again with `git diff --no-color`.';
  return bytes.includes('\r@@ -') ? 'Its lines end in CR alone. Save it with LF.' : 'Export it again, or remove it.';
}

/** Throws a `PatchError` at the first path that no file may be written at. */
export function refuseUnsafePaths(files: readonly FilePatch[]): void {
  for (const file of files) {
    const unsafe = pathsOf(file).find(pathFault);
    if (unsafe !== undefined)
      throw new PatchError(file.line, `${unsafe.trim().slice(0, 300) || 'the empty name'} ${pathFault(unsafe)}.`);
  }
}

/** Also one that lies between two files, and would be passed over. */
export function refuseMarkedPatch(bytes: Buffer, hint: string = 'Make one patch of the two sides.'): void {
  const line = gitMarkerLine(bytes);
  if (line !== undefined) throw new PatchError(line, MARKED, hint);
}

/** Throws a `PatchError` for anything but a patch with at least one file, or one that is skipped. */
export function parsePatch(bytes: Buffer, { strip, tool, omissions = [] }: ParseOptions = {}): FilePatch[] {
  const cursor = new Cursor(withoutByteOrderMark(bytes));
  const files = findParts({ cursor, strip, isGnu: tool === 'patch', omit: (each) => void omissions.push(each) });
  if (files.length > 0 || omissions.some(({ endLine = 0, line }) => endLine > line + 1)) return files;
  const lost = omissions.find(({ isChange }) => isChange);
  throw lost ? refusalOf(lost) : new PatchError(1, 'there is no diff in this file.', whyNoDiff(bytes));
}

export const refusalOf = ({ line, message }: Omission): PatchError =>
  new PatchError(line, message, 'Make it a part of the diff, or remove it.');

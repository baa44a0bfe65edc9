// Finds the files in a patch. Whatever stands between them, such as a mail's message and signature, is passed over.
import { decodeText } from 'mach-forge';
import { gitMarkerLine, MARKED } from '../../files/git-markers.js';
import { pathFault } from '../../files/tree-paths.js';
import { readBinaryBlock } from '../binary.js';
import { type FilePatch, PatchError, pathsOf } from '../model.js';
import { Cursor } from './cursor.js';
import { GIT_HEADER, isAtLabels, readGitHeader, readPlainHeader } from './headers.js';
import { isHunkHeader, readHunks } from './hunks.js';

export interface ParseOptions {
  /** How many leading directories the names have, as in `patch -p`. Default 1, or 0 for a plain name with none. */
  strip?: number;
}

/** What tools write above the `---` and `+++` lines of a plain diff. */
export const PLAIN_LEAD_IN = /^(Index: |={10,}\r?$|diff )/m;
const MAIL_START = /^From [\da-f]{40,64} /;
const NO_DATA = /^(Binary files|Files) .* differ$/s;
const WITH_BINARY = 'Export the patch again with `git diff --binary`.';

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

function readGitFile(cursor: Cursor, strip: number | undefined, wasConverted: boolean): FilePatch {
  const file: FilePatch = Object.assign(readGitHeader(cursor, strip), {
    wasConverted,
    hunks: readHunks(cursor, wasConverted),
  });
  if (file.hunks.length > 0) return file;
  if (cursor.peek() === 'GIT binary patch') {
    cursor.skip();
    file.binary = { forward: readBinaryBlock(cursor), reverse: readBinaryBlock(cursor) };
    if (!file.binary.forward) throw cursor.fault('binary data should start here.', WITH_BINARY);
  } else if (NO_DATA.test(cursor.peek())) {
    cursor.skip();
    file.binary = {};
  } else if (file.oldPath === file.newPath ? !file.newMode : promisesContent(file)) {
    throw new PatchError(file.line, 'no change follows these headers.', 'The patch may be cut short.');
  }
  return file;
}

/** The ids show that a new or renamed file has content which the patch should have brought. */
function promisesContent({ oldPath, newPath, oldId, newId }: FilePatch): boolean {
  const EMPTY_BLOBS = [
    'e69de29bb2d1d6434b8b29ae775ad8c2e48c5391',
    '473a0f4c3be8a93681a267e3b1e9a7dcda1185436fe141f7749120a303721813',
  ];
  if (newPath === undefined || newId === undefined || /^0+$/.test(newId)) return false;
  return oldPath === undefined ? !EMPTY_BLOBS.some((id) => id.startsWith(newId)) : oldId !== newId;
}

function readPlainFile(cursor: Cursor, strip: number | undefined, wasConverted: boolean): FilePatch {
  const file: FilePatch = { ...readPlainHeader(cursor, strip), wasConverted, hunks: readHunks(cursor, wasConverted) };
  return { ...file, mayCreate: file.hunks.length === 1 && file.hunks[0]!.lines.every((line) => line.startsWith('+')) };
}

/** Passing over these would drop a change, or misread every line. */
function refuseStray(cursor: Cursor): void {
  const text = cursor.peek();
  if (isHunkHeader(text)) {
    throw cursor.fault(
      'this hunk has no --- and +++ lines above it.',
      'If the hunk before it was edited by hand, mend the counts in its @@ line.',
    );
  }
  if (/^Binary files .* and .* differ$/s.test(text))
    throw cursor.fault('the patch has no data for this binary file.', WITH_BINARY);
  if (/^diff --(cc|combined) /.test(text))
    throw cursor.fault('this is the combined diff of a merge.', 'Export it against one parent.');
  if (text.startsWith('*** ') && cursor.raw(1).startsWith('--- ') && cursor.raw(2).startsWith('***************')) {
    throw cursor.fault('this is a context diff.', 'Make it again with `diff -u`.');
  }
}

function whyNoDiff(bytes: Buffer): string {
  if (bytes.includes('\x1b[')) return 'It has colour codes. Export it again with `git diff --no-color`.';
  return bytes.includes('\r@@ -') ? 'Its lines end in CR alone. Save it with LF.' : 'Export it again, or remove it.';
}

/** Passes over a mail's headers. */
function skipMailHeaders(cursor: Cursor): void {
  for (; !cursor.isAtEnd && /^(From |[\w-]+:|[ \t])/.test(cursor.peek()); cursor.skip()) {
    if (!/^content-transfer-encoding: *(quoted-printable|base64)/i.test(cursor.peek())) continue;
    throw cursor.fault(
      'the body of this mail is encoded.',
      'Decode it with `git mailinfo`, or export it again with `git format-patch`.',
    );
  }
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

/** Throws a `PatchError` for anything but a patch with at least one file. */
export function parsePatch(bytes: Buffer, { strip }: ParseOptions = {}): FilePatch[] {
  const cursor = new Cursor(withoutByteOrderMark(bytes));
  const files: FilePatch[] = [];
  let mail = 0;
  let isPastRule = false;
  while (!cursor.isAtEnd) {
    if (cursor.line === 1 || MAIL_START.test(cursor.peek())) {
      if (MAIL_START.test(cursor.peek())) mail++;
      isPastRule = false;
      skipMailHeaders(cursor);
    }
    const wasConverted = cursor.raw().endsWith('\r\n');
    if (cursor.raw().startsWith(GIT_HEADER) && /^([a-z]+ |--- )/.test(cursor.raw(1))) {
      files.push(Object.assign(readGitFile(cursor, strip, wasConverted), { mail, endLine: cursor.line }));
    } else if (isAtLabels(cursor) && cursor.raw(2).startsWith('@@ -')) {
      files.push(Object.assign(readPlainFile(cursor, strip, wasConverted), { mail, endLine: cursor.line }));
    } else {
      // A message may say anything. It ends at the rule above the diffstat, or else at the first file.
      isPastRule ||= cursor.peek() === '---';
      const isInMessage = mail > 0 && !isPastRule && files.at(-1)?.mail !== mail;
      if (!isInMessage) refuseStray(cursor);
      cursor.skip();
    }
  }
  if (files.length > 0) return files;
  throw new PatchError(1, 'there is no diff in this file.', whyNoDiff(bytes));
}

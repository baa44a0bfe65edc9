// Makes a `FilePatch` of some headers and what follows them.
import { readBinaryBlock } from '../binary.js';
import { type FilePatch, type Hunk, isIdOfEmpty, type Omission, PatchError } from '../model.js';
import { decodeName, readSharedName } from '../names.js';
import type { Cursor } from './cursor.js';
import { type GitHeader, type Headers, isChange, saysSomething } from './headers.js';
import { readHunks } from './hunks.js';
import { isAtContextHunk, isAtNormalHunk, readContextHunks, readNormalHunks } from './older-hunks.js';
import { pathsIn } from './paths.js';

export const NO_DATA = /^(Binary files|Files) .* differ$/s;
export const WITH_BINARY = 'Export the patch again with `git diff --binary`.';

export interface Reading {
  cursor: Cursor;
  strip?: number;
  isGnu: boolean;
  omit: (omission: Omission) => void;
}

export type Dialect = 'unified' | 'context' | 'normal';

/** The kind of hunk that starts on the cursor's line. */
export function dialectAt(cursor: Cursor): Dialect | undefined {
  if (cursor.raw().startsWith('@@ -')) return 'unified';
  if (isAtContextHunk(cursor)) return 'context';
  return isAtNormalHunk(cursor) ? 'normal' : undefined;
}

function readAnyHunks(reading: Reading, { git, dashes, other }: Headers, dialect: Dialect): [Hunk[], boolean] {
  const { cursor, isGnu } = reading;
  // Each tool looks at one line to tell whether the whole was converted.
  const wasConverted =
    dialect === 'unified'
      ? (isGnu ? other : (git ?? dashes))?.isCrlf === true
      : cursor.raw(dialect === 'context' ? 1 : 0).endsWith('\r\n');
  const read = { unified: readHunks, context: readContextHunks, normal: readNormalHunks }[dialect];
  return [read(cursor, wasConverted, isGnu), wasConverted];
}

/** Whether the two labels stand straight above this line, as git wants them. */
export const hasLabelsAbove = ({ dashes, other }: Headers, line: number): boolean =>
  dashes?.line === line - 2 && other?.line === line - 1;

/** Where a part with no `diff --git` line starts. */
function plainStart({ dashes, other, index }: Headers, hunkLine: number): number {
  const [last, former] = [dashes?.line, other?.line].filter((each) => each !== undefined).sort((a, b) => b - a);
  return last === undefined ? (index?.line ?? hunkLine) : former === last - 1 ? former : last;
}

/** A tool that rewrites a part may leave git's headers above its own. GNU patch takes them together. */
function checkGap({ strip = 1, omit }: Reading, git: GitHeader, { oldPath, newPath }: FilePatch): void {
  const name = decodeName(readSharedName(git.text, strip) ?? '');
  if (!name || name === (newPath ?? oldPath)) return;
  if (!isChange(git)) return omit({ line: git.line, message: `the patch has no lines for ${name}, which is skipped.` });
  throw new PatchError(git.line, 'these headers run into those of another file.', 'Move them to the end of the patch.');
}

export function readTextPart(reading: Reading, headers: Headers, dialect: Dialect): FilePatch {
  const { cursor, strip } = reading;
  const { dashes, other, index } = headers;
  const [old, next] = dialect === 'unified' ? [dashes, other] : [other, dashes];
  const first = cursor.line;
  const git = headers.git?.hasGap && !saysSomething(headers.git) ? undefined : headers.git;
  const line = git?.line ?? plainStart(headers, first);

  // git reads neither of the other two.
  const isGnu = reading.isGnu || dialect !== 'unified';
  const [hunks, wasConverted] = readAnyHunks(reading, headers, dialect);
  const paths = pathsIn({ line, git, old, next, index, hunks, strip, isGnu });
  const file: FilePatch = { line, ...paths, ...git?.facts, hunks, wasConverted, isGnu, endLine: cursor.line };
  if (git?.hasGap) checkGap(reading, git, file);
  file.isPlain = !headers.git;
  file.mayCreate = isGnu
    ? dialect !== 'normal' && hunks[0]!.oldStart === 0
    : !git && hunks.length === 1 && hunks[0]!.lines.every((text) => text.startsWith('+'));
  file.isLax =
    cursor.isLax || dialect !== 'unified' || !hasLabelsAbove(headers, first) || /^[^\t]* [^\t]*$/.test(next!.text);
  return file;
}

/** The ids show that a new or renamed file has content which the patch should have brought. */
function promisesContent({ oldPath, newPath, oldId, newId }: FilePatch): boolean {
  if (newPath === undefined || newId === undefined || /^0+$/.test(newId)) return false;
  return oldPath === undefined ? !isIdOfEmpty(newId) : oldId !== newId;
}

/** One of git's with no hunks. The cursor is past its headers, and perhaps past other text. Nothing if it is skipped. */
export function readBarePart(reading: Reading, headers: Headers, git: GitHeader): FilePatch | undefined {
  const { cursor, strip, isGnu, omit } = reading;
  const { line, facts, isCrlf: wasConverted } = git;
  const paths = pathsIn({ line, git, old: headers.dashes, next: headers.other, hunks: [], strip, isGnu });
  const file: FilePatch = { line, ...paths, ...facts, hunks: [], wasConverted, isGnu, endLine: git.endLine };
  const text = cursor.line === git.endLine ? cursor.peek() : '';
  if (text === 'GIT binary patch' || NO_DATA.test(text)) {
    cursor.skip();
    file.binary = NO_DATA.test(text) ? {} : { forward: readBinaryBlock(cursor), reverse: readBinaryBlock(cursor) };
    if (!NO_DATA.test(text) && !file.binary.forward) throw cursor.fault('binary data should start here.', WITH_BINARY);
    file.endLine = cursor.line;
  }
  const { oldPath, newPath, binary, endLine } = file;
  if (newPath === undefined) file.isLax = !binary?.forward && !isIdOfEmpty(file.oldId);
  const lacksContent = binary ? !binary.forward : !isChange(git) || promisesContent(file);
  if (newPath === undefined || !lacksContent) return file;
  if (!isGnu) {
    if (binary || (oldPath === newPath && file.newMode)) return file;
    throw new PatchError(line, 'no change follows these headers.', 'The patch may be cut short.');
  }
  const lack = `the patch has no ${binary ? 'data for the binary file' : 'lines for'} ${newPath}`;
  if (oldPath === undefined || !isChange(git))
    return void omit({ line, endLine, message: `${lack}, which is skipped.` });
  omit({ line, message: `${lack}, whose content stays as it is.` });
  return { ...file, binary: undefined, isLax: true };
}

// The headers of one file in a patch, in git's form or the plain one.
import { type Mode, toMode } from '../../files/file-state.js';
import { type FilePatch, PatchError } from '../model.js';
import { decodeName, type Label, readLabel, readSharedName, stripName, unquote } from '../names.js';
import type { Cursor } from './cursor.js';

export const GIT_HEADER = 'diff --git ';

const EXTENDED =
  /^(old mode|new mode|new file mode|deleted file mode|(?:rename|copy) (?:from|to|old|new)|(?:dis)?similarity index|index) (.*)$/s;
const LONGEST_HEADER = 20_000;

type Header = Omit<FilePatch, 'hunks'>;

function toPath(name: string | undefined, line: number): string {
  if (name === undefined) {
    const hint = 'Names need a directory in front, as in a/file and b/file, unless a series file gives -p0.';
    throw new PatchError(line, 'these headers do not say which file they are for.', hint);
  }
  const path = decodeName(name);
  if (path === undefined)
    throw new PatchError(line, 'the name of this file is not UTF-8.', 'Rename the file, and export the patch again.');
  return path;
}

function readMode(text: string, cursor: Cursor): Mode {
  const mode = /^[0-7]{6}$/.test(text.trim()) ? toMode(parseInt(text, 8)) : undefined;
  if (mode) return mode;
  if (text.trim() !== '160000') throw cursor.fault(`${JSON.stringify(text.slice(0, 100))} is not the mode of a file.`);
  throw cursor.fault('this changes a submodule, which a patch cannot do.', 'Remove this part of the patch.');
}

export function isAtLabels(cursor: Cursor): boolean {
  return cursor.raw().startsWith('--- ') && cursor.raw(1).startsWith('+++ ');
}

function takeHeaderLine(cursor: Cursor, prefix: string): string {
  if (cursor.raw().length > LONGEST_HEADER) throw cursor.fault(`this header is over ${LONGEST_HEADER} bytes long.`);
  return cursor.take().slice(prefix.length);
}

function readLabels(cursor: Cursor): [Label, Label] {
  return [readLabel(takeHeaderLine(cursor, '--- ')), readLabel(takeHeaderLine(cursor, '+++ '))];
}

export function readGitHeader(cursor: Cursor, strip: number = 1): Header {
  const header: Header = { line: cursor.line };
  const shared = readSharedName(takeHeaderLine(cursor, GIT_HEADER), strip);
  let oldName: string | undefined, newName: string | undefined;
  let [isNew, isDeleted] = [false, false];

  for (let match; (match = EXTENDED.exec(cursor.peek())); cursor.skip()) {
    const [, key = '', value = ''] = match;
    isNew ||= key === 'new file mode';
    isDeleted ||= key === 'deleted file mode';
    if (key.endsWith(' mode')) header[key.startsWith('new') ? 'newMode' : 'oldMode'] = readMode(value, cursor);
    if (key.startsWith('copy')) header.isCopy = true;
    // These names have no a/ or b/ in front.
    if (/ (from|old)$/.test(key)) oldName = stripName(unquote(value), Math.max(0, strip - 1));
    if (/ (to|new)$/.test(key)) newName = stripName(unquote(value), Math.max(0, strip - 1));
    if (key === 'index') {
      const [, oldId, newId, mode] = /^([\da-f]+)\.\.([\da-f]+)(?: (\d+))?/.exec(value) ?? [];
      Object.assign(header, { oldId, newId }, mode && { oldMode: readMode(mode, cursor) });
    }
  }

  if (isAtLabels(cursor)) {
    const { line } = cursor;
    const [old, next] = readLabels(cursor).map(({ name }) => ({
      isNull: name === undefined,
      name: name && stripName(name, strip),
    }));
    const disagrees = (known: string | undefined, name: string | undefined): boolean =>
      Boolean(known && name && known !== name);
    if (disagrees(oldName, old!.name) || disagrees(newName, next!.name)) {
      throw new PatchError(line, 'these names differ from those in the rename or copy above.');
    }
    [isNew, isDeleted] = [isNew || old!.isNull, isDeleted || next!.isNull];
    [oldName, newName] = [oldName ?? old!.name, newName ?? next!.name];
  }
  if (isNew && isDeleted) throw new PatchError(header.line, 'these headers both create and delete the file.');
  if (!isNew) header.oldPath = toPath(oldName ?? shared, header.line);
  if (!isDeleted) header.newPath = toPath(newName ?? shared, header.line);
  return header;
}

/** A plain diff changes one file, whatever its two labels say. Which one follows git's rules. */
export function readPlainHeader(cursor: Cursor, strip: number | undefined): Header {
  const { line } = cursor;
  const [old, next] = readLabels(cursor);
  if (old.isAbsent && next.isAbsent) throw new PatchError(line, 'these headers both create and delete the file.');
  const levels = strip ?? ((next.name ?? old.name)!.includes('/') ? 1 : 0);
  const [first, second] = [old, next].map(({ name }) => name && stripName(name, levels));
  // Of `x` and `x.new`, the shorter is the real one.
  const path = toPath(first && (!second || second.startsWith(first)) ? first : second, line);
  return { line, oldPath: old.isAbsent ? undefined : path, newPath: next.isAbsent ? undefined : path };
}

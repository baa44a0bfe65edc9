// The lines above the hunks of one file. They may come in any order, and with other text between them.
import { type Mode, toMode } from '../../files/file-state.js';
import type { FilePatch } from '../model.js';
import type { Cursor } from './cursor.js';

const GIT_HEADER = 'diff --git ';
const EXTENDED =
  /^(old mode|new mode|new file mode|deleted file mode|(?:rename|copy) (?:from|to|old|new)|(?:dis)?similarity index|index) (.*)$/s;
const LONGEST_HEADER = 20_000;

export interface HeaderLine {
  line: number;
  /** What follows its keyword. */
  text: string;
  isCrlf: boolean;
}

export interface GitHeader extends HeaderLine {
  facts: Pick<FilePatch, 'oldMode' | 'newMode' | 'oldId' | 'newId' | 'isCopy'>;
  /** The line after its last so far. */
  endLine: number;
  /** Other text has followed it. */
  hasGap?: boolean;
  isNew?: boolean;
  isDeleted?: boolean;
  /** The names of a rename or a copy, as they are spelt. */
  from?: string;
  to?: string;
}

export interface Headers {
  git?: GitHeader;
  index?: HeaderLine;
  /** The old name of a unified diff, and the new one of a context diff. */
  dashes?: HeaderLine;
  /** The name after `+++` or `***`. */
  other?: HeaderLine;
}

function readMode(text: string, cursor: Cursor): Mode {
  const mode = /^[0-7]{6}$/.test(text.trim()) ? toMode(parseInt(text, 8)) : undefined;
  if (mode) return mode;
  if (text.trim() !== '160000') throw cursor.fault(`${JSON.stringify(text.slice(0, 100))} is not the mode of a file.`);
  throw cursor.fault('this changes a submodule, which a patch cannot do.', 'Remove this part of the patch.');
}

export const isGitHeader = (text: string): boolean => text.startsWith(GIT_HEADER);

/** Whether it does something to a file with no hunk. */
export const isChange = ({ isNew, isDeleted, to, facts }: GitHeader): boolean =>
  isNew === true || isDeleted === true || to !== undefined || facts.newMode !== undefined;

/** Text may also mention such a line. */
export const saysSomething = (git: GitHeader): boolean => isChange(git) || git.facts.oldId !== undefined;

function headerLine(cursor: Cursor, text: string, start: number): HeaderLine {
  if (text.length > LONGEST_HEADER) throw cursor.fault(`this header is over ${LONGEST_HEADER} bytes long.`);
  return { line: cursor.line, text: text.slice(start), isCrlf: cursor.raw().endsWith('\r\n') };
}

function noteExtended(git: GitHeader, text: string, cursor: Cursor): boolean {
  const [, key, value = ''] = EXTENDED.exec(text) ?? [];
  if (key === undefined) return false;
  const { facts } = git;
  if (key === 'index') {
    const [, oldId, newId, mode] = /^([\da-f]+)\.\.([\da-f]+)(?: (\d+))?/.exec(value) ?? [];
    Object.assign(facts, { oldId, newId }, mode && { oldMode: readMode(mode, cursor) });
    return true;
  }
  git.isNew ||= key === 'new file mode';
  git.isDeleted ||= key === 'deleted file mode';
  if (key.endsWith(' mode')) facts[key.startsWith('new') ? 'newMode' : 'oldMode'] = readMode(value, cursor);
  if (key.startsWith('copy')) facts.isCopy = true;
  if (/ (from|old)$/.test(key)) git.from = value;
  if (/ (to|new)$/.test(key)) git.to = value;
  return true;
}

/** Adds the cursor's line to the headers. Says whether it is one that git's headers can have. */
export function noteHeader(headers: Headers, text: string, cursor: Cursor): boolean {
  if (text.startsWith('--- ')) headers.dashes = headerLine(cursor, text, 4);
  else if (text.startsWith('+++ ') || text.startsWith('*** ')) headers.other = headerLine(cursor, text, 4);
  else if (isGitHeader(text))
    headers.git = Object.assign(headerLine(cursor, text, GIT_HEADER.length), { facts: {}, endLine: 0 });
  else if (text.startsWith('Index:')) {
    headers.index = headerLine(cursor, text, 'Index:'.length);
    return false;
  } else if (!headers.git || !noteExtended(headers.git, text, cursor)) return false;
  else if (headers.dashes) cursor.isLax = true;
  if (headers.git) headers.git.endLine = cursor.line + 1;
  return true;
}

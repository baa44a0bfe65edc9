// A parsed patch. Its text is held in latin1 strings, where one character is one byte, so no content is ever decoded.
// Paths alone are real text.
import { chunksOf, type FileState, type Mode, MODES } from '../files/file-state.js';

export interface Hunk {
  /** Of its `@@` header, in the patch. */
  line: number;
  oldStart: number;
  newStart: number;
  /** Each starts with a space, `-` or `+`, and ends with a newline unless the file's line has none. */
  lines: string[];
  /** The patch ends before its last lines, which are taken to be blank context. */
  isCut?: boolean;
}

/**
 * The usual hunk: every line has its marker and ends in LF alone. It can be applied as one text, so its lines, which
 * take most of the time of a large stack, are split only for those who ask.
 */
export class RegularHunk implements Hunk {
  private split: string[] | undefined;

  constructor(
    readonly line: number,
    readonly oldStart: number,
    readonly newStart: number,
    readonly oldCount: number,
    readonly newCount: number,
    readonly text: string,
  ) {}

  get lines(): string[] {
    return (this.split ??= this.text.split(/(?<=\n)/));
  }
}

export interface BinaryBlock {
  kind: 'literal' | 'delta';
  data: Buffer;
}

/** What a patch does to one file. */
export interface FilePatch {
  /** Of its first header, in the patch. */
  line: number;
  /** The line after its last. */
  endLine?: number;
  /** Counts the mails of a mailbox. Each builds on those before it. */
  mail?: number;
  /** Absent when the file is created. */
  oldPath?: string;
  /** Absent when the file is deleted. */
  newPath?: string;
  /** With two paths that differ: the old file stays. */
  isCopy?: boolean;
  oldMode?: Mode;
  newMode?: Mode;
  /** Blob ids, perhaps abbreviated. */
  oldId?: string;
  newId?: string;
  hunks: Hunk[];
  /** With no block, the patch only says that the files differ. */
  binary?: { forward?: BinaryBlock; reverse?: BinaryBlock };
  /** It has no `diff --git` line. */
  isPlain?: boolean;
  /** A plain diff cannot tell a new file from an empty one that gains lines. */
  mayCreate?: boolean;
  /** If it leaves the file empty, that goes. */
  removesEmpty?: boolean;
  /** The patch as a whole was converted to CRLF, so its line ends say nothing about the file's. */
  wasConverted?: boolean;
  /** It is applied by the rules of GNU patch, and not of `git apply`. */
  isGnu?: boolean;
  /** The names that the headers leave open. The paths are a guess until applying it has set them to one of these. */
  candidates?: string[];
  /** `git apply` would not read it as it is written. */
  isLax?: boolean;
}

/** Something in a patch that is not applied, and that the user must hear of. */
export interface Omission {
  line: number;
  message: string;
  /** With this, the lines up to here are a file's part, for which git would refuse the patch. */
  endLine?: number;
  /** It may be a change that was meant, or only a quotation. */
  isChange?: boolean;
  /** A tool's remark, of which there can be thousands. */
  isRemark?: boolean;
}

/** What a patch does to one file, as whole states. A side with no path has no state. */
export interface FileChange {
  from?: string;
  to?: string;
  before?: FileState;
  after?: FileState;
  /** The file at `from` stays. */
  isCopy?: boolean;
}

/** A patch that cannot be read, or does not apply. */
export class PatchError extends Error {
  constructor(
    /** In the patch, from 1. */
    readonly line: number,
    message: string,
    readonly hint?: string,
  ) {
    super(message);
  }
}

export const CONTEXT_LINES = 3;
const BYTES_SNIFFED = 8000;

export function isBinary(content: Buffer): boolean {
  return content.subarray(0, BYTES_SNIFFED).includes(0);
}

/** A file that has no lines to merge. */
export function isOpaque(state: FileState | undefined): boolean {
  if (!state || state.mode === MODES.symlink) return state !== undefined;
  let left = BYTES_SNIFFED;
  for (const chunk of chunksOf(state)) {
    if (chunk.subarray(0, left).includes(0)) return true;
    if ((left -= chunk.length) <= 0) break;
  }
  return false;
}

/** Blank lines and lone braces are everywhere, and say nothing about where one is. */
export function isTelling(line: string): boolean {
  return /[\w\x80-\xff]/.test(line);
}

export function fromLines(lines: readonly string[]): Buffer {
  return Buffer.from(lines.join(''), 'latin1');
}

/** Each line keeps its newline. */
export function toLines(content: Buffer): string[] {
  const text = content.toString('latin1');
  const lines: string[] = [];
  for (let start = 0; start < text.length;) {
    const end = text.indexOf('\n', start) + 1 || text.length;
    lines.push(text.slice(start, end));
    start = end;
  }
  return lines;
}

export function pathsOf({ oldPath, newPath }: FilePatch): string[] {
  return (oldPath === newPath ? [oldPath] : [oldPath, newPath]).filter((each) => each !== undefined);
}

/** Every path that must be looked at to apply it. */
export function pathsReadBy(file: FilePatch): string[] {
  return file.candidates ? [...pathsOf(file), ...file.candidates] : pathsOf(file);
}

const EMPTY_BLOBS = [
  'e69de29bb2d1d6434b8b29ae775ad8c2e48c5391',
  '473a0f4c3be8a93681a267e3b1e9a7dcda1185436fe141f7749120a303721813',
];

export const isIdOfEmpty = (id: string = ''): boolean => EMPTY_BLOBS.some((each) => each.startsWith(id));

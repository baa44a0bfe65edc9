import { PatchError } from '../model.js';

const WINDOW_BYTES = 1 << 20;
const BACKSLASH = 0x5c;
const TAB_COLUMNS = 8;

/** Old archives of shell commands have an X before each line. */
function indentOf(text: string, most: number): { length: number; columns: number } {
  let [length, columns] = [0, 0];
  for (let each; columns < most && ((each = text[length]) === ' ' || each === '\t' || each === 'X'); length++)
    columns += each === '\t' ? TAB_COLUMNS - (columns % TAB_COLUMNS) : 1;
  return { length, columns };
}

/** A position among the lines of a patch. */
export class Cursor {
  /** The number of the next line, from 1. */
  line = 1;
  /** Of the next line, in the bytes. */
  offset = 0;
  /** So many columns of blanks at the start of each line are no part of it. */
  indent = 0;
  /** Something was read that `git apply` would refuse. */
  isLax = false;
  private current: string;
  /** Whole lines, from the offset `start`. Binary data is read from the bytes, so little of it is made a string. */
  private text = '';
  private start = 0;
  private readonly windowBytes: number;

  constructor(readonly bytes: Buffer) {
    this.windowBytes = bytes.length > WINDOW_BYTES && bytes.includes('GIT binary patch') ? WINDOW_BYTES : bytes.length;
    this.current = this.lineAt(0);
  }

  get isAtEnd(): boolean {
    return this.current === '';
  }

  /** A coming line as it is, or `''` past the end. */
  raw(ahead: number = 0): string {
    let { offset, current } = this;
    for (; ahead > 0; ahead--) current = this.lineAt((offset += current.length));
    if (this.indent === 0) return current;
    return current.slice(indentOf(current, this.indent).length) || (current && '\n');
  }

  /** Takes the indent of the next line for that of those to come. */
  measureIndent(): void {
    this.indent = indentOf(this.current, Infinity).columns;
  }

  /** The next line of a hunk. An editor may have taken the newline off the last. */
  whole(wasConverted: boolean): string {
    const text = wasConverted ? this.peek() : this.raw();
    return text.endsWith('\n') ? text : `${text}\n`;
  }

  /** Passes over a line of a hunk, and gives this text for it: without its newline, if the patch says it has none. */
  takeAs(text: string): string {
    this.skip();
    // GNU patch does not see an indented remark.
    if (this.current[0] !== '\\') return text;
    this.skip();
    return text.slice(0, -1);
  }

  /** The next line without its line end. */
  peek(): string {
    const text = this.raw();
    const end = text.endsWith('\n') ? text.length - 1 : text.length;
    return text.slice(0, text[end - 1] === '\r' ? end - 1 : end);
  }

  take(): string {
    const text = this.peek();
    this.skip();
    return text;
  }

  skip(): void {
    if (this.current !== '') this.jump(this.offset + this.current.length, 1);
  }

  /** Passes over so many lines, which end at this offset. */
  jump(offset: number, lines: number): void {
    this.line += lines;
    this.current = this.lineAt((this.offset = offset));
  }

  /** Takes the lines of a hunk with these counts, if it is a regular one and lies in the window. */
  takeRegularHunk(oldCount: number, newCount: number): string | undefined {
    const { text, start } = this;
    const offset = this.offset - start;
    let [end, lines] = [offset, 0];
    for (; oldCount > 0 || newCount > 0; lines++) {
      const marker = text[end];
      end = text.indexOf('\n', end) + 1;
      if (end === 0 || (marker !== ' ' && marker !== '+' && marker !== '-')) return undefined;
      if (marker !== '+') oldCount--;
      if (marker !== '-') newCount--;
    }
    const body = text.slice(offset, end);
    const lacksNewline = this.bytes[start + end] === BACKSLASH;
    if (oldCount < 0 || newCount < 0 || lines === 0 || lacksNewline || body.includes('\r')) return undefined;
    this.jump(start + end, lines);
    return body;
  }

  fault(message: string, hint?: string): PatchError {
    return new PatchError(this.isAtEnd ? this.line - 1 : this.line, message, hint);
  }

  private lineAt(offset: number): string {
    const { bytes } = this;
    if (offset >= bytes.length) return '';
    if (offset < this.start || offset >= this.start + this.text.length) {
      this.text = bytes.toString('latin1', offset, bytes.indexOf('\n', offset + this.windowBytes) + 1 || bytes.length);
      this.start = offset;
    }
    const from = offset - this.start;
    return this.text.slice(from, this.text.indexOf('\n', from) + 1 || this.text.length);
  }
}

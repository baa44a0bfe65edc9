import { PatchError } from '../model.js';

const WINDOW_BYTES = 1 << 20;
const BACKSLASH = 0x5c;

/** A position among the lines of a patch. */
export class Cursor {
  /** The number of the next line, from 1. */
  line = 1;
  /** Of the next line, in the bytes. */
  offset = 0;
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
    return current;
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

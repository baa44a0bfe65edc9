import { PatchError } from '../model.js';

/** A position among the lines of a patch. */
export class Cursor {
  /** The number of the next line, from 1. */
  line = 1;
  private offset = 0;
  private current: string;

  constructor(private readonly text: string) {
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
    if (this.current === '') return;
    this.line++;
    this.current = this.lineAt((this.offset += this.current.length));
  }

  /** Takes the lines of a hunk with these counts, if it is a regular one. */
  takeRegularHunk(oldCount: number, newCount: number): string | undefined {
    const { text, offset } = this;
    let [end, lines] = [offset, 0];
    for (; oldCount > 0 || newCount > 0; lines++) {
      const marker = text[end];
      end = text.indexOf('\n', end) + 1;
      if (end === 0 || (marker !== ' ' && marker !== '+' && marker !== '-')) return undefined;
      if (marker !== '+') oldCount--;
      if (marker !== '-') newCount--;
    }
    const body = text.slice(offset, end);
    if (oldCount < 0 || newCount < 0 || lines === 0 || text[end] === '\\' || body.includes('\r')) return undefined;
    this.line += lines;
    this.current = this.lineAt((this.offset = end));
    return body;
  }

  fault(message: string, hint?: string): PatchError {
    return new PatchError(this.isAtEnd ? this.line - 1 : this.line, message, hint);
  }

  private lineAt(offset: number): string {
    return this.text.slice(offset, this.text.indexOf('\n', offset) + 1 || this.text.length);
  }
}

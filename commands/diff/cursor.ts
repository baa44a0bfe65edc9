import { PatchError } from './model.js';

/** A position among the lines of a patch. */
export class Cursor {
  private index = 0;

  /** @param lines Each with its newline. */
  constructor(private readonly lines: readonly string[]) {}

  /** The number of the next line, from 1. */
  get line(): number {
    return this.index + 1;
  }

  get isAtEnd(): boolean {
    return this.index >= this.lines.length;
  }

  /** A coming line as it is, or `''` past the end. */
  raw(ahead: number = 0): string {
    return this.lines[this.index + ahead] ?? '';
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
    this.index++;
  }

  fault(message: string, hint?: string): PatchError {
    return new PatchError(Math.min(this.line, this.lines.length), message, hint);
  }
}

// The lines of a file while hunks are applied to it. Lines that no hunk touches are never copied, only referred to.

/** More arguments than this to one `splice` could overflow the stack. */
const MOST_SPLICED = 10_000;

export class Image {
  private readonly text: string;
  /** Where each original line starts, and last the end of the text. */
  private readonly starts: number[] = [0];
  private readonly written: string[] = [];
  /** For each line, its index among the original ones, or the complement (`~`) of its index among the written. */
  private readonly lines: number[] = [];

  constructor(private readonly content: Buffer) {
    this.text = content.toString('latin1');
    for (let end = 0; end < content.length;) {
      end = this.text.indexOf('\n', end) + 1 || content.length;
      this.lines.push(this.starts.push(end) - 2);
    }
  }

  get length(): number {
    return this.lines.length;
  }

  /** With its line end. Nothing past either end of the file. */
  at(index: number): string | undefined {
    const line = this.lines[index];
    if (line === undefined) return undefined;
    return line < 0 ? this.written[~line] : this.text.slice(this.starts[line], this.starts[line + 1]);
  }

  isWritten(index: number): boolean {
    return this.lines[index]! < 0;
  }

  replace(index: number, count: number, texts: readonly string[]): void {
    const added = texts.map((text) => ~(this.written.push(text) - 1));
    this.lines.splice(index, count, ...added.slice(0, MOST_SPLICED));
    for (let done = MOST_SPLICED; done < added.length; done += MOST_SPLICED) {
      this.lines.splice(index + done, 0, ...added.slice(done, done + MOST_SPLICED));
    }
  }

  toBuffer(): Buffer {
    const { lines, starts } = this;
    const pieces: Buffer[] = [];
    for (let first = 0, next = 1; first < lines.length; first = next++) {
      const isWritten = this.isWritten(first);
      while (next < lines.length && (isWritten ? this.isWritten(next) : lines[next] === lines[next - 1]! + 1)) next++;
      const texts = isWritten ? lines.slice(first, next).map((line) => this.written[~line]) : undefined;
      pieces.push(
        texts
          ? Buffer.from(texts.join(''), 'latin1')
          : this.content.subarray(starts[lines[first]!], starts[lines[next - 1]! + 1]),
      );
    }
    return Buffer.concat(pieces);
  }
}

// The lines of a file while hunks are applied to it, as runs of lines that lie elsewhere. One patch hands its runs to
// the next, so a stack copies a file's bytes only for the versions that somebody reads.
import { type FileState, inPieces, type Mode } from '../common/file-state.js';
import { LineIndex } from './line-index.js';
import { fromLines } from './model.js';

interface Source {
  text(from: number, to: number): string;
  bytes(from: number, to: number): Buffer;
}

interface Run {
  readonly source: Source;
  readonly from: number;
  readonly length: number;
}

const runsOfState = new WeakMap<FileState, readonly Run[]>();

function wholeOf(content: Buffer): Run {
  const source = new LineIndex(content);
  return { source, from: 0, length: source.length };
}

export class Image {
  length = 0;
  private readonly runs: Run[];
  private readonly written = new Set<Source>();
  /** A written line without a newline runs into the next, if there is one. */
  private hasOpenLine = false;
  /** The run that was looked at last, and the line at which it starts. */
  private run = 0;
  private start = 0;

  constructor(state: FileState) {
    this.runs = [...(runsOfState.get(state) ?? [wholeOf(state.content)])];
    for (const { length } of this.runs) this.length += length;
  }

  /** With its line end. Nothing past either end of the file. */
  at(index: number): string | undefined {
    if (index < 0 || index >= this.length) return undefined;
    const { source, from } = this.seek(index);
    return source.text(from + index - this.start, from + index - this.start + 1);
  }

  /** Whether exactly these lines stand at `index`, and no hunk of this patch has written any of them. */
  has(index: number, lines: readonly string[]): boolean {
    for (let done = 0; done < lines.length;) {
      const { source, from, length } = this.seek(index + done);
      const skipped = index + done - this.start;
      const count = Math.min(length - skipped, lines.length - done);
      const wanted = count === lines.length ? lines : lines.slice(done, done + count);
      if (this.written.has(source) || source.text(from + skipped, from + skipped + count) !== wanted.join(''))
        return false;
      done += count;
    }
    return true;
  }

  isWritten(index: number): boolean {
    return this.written.has(this.seek(index).source);
  }

  replace(index: number, count: number, texts: readonly string[]): void {
    const source: Source = {
      text: (from, to) => (to - from === 1 ? texts[from]! : texts.slice(from, to).join('')),
      bytes: (from, to) => fromLines(texts.slice(from, to)),
    };
    this.hasOpenLine ||=
      texts.some((text) => text[text.length - 1] !== '\n') ||
      (index === this.length && this.at(index - 1)?.endsWith('\n') === false);
    this.written.add(source);
    this.splitAt(index + count);
    const first = this.splitAt(index);
    let end = first;
    for (let left = count; left > 0;) left -= this.runs[end++]!.length;
    this.runs.splice(first, end - first, { source, from: 0, length: texts.length });
    this.length += texts.length - count;
    [this.run, this.start] = [first, index];
  }

  toState(mode: Mode): FileState {
    const runs = this.runs.filter(({ length }) => length > 0);
    const state = inPieces(mode, () => runs.map(({ source, from, length }) => source.bytes(from, from + length)));
    if (!this.hasOpenLine) runsOfState.set(state, runs);
    return state;
  }

  private seek(index: number): Run {
    while (index < this.start) this.start -= this.runs[--this.run]!.length;
    while (index >= this.start + this.runs[this.run]!.length) this.start += this.runs[this.run++]!.length;
    return this.runs[this.run]!;
  }

  /** Makes a run start at this line, and gives that run's index. */
  private splitAt(index: number): number {
    if (index >= this.length) return this.runs.length;
    const { source, from, length } = this.seek(index);
    const head = index - this.start;
    if (head === 0) return this.run;
    this.runs.splice(this.run, 1, { source, from, length: head }, { source, from: from + head, length: length - head });
    return this.run + 1;
  }
}

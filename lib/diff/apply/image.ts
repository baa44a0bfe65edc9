// The lines of a file while hunks are applied to it, as runs of lines that lie elsewhere. One patch hands its runs to
// the next, so a stack copies a file's bytes only for the versions that somebody reads.
import { type FileState, type Mode, PiecedFile, sizeOf } from '../../files/file-state.js';
import { LineIndex } from '../line-index.js';
import { fromLines } from '../model.js';

interface Source {
  text(from: number, to: number): string;
  bytes(from: number, to: number): Buffer;
  size(from: number, to: number): number;
}

interface Run {
  readonly source: Source;
  readonly from: number;
  readonly length: number;
}

/** At `index`, once the splices before it are made, `count` lines give way to others. */
export interface Splice {
  readonly index: number;
  readonly count: number;
  readonly added: () => Buffer;
}

/** Each version keeps a list of its runs. Past this many, it costs less to start again from one copy of the bytes. */
const MOST_RUNS = 512;

const origins = new WeakMap<FileState, { former: FileState; splices: readonly Splice[]; runs: readonly Run[] }>();

/** Nothing unless hunks have made the one state straight from the other. */
export function splicesBetween(
  former: FileState | undefined,
  state: FileState | undefined,
): readonly Splice[] | undefined {
  const origin = state && origins.get(state);
  return origin?.former === former ? origin?.splices : undefined;
}

function* bytesOf(runs: readonly Run[]): Generator<Buffer> {
  for (const { source, from, length } of runs) yield source.bytes(from, from + length);
}

/** Made here, so that the state does not hold on to its image. */
const fileOf = (mode: Mode, runs: readonly Run[], size: number): FileState =>
  new PiecedFile(mode, () => bytesOf(runs), size);

function wholeOf(content: Buffer): Run {
  const source = new LineIndex(content);
  return { source, from: 0, length: source.length };
}

export class Image {
  length = 0;
  private size: number;
  private readonly runs: Run[];
  private readonly splices: Splice[] = [];
  private readonly written = new Set<Source>();
  /** A written line without a newline runs into the next, if there is one. */
  private hasOpenLine = false;
  /** The run that was looked at last, and the line at which it starts. */
  private run = 0;
  private start = 0;

  constructor(private readonly former: FileState) {
    const runs = origins.get(former)?.runs;
    this.runs = runs && runs.length <= MOST_RUNS ? [...runs] : [wholeOf(former.content)];
    this.size = sizeOf(former);
    for (const { length } of this.runs) this.length += length;
  }

  /** With its line end. Nothing past either end of the file. */
  at(index: number): string | undefined {
    if (index < 0 || index >= this.length) return undefined;
    const { source, from } = this.seek(index);
    return source.text(from + index - this.start, from + index - this.start + 1);
  }

  /** The text of these lines. Nothing if they are not all there, or a hunk of this patch has written one. */
  unwritten(index: number, count: number): string | undefined {
    if (index < 0 || index + count > this.length) return undefined;
    let text = '';
    for (const end = index + count; index < end;) {
      const { source, from, length } = this.seek(index);
      if (this.written.has(source)) return undefined;
      const taken = Math.min(this.start + length, end) - index;
      text += source.text(from + index - this.start, from + index - this.start + taken);
      index += taken;
    }
    return text;
  }

  isWritten(index: number): boolean {
    return this.written.has(this.seek(index).source);
  }

  replace(index: number, count: number, texts: readonly string[]): void {
    const source: Source = {
      text: (from, to) => texts.slice(from, to).join(''),
      bytes: (from, to) => fromLines(texts.slice(from, to)),
      size: (from, to) => texts.slice(from, to).reduce((size, { length }) => size + length, 0),
    };
    this.hasOpenLine ||= texts.some((text) => !text.endsWith('\n'));
    this.splice(index, count, { source, from: 0, length: texts.length });
  }

  /** As `replace`, with `length` whole lines in one text. */
  replaceWithText(index: number, count: number, text: string, length: number): void {
    this.splice(index, count, { source: new LineIndex(Buffer.from(text, 'latin1'), length), from: 0, length });
  }

  /** Gives a newline to each line that lacks one and is not the last. */
  closeLines(): void {
    for (let index = 0; this.hasOpenLine && index < this.length - 1; index++)
      if (!this.at(index)!.endsWith('\n')) this.replace(index, 1, [`${this.at(index)}\n`]);
  }

  toState(mode: Mode): FileState {
    const runs = this.runs.filter(({ length }) => length > 0);
    const state = fileOf(mode, runs, this.size);
    if (!this.hasOpenLine) origins.set(state, { former: this.former, splices: this.splices, runs });
    return state;
  }

  private splice(index: number, count: number, run: Run): void {
    this.hasOpenLine ||= index === this.length && this.at(index - 1)?.endsWith('\n') === false;
    this.written.add(run.source);
    this.splitAt(index + count);
    const first = this.splitAt(index);
    let end = first;
    for (let left = count; left > 0;) left -= this.runs[end++]!.length;
    for (const { source, from, length } of this.runs.splice(first, end - first, run))
      this.size -= source.size(from, from + length);
    this.size += run.source.size(0, run.length);
    this.splices.push({ index, count, added: run.source.bytes.bind(run.source, 0, run.length) });
    this.length += run.length - count;
    this.run = first;
    this.start = index;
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

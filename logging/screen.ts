// Standard error as log lines and progress bars share it: the bars are lifted off, the line is written, and the bars
// are drawn again below it.
import type { OutputStream } from './terminal-text.js';

const FRAME_MILLISECONDS = 80;
const MOST_BARS = 8;

/** Gives one line of at most `width` characters. */
export type Bar = (width: number) => string;

export class Screen {
  private readonly bars = new Set<Bar>();
  private linesDrawn = 0;
  private lastDraw = 0;
  private suspensions = 0;
  private lineIsOpen = false;
  private isPainting = false;
  private stopAnimating: (() => void) | undefined;

  constructor(private readonly streams: { readonly stdout: OutputStream; readonly stderr: OutputStream }) {}

  write(text: string): void {
    this.streams.stderr.write(text);
    this.draw();
  }

  add(bar: Bar): void {
    this.bars.add(bar);
    this.stopAnimating ??= this.animate();
    this.draw();
  }

  remove(bar: Bar): void {
    if (!this.bars.delete(bar)) return;
    if (this.bars.size === 0) this.close();
    else this.draw();
  }

  /** For work that never lets a timer fire. */
  drawIfDue(): void {
    if (Date.now() - this.lastDraw >= FRAME_MILLISECONDS) this.draw();
  }

  /** Keeps the bars away while a prompt or a child process has the terminal. */
  async suspend<Result>(work: () => Promise<Result>): Promise<Result> {
    this.erase();
    this.suspensions++;
    try {
      return await work();
    } finally {
      this.suspensions--;
      this.lineIsOpen = false;
      this.draw();
    }
  }

  close(): void {
    this.erase();
    this.bars.clear();
    this.stopAnimating?.();
    this.stopAnimating = undefined;
  }

  private animate(): () => void {
    const timer = setInterval(() => this.drawIfDue(), FRAME_MILLISECONDS).unref();
    const terminals = [...new Set([this.streams.stdout, this.streams.stderr])].filter(({ isTTY }) => isTTY);
    const releases = terminals.map((stream) => this.intercept(stream));
    return () => {
      clearInterval(timer);
      for (const release of releases) release();
      this.lineIsOpen = false;
    };
  }

  /** Whatever else is written to the terminal has to lift the bars off too. Gives the function that ends this. */
  private intercept(stream: OutputStream): () => void {
    // eslint-disable-next-line @typescript-eslint/unbound-method -- it is put back as it was
    const original = stream.write;
    stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
      if (!this.isPainting && chunk.length > 0) {
        this.erase();
        this.lineIsOpen = chunk.at(-1) !== '\n' && chunk.at(-1) !== 0x0a;
      }
      return Reflect.apply(original, stream, [chunk, ...rest]) as boolean;
    };
    return () => (stream.write = original);
  }

  private paint(text: string): void {
    this.isPainting = true;
    this.streams.stderr.write(text);
    this.isPainting = false;
  }

  private eraseSequence(): string {
    return this.linesDrawn > 0 ? `\x1b[${this.linesDrawn}A\r\x1b[J` : '';
  }

  private erase(): void {
    if (this.linesDrawn > 0) this.paint(this.eraseSequence());
    this.linesDrawn = 0;
  }

  private draw(): void {
    if (this.bars.size === 0 || this.suspensions > 0 || this.lineIsOpen) return;
    const { stderr } = this.streams;
    const lines = [...this.bars].slice(0, MOST_BARS).map((bar) => `${bar((stderr.columns || 80) - 1)}\n`);
    // Wrapping is off meanwhile: wide characters could otherwise make a bar take two rows.
    this.paint(`${this.eraseSequence()}\x1b[?7l${lines.join('')}\x1b[?7h`);
    this.linesDrawn = lines.length;
    this.lastDraw = Date.now();
  }
}

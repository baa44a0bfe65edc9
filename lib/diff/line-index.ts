// Finds the lines of a large buffer by number, without making a string of it or listing them all.

/** Newlines are counted for each block, and looked for one by one only within a block. */
const BLOCK_BYTES = 512;
const NEAR_LINES = 8;
const NEWLINE = 0x0a;

/** How many newlines lie before each block, and last how many there are. */
function countByBlock(content: Buffer): number[] {
  const words = new DataView(content.buffer, content.byteOffset, content.length);
  const counts = [0];
  let [count, offset] = [0, 0];
  for (; offset + BLOCK_BYTES <= content.length; counts.push(count)) {
    // Four bytes at a time: each newline becomes a zero byte, each zero byte a 1, and the multiplication adds them up.
    for (const end = offset + BLOCK_BYTES; offset < end; offset += 4) {
      const word = words.getInt32(offset, true) ^ 0x0a0a0a0a;
      const ones = (~(((word & 0x7f7f7f7f) + 0x7f7f7f7f) | word) >>> 7) & 0x01010101;
      count += Math.imul(ones, 0x01010101) >>> 24;
    }
  }
  for (; offset < content.length; offset++) if (content[offset] === NEWLINE) count++;
  return [...counts, count];
}

export const countNewlines = (content: Buffer): number => countByBlock(content).at(-1)!;

export class LineIndex {
  readonly length: number;
  private counts: number[] | undefined;
  /** The line that was found last, and its offset. */
  private known = 0;
  private offset = 0;

  /** @param length How many lines there are, if that is known. */
  constructor(
    private readonly content: Buffer,
    length?: number,
  ) {
    const isOpen = content.length > 0 && content[content.length - 1] !== NEWLINE;
    this.length = length ?? (this.counts = countByBlock(content)).at(-1)! + (isOpen ? 1 : 0);
  }

  /** As latin1, with their line ends. */
  text(from: number, to: number): string {
    return this.content.toString('latin1', this.startOf(from), this.startOf(to));
  }

  bytes(from: number, to: number): Buffer {
    return to - from === this.length ? this.content : this.content.subarray(this.startOf(from), this.startOf(to));
  }

  size(from: number, to: number): number {
    const start = this.startOf(from);
    return this.startOf(to) - start;
  }

  private startOf(index: number): number {
    const { content } = this;
    if (index <= 0) return 0;
    if (index >= this.length) return content.length;
    if (index < this.known || index > this.known + NEAR_LINES) {
      const counts = (this.counts ??= countByBlock(content));
      let low = 0;
      let high = counts.length - 1;
      while (high - low > 1) {
        const middle = (low + high) >> 1;
        if (counts[middle]! < index) low = middle;
        else high = middle;
      }
      this.known = counts[low]!;
      this.offset = low * BLOCK_BYTES;
    }
    let { known, offset } = this;
    while (known < index) if (content[offset++] === NEWLINE) known++;
    this.known = known;
    return (this.offset = offset);
  }
}

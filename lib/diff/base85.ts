// git's base 85, in lines. It works on bytes and by tables, since one file may have millions of lines.

const DIGITS = Buffer.from('0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz!#$%&()*+-;<=>?@^_`{|}~');
/** A line's first letter gives its byte count: the digit A is 1, and z is 52. */
const LENGTH_BIAS = 9;
export const LINE_BYTES = 52;
const [NEWLINE, RETURN] = [0x0a, 0x0d];
/** Any other byte makes its group too large. */
const VALUES = new Float64Array(256).fill(Infinity);
DIGITS.forEach((digit, value) => (VALUES[digit] = value));

export const encodedLength = (bytes: number): number => 2 * Math.ceil(bytes / LINE_BYTES) + 5 * Math.ceil(bytes / 4);

export function encodeInto(bytes: Buffer, target: Buffer, at: number): void {
  for (let offset = 0; offset < bytes.length; target[at++] = NEWLINE) {
    const end = Math.min(offset + LINE_BYTES, bytes.length);
    target[at++] = DIGITS[end - offset + LENGTH_BIAS]!;
    for (; offset < end; at += 5) {
      let value = 0;
      for (const last = offset + 4; offset < last; offset++) value = (value << 8) | (offset < end ? bytes[offset]! : 0);
      for (let place = 4; place >= 0; place--) {
        const rest = ((value >>> 0) / 85) >>> 0;
        target[at + place] = DIGITS[(value - Math.imul(rest, 85)) | 0]!;
        value = rest;
      }
    }
  }
}

export interface Decoded {
  bytes: Buffer;
  lines: number;
  /** The offset of the first line that is not base 85. */
  end: number;
}

/** The offset of the next line, if one ends here. */
function pastLineEnd(text: Buffer, at: number): number | undefined {
  if (text[at] === RETURN) at++;
  return at === text.length ? at : text[at] === NEWLINE ? at + 1 : undefined;
}

/** Of the line at this offset, by its first letter. */
function byteCount(text: Buffer, at: number): number {
  const count = VALUES[text[at] ?? 0]! - LENGTH_BIAS;
  return count >= 1 && count <= LINE_BYTES ? count | 0 : 0;
}

const nextLine = (text: Buffer, at: number, count: number): number | undefined =>
  count === 0 ? undefined : pastLineEnd(text, at + 1 + 5 * ((count + 3) >> 2));

/** As many lines as are sound. */
export function decode(text: Buffer, start: number): Decoded {
  let size = 0;
  for (let at: number | undefined = start, count; at !== undefined; at = nextLine(text, at, count))
    size += count = byteCount(text, at);
  // The last group is written whole.
  const bytes = Buffer.allocUnsafe(size + 3);
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let [filled, lines, end] = [0, 0, start];
  for (; ; lines++) {
    const count = byteCount(text, end);
    const next = nextLine(text, end, count);
    let isSound = next !== undefined;
    for (let at = end + 1, done = 0; isSound && done < count; done += 4) {
      let value = 0;
      for (const last = at + 5; at < last; at++) value = value * 85 + VALUES[text[at]!]!;
      isSound = value <= 0xffffffff;
      words.setUint32(filled + done, value);
    }
    if (!isSound) return { bytes: bytes.subarray(0, filled), lines, end };
    filled += count;
    end = next!;
  }
}

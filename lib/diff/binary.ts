// git's binary patches: zlib, then base 85, holding either the whole file or a delta against the old one.
import { deflateSync, inflateSync } from 'node:zlib';
import { LARGEST_CONTENT } from '../files/file-state.js';
import { type BinaryBlock, PatchError } from './model.js';
import type { Cursor } from './parse/cursor.js';

const DIGITS = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz!#$%&()*+-;<=>?@^_`{|}~';
/** A line's first letter gives its byte count, from 1. */
const LENGTHS = DIGITS.slice(10, 62);

function decodeLine(text: string): Buffer | undefined {
  const length = LENGTHS.indexOf(text[0]!) + 1;
  const groups = Math.ceil(length / 4);
  if (length === 0 || text.length !== 1 + groups * 5) return undefined;
  const bytes = Buffer.alloc(groups * 4);
  for (let group = 0; group < groups; group++) {
    let value = 0;
    for (let index = 1 + group * 5; index < 6 + group * 5; index++) {
      const digit = DIGITS.indexOf(text[index]!);
      value = digit < 0 ? Infinity : value * 85 + digit;
    }
    if (value > 0xffffffff) return undefined;
    bytes.writeUInt32BE(value, group * 4);
  }
  return bytes.subarray(0, length);
}

export function readBinaryBlock(cursor: Cursor): BinaryBlock | undefined {
  const { line } = cursor;
  const [, kind, digits] = /^(literal|delta) (\d+)$/.exec(cursor.peek()) ?? [];
  if (kind === undefined) return undefined;
  const size = Number(digits);
  if (size > LARGEST_CONTENT) throw cursor.fault(`this binary data is over the limit of ${LARGEST_CONTENT >> 20} MiB.`);
  const pieces: Buffer[] = [];
  for (cursor.skip(); cursor.peek() !== ''; cursor.skip()) {
    const piece = decodeLine(cursor.peek());
    if (!piece) throw cursor.fault('this line of binary data is damaged.');
    pieces.push(piece);
  }
  cursor.skip();
  try {
    const data = inflateSync(Buffer.concat(pieces), { maxOutputLength: size + 1 });
    if (data.length === size) return { kind: kind as BinaryBlock['kind'], data };
  } catch {
    // Reported below, like data of the wrong size.
  }
  throw new PatchError(line, 'this binary data is damaged.', 'Export the patch again with `git diff --binary`.');
}

export function formatLiteral(content: Buffer): string {
  const packed = deflateSync(content);
  let text = `literal ${content.length}\n`;
  for (let start = 0; start < packed.length; start += LENGTHS.length) {
    const piece = packed.subarray(start, start + LENGTHS.length);
    const padded = Buffer.concat([piece], Math.ceil(piece.length / 4) * 4);
    text += LENGTHS[piece.length - 1];
    for (let offset = 0; offset < padded.length; offset += 4) {
      for (let power = 4; power >= 0; power--)
        text += DIGITS[Math.floor(padded.readUInt32BE(offset) / 85 ** power) % 85];
    }
    text += '\n';
  }
  return `${text}\n`;
}

/** A delta has two sizes, then instructions to copy from `source` or to insert. Nothing when it does not fit. */
export function applyDelta(source: Buffer, delta: Buffer): Buffer | undefined {
  let offset = 0;
  const next = (): number => delta[offset++] ?? 0;
  const readSize = (): number => {
    let size = 0;
    for (let scale = 1, byte = 0x80; byte & 0x80; scale *= 128) size += ((byte = next()) & 0x7f) * scale;
    return size;
  };
  /** The bits of `present` tell which bytes of the number follow. */
  const readSparse = (present: number): number =>
    [0, 1, 2, 3].reduce((value, byte) => (present & (1 << byte) ? value + next() * 256 ** byte : value), 0);

  const [sourceSize, resultSize] = [readSize(), readSize()];
  if (sourceSize !== source.length || !(resultSize <= LARGEST_CONTENT)) return undefined;
  const result = Buffer.alloc(resultSize);
  let filled = 0;
  while (offset < delta.length) {
    const instruction = next();
    const isCopy = instruction & 0x80;
    const start = isCopy ? readSparse(instruction & 0x0f) : offset;
    const length = isCopy ? readSparse((instruction >> 4) & 0x07) || 0x10000 : instruction;
    const from = isCopy ? source : delta;
    if (length === 0 || start + length > from.length || filled + length > resultSize) return undefined;
    filled += from.copy(result, filled, start, start + length);
    if (!isCopy) offset += length;
  }
  return filled === resultSize ? result : undefined;
}

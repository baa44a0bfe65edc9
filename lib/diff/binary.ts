// git's binary patches: zlib, then base 85, holding either the whole file or a delta against the old one.
import { constants, deflateSync, inflateSync } from 'node:zlib';
import { once } from '../collections/once.js';
import { LARGEST_CONTENT } from '../files/file-state.js';
import { decode, encodedLength, encodeInto, LINE_BYTES } from './base85.js';
import { type BinaryBlock, PatchError } from './model.js';
import type { Cursor } from './parse/cursor.js';
import { joinPieces, type Piece } from './pieces.js';

/** To read back a larger literal that has just been written would take two more copies of it. */
const LARGEST_READ_BACK = 8 << 20;
/** Those literals, by their patch and their offset in it. */
const written = new WeakMap<Buffer, Map<number, { data: Buffer; lines: number; end: number }>>();

/** With room for all of its output in one chunk, zlib need not join chunks into a second copy. */
const inOneChunk = (size: number): { chunkSize: number } => ({ chunkSize: size + constants.Z_MIN_CHUNK });

function unpack(cursor: Cursor, size: number): Buffer | undefined {
  const known = written.get(cursor.bytes)?.get(cursor.offset);
  const block = known ?? decode(cursor.bytes, cursor.offset);
  cursor.jump(block.end, block.lines);
  if (cursor.peek() !== '') throw cursor.fault('this line of binary data is damaged.');
  cursor.skip();
  try {
    return 'data' in block ? block.data : inflateSync(block.bytes, { maxOutputLength: size + 1, ...inOneChunk(size) });
  } catch {
    return undefined;
  }
}

export function readBinaryBlock(cursor: Cursor): BinaryBlock | undefined {
  const { line } = cursor;
  const [, kind, digits] = /^(literal|delta) (\d+)$/.exec(cursor.peek()) ?? [];
  if (kind === undefined) return undefined;
  const size = Number(digits);
  if (size > LARGEST_CONTENT) throw cursor.fault(`this binary data is over the limit of ${LARGEST_CONTENT >> 20} MiB.`);
  cursor.skip();
  const data = unpack(cursor, size);
  if (data?.length === size) return { kind: kind as BinaryBlock['kind'], data };
  throw new PatchError(line, 'this binary data is damaged.', 'Export the patch again with `git diff --binary`.');
}

export function literalPieces(data: Buffer): Piece[] {
  // What does not shrink grows, by less than a hundredth.
  const packed = deflateSync(data, inOneChunk(Math.ceil(data.length * 1.01)));
  const [length, lines] = [encodedLength(packed.length), Math.ceil(packed.length / LINE_BYTES)];
  const copy = (patch: Buffer, at: number): void => {
    encodeInto(packed, patch, at);
    if (data.length > LARGEST_READ_BACK)
      once(written, patch, () => new Map()).set(at, { data, lines, end: at + length });
  };
  return [`literal ${data.length}\n`, { length, copy }, '\n'];
}

export const formatLiteral = (content: Buffer): string => joinPieces(literalPieces(content)).toString('latin1');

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

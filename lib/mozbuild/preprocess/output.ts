// What the preprocessor has written. It is kept as bytes, outside the heap, which the largest output would fill.
import { UserError } from 'mach-forge';

const PIECE_LENGTH = 1 << 20;

type Encode = (text: string) => Buffer;

const utf8: Encode = (text) => Buffer.from(text);
const utf16: Encode = (text) => Buffer.from(text, 'utf16le');

const oneByte =
  (encoding: string, beyond: RegExp): Encode =>
  (text) => {
    const [character] = beyond.exec(text) ?? [];
    if (character) throw new UserError(`The output has ${character}, which ${encoding} cannot hold.`);
    return Buffer.from(text, 'latin1');
  };

/** By Python's names for them. */
function encoderFor(encoding: string): { encode: Encode; isMarked?: boolean } {
  switch (encoding.toLowerCase().replace(/[-_]/g, '')) {
    case 'utf8':
      return { encode: utf8 };
    case 'utf8sig':
      return { encode: utf8, isMarked: true };
    case 'utf16':
      return { encode: utf16, isMarked: true };
    case 'utf16le':
      return { encode: utf16 };
    case 'utf16be':
      return { encode: (text) => utf16(text).swap16() };
    case 'ascii':
      return { encode: oneByte(encoding, /[\u{80}-\u{10ffff}]/u) };
    case 'latin1':
    case 'iso88591':
      return { encode: oneByte(encoding, /[\u{100}-\u{10ffff}]/u) };
    default:
      throw new UserError(`There is no encoding ${encoding} here.`, {
        hint: 'It is one of: utf-8, utf-8-sig, utf-16, utf-16-le, utf-16-be, latin-1, ascii.',
      });
  }
}

export class Output {
  /** In characters. */
  length = 0;
  /** In UTF-8. Each ends where a line does, so it can be decoded by itself. */
  private readonly pieces: Buffer[] = [];
  private rest = '';

  add(line: string): void {
    this.length += line.length;
    this.rest += line;
    if (this.rest.length < PIECE_LENGTH) return;
    this.pieces.push(utf8(this.rest));
    this.rest = '';
  }

  toBytes(encoding: string = 'utf-8'): Buffer {
    const { encode, isMarked } = encoderFor(encoding);
    const pieces = encode === utf8 ? this.pieces : this.pieces.map((piece) => encode(piece.toString()));
    return Buffer.concat([encode(isMarked ? '\ufeff' : ''), ...pieces, encode(this.rest)]);
  }

  toString(): string {
    return this.pieces.join('') + this.rest;
  }
}

import { UserError } from './errors.js';

type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be';

const BYTE_ORDER_MARK = '\ufeff';

function encodingOf(bytes: Uint8Array): Encoding {
  const [first, second] = bytes;
  // Without a mark, UTF-16 shows by the zero byte in its first character, which is ASCII in every format read here.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return 'utf-8';
}

function toBytes(text: string, encoding: Encoding): Buffer {
  if (encoding === 'utf-8') return Buffer.from(text);
  const bytes = Buffer.from(text, 'utf16le');
  return encoding === 'utf-16le' ? bytes : bytes.swap16();
}

function toText(bytes: Uint8Array, encoding: Encoding): string {
  const copy = Buffer.from(bytes);
  if (encoding === 'utf-8') return copy.toString();
  const pairs = copy.subarray(0, copy.length - (copy.length % 2));
  return (encoding === 'utf-16le' ? pairs : pairs.swap16()).toString('utf16le');
}

/**
 * Reads the bytes of a file that a person saved: UTF-8 or UTF-16, with or without a byte-order mark. Line ends are
 * kept. Any other encoding is a `UserError` that names `file` and the line.
 *
 * @example
 * decodeText(Buffer.from('\ufeffname = é', 'utf16le'), 'machrc'); // 'name = é'
 */
export function decodeText(bytes: Uint8Array, file: string): string {
  const encoding = encodingOf(bytes);
  const text = toText(bytes, encoding);
  if (text.includes('\0') || !toBytes(text, encoding).equals(bytes)) {
    const line = text.slice(0, text.search(/[\0\ufffd]|$/)).split('\n').length;
    throw new UserError(`${file}:${line}: the text is neither UTF-8 nor UTF-16.`, {
      hint: 'It may be in a legacy code page such as Windows-1252. Save the file as UTF-8.',
    });
  }
  return text.startsWith(BYTE_ORDER_MARK) ? text.slice(1) : text;
}

/**
 * Encodes `text` the way `original` is encoded, so that an edit leaves the rest of a file's bytes alone.
 *
 * @example
 * fs.writeFileSync(file, encodeLike(bytes, decodeText(bytes, file).replace('old', 'new')));
 */
export function encodeLike(original: Uint8Array, text: string): Buffer {
  const encoding = encodingOf(original);
  const marked = toText(original.subarray(0, 4), encoding).startsWith(BYTE_ORDER_MARK);
  return toBytes(marked ? BYTE_ORDER_MARK + text : text, encoding);
}

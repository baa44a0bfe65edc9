import { UserError } from 'mach-forge';

/** By Python's names for them. */
export function encode(text: string, encoding: string): Buffer {
  const name = encoding.toLowerCase().replace(/[-_]/g, '');
  if (name === 'utf8' || name === 'utf8sig') return Buffer.from(name === 'utf8' ? text : `\ufeff${text}`);
  if (name === 'utf16' || name === 'utf16le') return Buffer.from(name === 'utf16' ? `\ufeff${text}` : text, 'utf16le');
  if (name === 'utf16be') return Buffer.from(text, 'utf16le').swap16();
  const highest = name === 'ascii' ? 0x7f : name === 'latin1' || name === 'iso88591' ? 0xff : undefined;
  if (highest === undefined)
    throw new UserError(`There is no encoding ${encoding} here.`, {
      hint: 'It is one of: utf-8, utf-8-sig, utf-16, utf-16-le, utf-16-be, latin-1, ascii.',
    });
  for (const character of text)
    if (character.codePointAt(0)! > highest)
      throw new UserError(`The output has ${character}, which ${encoding} cannot hold.`);
  return Buffer.from(text, 'latin1');
}

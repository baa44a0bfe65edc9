import fs from 'node:fs';
import path from 'node:path';

export const CHECKOUT = path.resolve(__dirname, '..', '..');

/** Content, or `{ link }` for a symlink, `{ executable }` for a script, and `null` to remove. */
export type Files = Record<string, string | Buffer | null | { link: string } | { executable: string | Buffer }>;

export function write(directory: string, files: Files) {
  for (const [name, content] of Object.entries(files)) {
    const file = path.join(directory, name);
    if (content === null) {
      fs.rmSync(file, { recursive: true });
      continue;
    }
    fs.mkdirSync(path.dirname(file), { recursive: true });
    if (typeof content === 'string' || Buffer.isBuffer(content)) fs.writeFileSync(file, content);
    else if ('link' in content) fs.symlinkSync(content.link, file);
    else fs.writeFileSync(file, content.executable, { mode: 0o755 });
  }
  return directory;
}

/** Its name has a space and an accent, so that every test also tries such paths. */
export function directoryWith(files: Files = {}) {
  const directory = fs.mkdtempSync(path.join(process.env.SCRATCH, 'é dir '));
  fs.chmodSync(directory, 0o755);
  return write(directory, files);
}

export const read = (...parts: string[]) => fs.readFileSync(path.join(...parts), 'utf8');

/** Every file, symlink and directory below, but for .git. */
export function snapshot(directory: string, { times = false } = {}, prefix = ''): Record<string, string> {
  const entries = fs.readdirSync(path.join(directory, prefix)).filter((name) => name !== '.git');
  return Object.assign(
    {},
    ...entries.map((name) => {
      const file = path.join(directory, prefix, name);
      const stats = fs.lstatSync(file);
      if (stats.isDirectory())
        return { [`${prefix}${name}/`]: '', ...snapshot(directory, { times }, `${prefix}${name}/`) };
      const content = stats.isSymbolicLink()
        ? `-> ${fs.readlinkSync(file)}`
        : `${stats.mode & 0o100 ? 'x' : '-'} ${fs.readFileSync(file, 'latin1')}`;
      return { [prefix + name]: times ? `${stats.mtimeMs} ${content}` : content };
    }),
  );
}

/** The same text as editors on other systems save it. */
export const SAVED_AS: Record<string, (text: string) => Buffer> = {
  'UTF-8 with a mark': (text) => Buffer.from(`\ufeff${text}`),
  CRLF: (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
  'UTF-16LE with CRLF': (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'UTF-16LE without a mark': (text) => Buffer.from(text, 'utf16le'),
};

import { gzipSync } from 'node:zlib';
import { Header } from 'tar/header';

/** A tar archive with exactly these entries, however wrong they are. */
export function tarOf(entries: { path: string; content?: string | Buffer; [field: string]: unknown }[]) {
  const blocks = entries.flatMap(({ content = '', ...fields }) => {
    const [block, body] = [Buffer.alloc(512), Buffer.from(content)];
    new Header({ type: 'File', mode: 0o644, size: body.length, mtime: new Date(0), ...fields }).encode(block);
    return [block, body, Buffer.alloc(-body.length & 511)];
  });
  return Buffer.concat([...blocks, Buffer.alloc(1024)]);
}

export const releaseOf = (files: Record<string, string | Buffer>, top = 'lib') =>
  gzipSync(tarOf(Object.entries(files).map(([name, content]) => ({ path: `${top}/${name}`, content }))));

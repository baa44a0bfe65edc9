import { Parser } from 'tar/parse';
import type { ReadEntry } from 'tar/read-entry';
import { MODES } from '../files/file-state.js';
import { ArchiveError, type Entry, isSetId } from './entries.js';

const FILE_TYPES = ['File', 'OldFile', 'ContiguousFile'];

export async function* tarEntries(chunks: AsyncIterable<Buffer>, source: string): AsyncGenerator<Entry | Buffer> {
  const ready: (Entry | Buffer)[] = [];
  let problem: string | undefined;
  let isWhole = false;
  const refuse = ({ path, type }: ReadEntry): void =>
    void (problem ??= `${path.slice(0, 300)} is of the type ${type}, which git cannot hold`);
  const take = (entry: ReadEntry): void => {
    const { path, type, size, mode = 0, linkpath = '' } = entry;
    if (FILE_TYPES.includes(type)) {
      ready.push({
        kind: 'file',
        path,
        size,
        mode: mode & 0o100 ? MODES.executable : MODES.file,
        hasSetId: isSetId(mode),
      });
      entry.on('data', (chunk) => ready.push(chunk));
      return;
    }
    const target = Buffer.from(linkpath);
    if (type === 'SymbolicLink') ready.push({ kind: 'file', path, size: target.length, mode: MODES.symlink }, target);
    else if (type === 'Link') ready.push({ kind: 'link', path, target: linkpath });
    else if (type === 'Directory' || type === 'GNUDumpDir') ready.push({ kind: 'directory', path });
    else refuse(entry);
    entry.resume();
  };
  // The parser works as it is written to, so what each chunk holds is ready before the next is read.
  const parser = new Parser({ strict: true, brotli: false, onReadEntry: take });
  parser.on('ignoredEntry', refuse);
  parser.on('nullBlock', () => (isWhole = true));
  parser.on('entry', () => (isWhole = false));
  parser.on('error', ({ message }: Error) => (problem ??= `this is no tar archive, or a damaged one (${message})`));

  for await (const chunk of chunks) {
    parser.write(chunk);
    yield* ready.splice(0);
    if (problem) throw new ArchiveError(source, problem);
  }
  if (!isWhole) throw new ArchiveError(source, 'this is no tar archive, or it is cut short');
}

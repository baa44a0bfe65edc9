import { crc32 } from 'node:zlib';
import { openPromise } from 'yauzl';
import { MODES, toMode } from '../files/file-state.js';
import { ArchiveError, type Entry, isSetId } from './entries.js';

export async function* zipEntries(file: string, onRead: (bytes: number) => void): AsyncGenerator<Entry | Buffer, void> {
  // Info-ZIP writes UTF-8 names without saying so, and the library would read them as code page 437.
  const archive = await openPromise(file, { decodeStrings: false });
  for await (const entry of archive.eachEntry()) {
    const path = entry.fileNameRaw.toString().replaceAll('\\', '/');
    if (path.endsWith('/')) {
      yield { kind: 'directory', path };
      continue;
    }
    yield {
      kind: 'file',
      path,
      size: entry.uncompressedSize,
      mode: toMode(entry.externalFileAttributes >>> 16) ?? MODES.file,
      hasSetId: isSetId(entry.externalFileAttributes >>> 16),
    };
    let checksum = 0;
    for await (const chunk of (await archive.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
      checksum = crc32(chunk, checksum);
      yield chunk;
    }
    if (checksum !== entry.crc32) throw new ArchiveError(file, `${path} is damaged`);
    onRead(entry.compressedSize);
  }
}

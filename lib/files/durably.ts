// Making files outlast a power cut.
import fs from 'node:fs';

/** What Windows, and some file systems, answer for a directory or a file that is read-only. */
const UNABLE = ['EPERM', 'EISDIR', 'EINVAL', 'ENOTSUP', 'EACCES', 'ENOENT', 'ENOTDIR'];

/** Of a file, its content. Of a directory, its names. One that is gone is passed over. */
export function flush(file: string): void {
  let descriptor: number | undefined;
  try {
    descriptor = fs.openSync(file, process.platform === 'win32' ? 'r+' : 'r');
    fs.fsyncSync(descriptor);
  } catch (error) {
    if (!UNABLE.includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}

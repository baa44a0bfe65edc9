// A build's outputs can be made again, so they need no transaction. But each arrives whole, and by a rename, which also
// keeps it from being written through a symlink into the source.
import fs from 'node:fs';
import path from 'node:path';

/** @param make Creates the file under the name that it is given. */
export function replaceFile(file: string, make: (temporary: string) => void): void {
  const temporary = path.join(path.dirname(file), `.forge-${process.pid}`);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  try {
    make(temporary);
    fs.renameSync(temporary, file);
  } catch (error) {
    fs.rmSync(temporary, { force: true });
    throw error;
  }
}

export function writeOutput(file: string, content: string | Buffer): void {
  const stats = fs.statSync(file, { throwIfNoEntry: false });
  // A device or a pipe, and anything in /dev, must be written to and not replaced.
  if (stats && ((!stats.isFile() && !stats.isDirectory()) || path.dirname(file) === '/dev'))
    fs.writeFileSync(file, content);
  else replaceFile(file, (temporary) => fs.writeFileSync(temporary, content));
}

// A build's outputs can be made again, so they need no transaction. But each arrives whole, and by a rename, which also
// keeps it from being written through a symlink into the source.
import fs from 'node:fs';
import path from 'node:path';
import { UserError } from 'mach-forge';
import { lstatIfPresent } from '../files/file-state.js';
import { rename } from '../files/platform.js';

/** A killed run may leave this as a symlink to a source, and in a container the next has the same process id. */
const TEMPORARY = `.forge-${process.pid}-${Math.random().toString(36).slice(2)}`;

/** Throws if writing an output would replace an input, by whatever name it goes. */
export function protectInputs(outputs: readonly string[], inputs: Iterable<string>): void {
  const files = outputs.filter((each) => lstatIfPresent(each)?.isFile());
  if (files.length === 0) return;
  const read = new Set([...inputs].filter((each) => fs.existsSync(each)).map((each) => fs.realpathSync.native(each)));
  const lost = files.find((each) => read.has(fs.realpathSync.native(each)));
  if (lost !== undefined) throw new UserError(`${lost} is an input too, and would be lost.`);
}

/** @param make Creates the file under the name that it is given. */
export function replaceFile(file: string, make: (temporary: string) => void): void {
  const temporary = path.join(path.dirname(file), TEMPORARY);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  try {
    make(temporary);
    rename(temporary, file);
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

export type Outcome = 'created' | 'updated' | 'unchanged';

/** Leaves a file alone that has this content, since its time decides what else is made again. */
export function updateOutput(file: string, content: string | Buffer, dryRun: boolean = false): Outcome {
  const stats = lstatIfPresent(file);
  if (stats?.isFile() && fs.readFileSync(file).equals(Buffer.from(content))) return 'unchanged';
  if (!dryRun) writeOutput(file, content);
  return stats ? 'updated' : 'created';
}

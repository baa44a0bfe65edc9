// Where the file systems of Windows and macOS differ from Linux's.
import fs from 'node:fs';
import path from 'node:path';

const HELD_OPEN = ['EPERM', 'EACCES', 'EBUSY'];
const PAUSES_MILLISECONDS = [10, 40, 150, 400, 1400];
const SURELY_SHORT = 300;
const DEVICE = /^(con|prn|aux|nul|com[1-9]|lpt[1-9]) *(\.|$)/i;

/** Windows refuses a rename while a virus scanner or an indexer has the file open, as it may just after a write. */
export function rename(from: string, to: string): void {
  for (const pause of process.platform === 'win32' ? PAUSES_MILLISECONDS : []) {
    try {
      return fs.renameSync(from, to);
    } catch (error) {
      if (!HELD_OPEN.includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
  fs.renameSync(from, to);
}

/** As `rename`, of a file or a directory, also to another file system. There it arrives whole, and then leaves. */
export function relocate(from: string, to: string): void {
  try {
    rename(from, to);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EXDEV') throw error;
    const copy = `${to}.arriving`;
    fs.rmSync(copy, { recursive: true, force: true });
    fs.cpSync(from, copy, { recursive: true, verbatimSymlinks: true, preserveTimestamps: true });
    rename(copy, to);
    fs.rmSync(from, { recursive: true });
  }
}

/** Windows would refuse such a path, or take it for a device, a hidden stream or another file. */
export function isUnfitForWindows(treePath: string): boolean {
  return treePath.split('/').some((part) => /[<>:"\\|?*]|[. ]$/.test(part) || DEVICE.test(part));
}

/** Each system has a limit of its own on a whole path, so it is asked. */
export function isTooLong(file: string): boolean {
  try {
    if (file.length > SURELY_SHORT) fs.lstatSync(file, { throwIfNoEntry: false });
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ENAMETOOLONG';
  }
}

/**
 * Whether the file that answers to this name has it in other letter case. It must count as absent, or a change from
 * `README` to `Readme` would find the new file there already, and only delete the old.
 */
export function isSpeltOtherwise(file: string): boolean {
  if (process.platform === 'linux') return false;
  try {
    const [asked, found] = [path.basename(file), path.basename(fs.realpathSync.native(file))];
    return asked !== found && asked.toLowerCase() === found.toLowerCase() && !fs.lstatSync(file).isSymbolicLink();
  } catch {
    // What is wrong with the file shows when it is read.
    return false;
  }
}

// Patches that are stored compressed.
import { spawnSync } from 'node:child_process';
import { gunzipSync, gzipSync } from 'node:zlib';
import { type CommandContext, UserError } from 'mach-forge';
import { PatchError } from '../../diff/model.js';
import { LARGEST_CONTENT } from '../../files/file-state.js';
import { findOnPath, MissingProgram } from '../../process/programs.js';

const KINDS = [
  { program: 'gzip', suffix: '.gz', start: /^1f8b08/ },
  // "BZh" alone could open a description.
  { program: 'bzip2', suffix: '.bz2', start: /^425a683\d(314159265359|177245385090)/ },
  { program: 'xz', suffix: '.xz', start: /^fd377a585a00/ },
  { program: 'zstd', suffix: '.zst', start: /^28b52ffd/ },
] as const;
const GZIP_SYSTEM_BYTE = 9;
const UNIX = 3;
/** Options in these would change what the programs write. */
const OPTION_VARIABLES = /^(BZIP2?|XZ_(OPT|DEFAULTS)|ZSTD_\w+)$/;

export const tooLarge = (): PatchError =>
  new PatchError(1, `the patch is over the limit of ${LARGEST_CONTENT >> 20} MiB.`, 'Split it.');

function throughProgram(name: string, args: readonly string[], input: Buffer): Buffer {
  const env = Object.fromEntries(Object.entries(process.env).filter(([key]) => !OPTION_VARIABLES.test(key)));
  // Windows would look in the working directory first.
  const program = process.platform === 'win32' ? findOnPath({ env } as CommandContext, name, ['.exe']) : name;
  if (program === undefined) throw new MissingProgram(name, 'ENOENT');
  const options = { input, env, maxBuffer: LARGEST_CONTENT, windowsHide: true };
  const { error, status, stdout, stderr } = spawnSync(program, args, options);
  const { code } = (error ?? {}) as NodeJS.ErrnoException;
  if (code === 'ENOBUFS') throw tooLarge();
  if (code === 'ENOENT' || code === 'EACCES') throw new MissingProgram(name, code);
  if (status !== 0) throw new UserError(stderr?.toString().trim().split('\n')[0] || `${name} has failed.`);
  return stdout;
}

/** By what the bytes start with. Plain ones are given back. */
export function decompressed(bytes: Buffer): Buffer {
  const head = bytes.toString('hex', 0, 10);
  const program = KINDS.find(({ start }) => start.test(head))?.program;
  if (program === undefined) return bytes;
  try {
    if (program !== 'gzip') return throughProgram(program, ['-d', '-c'], bytes);
    return gunzipSync(bytes, { maxOutputLength: LARGEST_CONTENT, chunkSize: 1 << 16 });
  } catch (error) {
    if (error instanceof PatchError || error instanceof MissingProgram) throw error;
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ERR_BUFFER_TOO_LARGE') throw tooLarge();
    throw new PatchError(1, `the patch cannot be decompressed: ${message}`, 'The file is damaged. Restore it.');
  }
}

/** What a patch file of this name holds for this text. The same text gives the same bytes. */
export function compressedFor(name: string, bytes: Buffer): Buffer {
  const program = KINDS.find(({ suffix }) => name.endsWith(suffix))?.program;
  if (program === undefined) return bytes;
  if (program === 'gzip') return gzipSync(bytes, { level: 9 }).fill(UNIX, GZIP_SYSTEM_BYTE, GZIP_SYSTEM_BYTE + 1);
  return throughProgram(program, program === 'bzip2' ? ['-c'] : ['-c', '-T1'], bytes);
}

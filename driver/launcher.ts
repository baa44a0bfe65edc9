// The `forge` executable. Compiling the framework's JavaScript is the largest single cost of a short run, so this
// keeps V8's bytecode for it in the user's cache. (Node 22 can do that by itself; Node 20 cannot.)
import fs from 'node:fs';
import path from 'node:path';
import { Script } from 'node:vm';
import { crc32 } from 'node:zlib';
import { entryFile } from '../base/entries.js';
import { writeAtomically } from '../base/files.js';
import { userDirectory } from './places.js';

const file = entryFile('framework');
const code = fs.readFileSync(file);
const cacheFile = path.join(
  userDirectory('cache', 'forge', process.env),
  'bytecode',
  `${process.version}-${process.arch}-${crc32(path.dirname(file))}`,
);

/** V8 trusts what it is given, so a checksum of the code and its bytecode stands in front of the file. */
function checksumOf(saved: Buffer): number {
  return crc32(saved.subarray(4), crc32(code));
}

function readBytecode(): Buffer | undefined {
  try {
    const bytes = fs.readFileSync(cacheFile);
    return bytes.readUInt32BE() === checksumOf(bytes) ? bytes.subarray(4) : undefined;
  } catch {
    return undefined;
  }
}

/** At the end of a run, when V8 has compiled the functions that a run uses. */
function saveBytecode(script: Script): void {
  try {
    const bytes = Buffer.concat([Buffer.alloc(4), script.createCachedData()]);
    bytes.writeUInt32BE(checksumOf(bytes));
    writeAtomically(cacheFile, bytes);
  } catch {
    // The next run compiles again.
  }
}

const cachedData = readBytecode();
const source = `(function (module, require, __filename, __dirname) {${code.toString()}\n})`;
const script = new Script(source, { filename: file, cachedData });
if (!cachedData || script.cachedDataRejected) process.once('exit', () => saveBytecode(script));

const framework = { id: file, filename: file, exports: {}, loaded: true } as NodeJS.Module;
(script.runInThisContext() as (...scope: unknown[]) => void)(framework, require, file, path.dirname(file));
require.cache[file] = framework;
(framework.exports as { main(): void }).main();

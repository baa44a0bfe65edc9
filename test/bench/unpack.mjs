// The memory that unpacking a large archive takes, in forge and all that it starts. It reads /proc, so it needs Linux.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { Header } from 'tar/header';

const SMALL_FILES = 100_000;
const SMALL_BYTES = 8192;
const LARGE_BYTES = 256 << 20;

/** Random bytes do not shrink, so the archive is as large as its content: a little over 1 GB. */
function* archive() {
  const header = (path, size) => {
    const block = Buffer.alloc(512);
    new Header({ path, size, type: 'File', mode: 0o644, mtime: new Date(0) }).encode(block);
    return block;
  };
  for (let index = 0; index < SMALL_FILES; index++)
    yield Buffer.concat([header(`top/${index % 100}/${index % 47}/${index}`, SMALL_BYTES), randomBytes(SMALL_BYTES)]);
  yield header('top/large', LARGE_BYTES);
  for (let done = 0; done < LARGE_BYTES; done += 1 << 20) yield randomBytes(1 << 20);
  yield Buffer.alloc(1024);
}

function kilobytesOfTree(pid) {
  try {
    const children = fs.readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean);
    const status = fs.readFileSync(`/proc/${pid}/status`, 'utf8');
    const parent = /^PPid:\s*(\d+)/m.exec(status)[1];
    // Between fork and exec, a child only shares its parent's pages.
    if (fs.readFileSync(`/proc/${pid}/cmdline`).equals(fs.readFileSync(`/proc/${parent}/cmdline`))) return 0;
    return children.reduce((sum, child) => sum + kilobytesOfTree(child), Number(/^VmRSS:\s*(\d+)/m.exec(status)[1]));
  } catch {
    return 0;
  }
}

async function watch(file, args, cwd) {
  const [start, child] = [performance.now(), spawn(file, args, { cwd, stdio: 'ignore' })];
  let peak = 0;
  const timer = setInterval(() => (peak = Math.max(peak, kilobytesOfTree(child.pid))), 20);
  const exitCode = await new Promise((resolve) => child.on('close', resolve));
  clearInterval(timer);
  if (exitCode !== 0 || peak === 0)
    throw new Error(`${args.join(' ')} ended with ${exitCode}, and was seen to use ${peak} kB.`);
  return { seconds: (performance.now() - start) / 1000, megabytes: (peak * 1024) / 1e6 };
}

export async function unpack({ at, forge }) {
  if (process.platform !== 'linux') return {};
  for (const name of ['unpack', 'by-hand']) fs.mkdirSync(at(name));
  await pipeline(archive, createGzip({ level: 1 }), fs.createWriteStream(at('source.tgz')));
  fs.writeFileSync(at('unpack', 'forge.json'), JSON.stringify({ upstream: { url: at('source.tgz'), version: '1' } }));
  const peer = await watch(
    'sh',
    ['-c', 'tar -xf ../source.tgz && git init && git add --all && git commit -m x'],
    at('by-hand'),
  );
  const ours = await watch(process.execPath, [forge, 'download'], at('unpack'));
  console.log(`\nUnpacking ${(fs.statSync(at('source.tgz')).size / 1e9).toFixed(2)} GB, in ${SMALL_FILES + 1} files`);
  for (const [name, { seconds, megabytes }] of Object.entries({
    'tar, git add and git commit': peer,
    'forge download': ours,
  }))
    console.log(
      `${name.padEnd(38)}${(seconds / peer.seconds).toFixed(2).padStart(7)}${seconds.toFixed(0).padStart(7)}s${megabytes.toFixed(0).padStart(6)} MB`,
    );
  for (const name of ['unpack', 'by-hand', 'source.tgz']) fs.rmSync(at(name), { recursive: true });
  return { 'unpacking 1 GB in under 300 MB': ours.megabytes < 300 };
}

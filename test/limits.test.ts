// The limits of docs/limits.md that are cheap to reach, and that no other test does.
import { Command, CommandProvider } from 'mach-forge';
import { runCommand } from 'mach-forge/testing';
import { directoryWith, type Files } from './support/files.js';
import { CONFIG, creating, failing } from './support/forks.js';
import { FORGE, run } from './support/programs.js';
import { serve } from './support/server.js';

/** In a process of its own, so that a limit that is lost fails one test and takes nothing else down. */
const capped = (files: Files, command: string) =>
  run(process.execPath, ['--max-old-space-size=256', FORGE, ...command.split(' ')], {
    cwd: directoryWith({ 'forge.json': CONFIG, ...files }),
    timeout: 30_000,
    killSignal: 'SIGKILL',
  });

function expectRefusal({ exitCode, stdout, stderr }, message: RegExp) {
  expect(stdout + stderr).toMatch(message);
  expect(stderr).not.toMatch(/^ +at /m);
  expect(exitCode).toBeGreaterThan(0);
}

const times = (length: number, make: (index: number) => unknown) => Array.from({ length }, (_, index) => make(index));
const nest = (depth: number) => '['.repeat(depth) + ']'.repeat(depth);
const includes = (depth: number) =>
  Object.fromEntries(times(depth + 1, (n) => [`f${n}`, n < depth ? `#include f${n + 1}\n` : '']));

const APPLY = 'patch apply --path . --patches p.patch';
const DUMP = 'mozbuild dump moz.build';
const GET = 'config upstream.ref';
const VERIFY = 'vendor moz.yaml --verify';
const configWith = (value: string) => ({ 'forge.json': CONFIG.replace(/}$/, `, "more": ${value} }`) });
const ALIAS_BOMB = `a0: &a0 [x]\n${times(30, (n) => `a${n + 1}: &a${n + 1} [${`*a${n},`.repeat(9)}]\n`).join('')}`;

test.each([
  ['includes 100 deep', includes(100), 'preprocess f0'],
  ['JSON 500 deep', configWith(nest(499)), `${GET} 2.0`],
])('%s: taken', (_, files, command) => {
  expect(capped(files, command).exitCode).toBe(0);
});

test.each([
  ['a name of 256 bytes', { 'p.patch': creating('n'.repeat(256), 'a') }, APPLY, /is too long/],
  ['a path of 4,097 characters', { 'p.patch': creating(`${'d/'.repeat(2048)}a`, 'a') }, APPLY, /is too long/],
  ['a long header', { 'p.patch': creating('n'.repeat(30_000), 'a') }, APPLY, /header is over 20000 bytes/],
  [
    'a huge count',
    { 'p.patch': '--- a/a\n+++ b/a\n@@ -1,99999999999 +1 @@\n-a\n+b\n' },
    APPLY,
    /ends inside this hunk/,
  ],
  ['includes 101 deep', includes(101), 'preprocess f0', /INCLUDE_LIMIT/],
  [
    'an output over 256 MiB',
    { f: `#define A ${'a'.repeat(1 << 20)}\n${'#expand [__A__]\n'.repeat(256)}` },
    'preprocess f',
    /f:257: SIZE_LIMIT/,
  ],
  [
    'a number that is doubled 40 times',
    { f: `#define A 1\n${'#define A @A@@A@\n'.repeat(40)}` },
    'preprocess -Fsubstitution f',
    /SIZE_LIMIT/,
  ],
  [
    'a moz.build that would fill the heap',
    { 'engine/moz.build': 'a\n'.repeat(8 << 20) },
    DUMP,
    /too large for Node's heap[^]*--max-old-space-size=4096/,
  ],
  ['a moz.build over 16 MiB', { 'engine/moz.build': '\n'.repeat((16 << 20) + 1) }, DUMP, /over the limit of 16 MiB/],
  ['an alias bomb', { 'moz.yaml': ALIAS_BOMB }, VERIFY, /not valid YAML.*alias/],
  ['deep YAML', { 'moz.yaml': `x: ${nest(2000)}` }, VERIFY, /nested too deeply/],
  [
    '10,000 aliases',
    { 'moz.yaml': `a: &a x\nb: [${'*a,'.repeat(10_000)}]` },
    VERIFY,
    /line 2, .* there are over 500 aliases/,
  ],
  ['JSON 501 deep', configWith(nest(500)), GET, /forge.json:1: this is nested over 500 deep/],
  [
    'a deep manifest to repair',
    { 'patches/patches.json': '['.repeat(20_000) },
    'doctor --repair-patches-manifest',
    /damaged/,
  ],
])('%s: refused', (_, files, command, message) => {
  expectRefusal(capped(files, command), message);
});

test('a download follows 10 redirects, and no more', async () => {
  const server = await serve({});
  server.faults.push(...times(20, () => ({ location: '/a.tar.gz' })));
  const cwd = directoryWith({
    'forge.json': JSON.stringify({ upstream: { url: `${server.origin}/a.tar.gz`, version: '1' } }),
  });
  const result = await runCommand(['download'], { cwd }).finally(server.close);
  expect([result, server.requests.length]).toMatchObject([failing(3, /redirect/), 11]);
});

describe("a command's own", () => {
  @CommandProvider
  class Deep {
    @Command('log', { category: 'misc', description: 'Logs a deep list.' })
    log(_, { log }) {
      log.info('deep', { list: JSON.parse(nest(20_000)) }, 'Deep');
    }

    @Command('again', { category: 'misc', description: 'Dispatches itself.' })
    again(_, { dispatch }) {
      return dispatch('again');
    }
  }
  const runDeep = (name: string) => runCommand([name], { cwd: directoryWith(), providers: [Deep] });

  test('params are cut off 64 deep', async () => {
    const { params } = (await runDeep('log')).records.find(({ action }) => action === 'deep');
    expect(JSON.stringify(params.list)).toMatch(/^\[{64}"\[too deep\]"\]{64}$/);
  });

  test('dispatches end 100 deep', async () => {
    expect(await runDeep('again')).toMatchObject(failing(1, /dispatched each other 100 deep/));
  });
});

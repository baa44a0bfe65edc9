// The limits of docs/limits.md that are cheap to reach, and that no other test does.
import fs from 'node:fs';
import { Readable } from 'node:stream';
import { Command, CommandProvider } from 'mach-forge';
import { runCommand } from 'mach-forge/testing';
import { checked } from '../lib/archive/entries.js';
import { formatLiteral } from '../lib/diff/binary.js';
import { copiesOf } from '../lib/diff/spitfire/apply.js';
import { trimmed } from '../lib/updatebot/state/records.js';
import { follow } from '../lib/vendor/draft/symlinks.js';
import { directoryWith, type Files } from './support/files.js';
import { changing, CONFIG, creating, failing, FIREFOX_CONFIG, forkWith } from './support/forks.js';
import { manifestOf } from './support/libraries.js';
import { FORGE, run } from './support/programs.js';
import { serve } from './support/server.js';

/** In a process of its own, so that a limit that is lost fails one test and takes nothing else down. */
const capped = (files: Files, command: string) =>
  run(process.execPath, ['--max-old-space-size=256', FORGE, ...command.split(' ')], {
    cwd: directoryWith({ 'forge.json': CONFIG, ...files }),
    timeout: 30_000,
    killSignal: 'SIGKILL',
  });

function expectRefusal({ exitCode, stdout, stderr }, message: RegExp, code: number) {
  expect(stdout + stderr).toMatch(message);
  expect(stderr).not.toMatch(/^ +at /m);
  expect(exitCode).toBe(code);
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
  ['a name of 256 bytes', { 'p.patch': creating('n'.repeat(256), 'a') }, APPLY, /is too long/, 6],
  ['a path of 4,097 characters', { 'p.patch': creating(`${'d/'.repeat(2048)}a`, 'a') }, APPLY, /is too long/, 6],
  ['a long header', { 'p.patch': creating('n'.repeat(30_000), 'a') }, APPLY, /header is over 20000 bytes/, 6],
  [
    'a huge count',
    { 'p.patch': '--- a/a\n+++ b/a\n@@ -1,99999999999 +1 @@\n-a\n+b\n' },
    APPLY,
    /ends inside this hunk/,
    6,
  ],
  ['includes 101 deep', includes(101), 'preprocess f0', /INCLUDE_LIMIT/, 1],
  [
    'an output over 256 MiB',
    { f: `#define A ${'a'.repeat(1 << 20)}\n${'#expand [__A__]\n'.repeat(256)}` },
    'preprocess f',
    /f:257: SIZE_LIMIT/,
    1,
  ],
  [
    'a number that is doubled 40 times',
    { f: `#define A 1\n${'#define A @A@@A@\n'.repeat(40)}` },
    'preprocess -Fsubstitution f',
    /SIZE_LIMIT/,
    1,
  ],
  [
    'a moz.build that would fill the heap',
    { 'engine/moz.build': 'a\n'.repeat(8 << 20) },
    DUMP,
    /too large for Node's heap[^]*--max-old-space-size=4096/,
    1,
  ],
  ['a moz.build over 16 MiB', { 'engine/moz.build': '\n'.repeat((16 << 20) + 1) }, DUMP, /over the limit of 16 MiB/, 1],
  ['10,000 brackets', { 'engine/moz.build': `x = ${nest(10_000)}` }, DUMP, /nested too deeply/, 1],
  ['10,000 terms', { 'engine/moz.build': `x = 1${' + 1'.repeat(10_000)}` }, DUMP, /nested too deeply/, 1],
  ['an alias bomb', { 'moz.yaml': ALIAS_BOMB }, VERIFY, /not valid YAML.*alias/, 1],
  ['an alias within its anchor', { 'moz.yaml': 'a: &a [*a]' }, VERIFY, /inside itself/, 1],
  ['deep YAML', { 'moz.yaml': `x: ${nest(2000)}` }, VERIFY, /nested too deeply/, 1],
  [
    '10,000 aliases',
    { 'moz.yaml': `a: &a x\nb: [${'*a,'.repeat(10_000)}]` },
    VERIFY,
    /line 2, .* there are over 500 aliases/,
    1,
  ],
  ['JSON 501 deep', configWith(nest(500)), GET, /forge.json:1: this is nested over 500 deep/, 2],
  [
    'a deep manifest to repair',
    { 'patches/patches.json': '['.repeat(20_000) },
    'doctor --repair-patches-manifest',
    /damaged/,
    1,
  ],
])('%s: refused', (_, files, command, message, code) => {
  expectRefusal(capped(files, command), message, code);
});

/** For input that is small enough to harm nothing. */
const inProcess = (files: Files, command: string) =>
  runCommand(command.split(' '), { cwd: directoryWith({ 'forge.json': CONFIG, ...files }) });

const mozBuild = (text: string) => ({ 'engine/moz.build': `${text}\n` });
/** Whatever it holds, it declares ten zeros. */
const binaryPatch = (zeros: number) => ({
  'p.patch': `diff --git a/n b/n
new file mode 100644
index ${'0'.repeat(40)}..cb43b5ce1342e5d73830ac8b6a37ea870fae2632
GIT binary patch
${formatLiteral(Buffer.alloc(zeros)).replace(/\d+/, '10')}`,
});
function aliased(amount: number) {
  const actions = `update-actions: [{ action: run-command, command: &a a, cwd: ., args: [${'*a,'.repeat(amount)}] }]`;
  return { LICENSE: '', 'moz.yaml': manifestOf('https://example.org/', 'v1', actions) };
}

test.each([
  ['bytes in a name', 255, (n) => ({ 'p.patch': creating('n'.repeat(n), 'a') }), APPLY, failing(6, /is too long/)],
  ['bytes of binary data that declares 10', 10, binaryPatch, APPLY, failing(6, /binary data is damaged/)],
  [
    'calls within each other',
    100,
    (n) => mozBuild(`def f(n):\n    if n > 1:\n        f(n - 1)\nf(${n})`),
    DUMP,
    failing(1, /nested over 100 deep/),
  ],
  ['bits in an int', 4096, (n) => mozBuild(`x = 0b${'1'.repeat(n)}`), DUMP, failing(1, /4096 bits/)],
  [
    'aliases of one anchor',
    99,
    aliased,
    VERIFY,
    { exitCode: 1, stdout: expect.stringMatching(/not valid YAML.*alias/) },
  ],
])('%s: %i are taken, and no more', async (_, limit, filesOf, command, refusal) => {
  expect(await inProcess(filesOf(limit), command)).toMatchObject({ exitCode: 0 });
  expect(await inProcess(filesOf(limit + 1), command)).toMatchObject(refusal);
});

test('a define of over 4,300 digits is text', async () => {
  const f = [4300, 4301].map((n) => `#define A ${'7'.padStart(n, '0')}\n#expand __A__\n`).join('');
  expect((await inProcess({ f }, 'preprocess f')).stdout).toBe(`7\n${'0'.repeat(4300)}7\n`);
});

test('a file over 256 MiB is not patched', async () => {
  const cwd = directoryWith({ a: '1\n', 'p.patch': changing('a', '1', '2') });
  fs.truncateSync(`${cwd}/a`, (256 << 20) + 1);
  expect(await runCommand(APPLY.split(' '), { cwd })).toMatchObject(failing(1, /a is over the limit of 256 MiB/));
});

test('a file over 96 MiB is not exported', async () => {
  const fork = forkWith({ a: '1\n' });
  fs.truncateSync(`${fork.engine}/a`, (96 << 20) + 1);
  expect(await fork.run('export', 'a', '-n', 'x', '-c', 'ui')).toMatchObject(failing(1, /over the limit of 96 MiB/));
});

test('an archive holds 4 GiB in a file and 64 GiB in all, its hard links too', async () => {
  const check = (size: number, ...more: object[]) => {
    const links = times(15, (n) => ({ kind: 'link', path: `l${n}`, target: 'f' }));
    return Readable.from(checked(Readable.from([{ kind: 'file', path: 'f', size }, ...links, ...more]), 'a')).toArray();
  };
  const refusal = (message: RegExp) => ({ exitCode: 3, message: expect.stringMatching(message) });
  expect(await check(2 ** 32)).toHaveLength(16);
  await expect(check(2 ** 32 + 1)).rejects.toMatchObject(refusal(/limit of 4 GiB/));
  await expect(check(2 ** 32, { kind: 'file', path: 'g', size: 1 })).rejects.toMatchObject(refusal(/limit of 64 GiB/));
});

test('a page of checksums has 32 MiB, and no more', async () => {
  const download = async (size: number) => {
    const server = await serve({ '/pub/firefox/releases/140.9.0esr/SHA256SUMS': Buffer.alloc(size) });
    const cwd = directoryWith({ 'forge.json': JSON.stringify(FIREFOX_CONFIG) });
    return runCommand(['download'], { cwd, settings: { 'download.mirror': server.origin } }).finally(server.close);
  };
  expect(await download(32 << 20)).toMatchObject(failing(3, /source\.tar\.xz cannot be fetched.*404/));
  expect(await download((32 << 20) + 1)).toMatchObject(failing(3, /SHA256SUMS .* over the limit of 32 MiB/));
});

test('a Spitfire copy takes 100,000 files, and no more', () => {
  const copy = (length: number) =>
    copiesOf(
      { line: 1, input: 'a', output: 'b' },
      times(length, (n) => `a/${n}`),
    );
  expect(copy(100_000).length).toBe(100_000);
  expect(() => copy(100_001)).toThrow('more than the limit of 100000 files');
});

test('a path is followed through 40 symlinks, and beyond them stays as it is', () => {
  const through = (links: number) =>
    follow('0', (name) => (Number(name) < links ? String(Number(name) + 1) : undefined));
  expect([through(40), through(41), follow('a', () => 'a')]).toEqual([{ path: '40' }, { path: '0' }, { path: 'a' }]);
});

test("the bot's state keeps a task's last 20 jobs, and the updates that are open", () => {
  const jobs = times(23, (key) => ({ key, fate: key === 1 ? undefined : 'landed' }));
  const kept = (task: string) => trimmed({ task, jobs, tips: [], spurious: [] }).jobs;
  expect([kept('vendoring'), kept('commit-alert')]).toEqual([[jobs[1], ...jobs.slice(3)], jobs.slice(3)]);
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

// The limits of docs/limits.md that take seconds to reach, and the large inputs that have none.
import { checked } from '../lib/archive/entries.js';
import { botWith } from './support/bots.js';
import { directoryWith, type Files, write } from './support/files.js';
import { firefoxWith } from './support/firefox.js';
import { creating, failing } from './support/forks.js';
import { manifestOf } from './support/libraries.js';
import { forge } from './support/programs.js';

const capped = (files: Files, command: string) =>
  forge(directoryWith(files), command.split(' '), { env: { NODE_OPTIONS: '--max-old-space-size=256' } });

const lines = (length: number, make: (index: number) => string) =>
  Array.from({ length }, (_, index) => `${make(index)}\n`).join('');

const APPLY = 'patch apply --path . --patches p.patch';
const LONG = 'a'.repeat(10_000_000);

test.each([
  ['a machrc with a line of 10 MB', { machrc: `[a]\nb = ${LONG}\n` }, 'settings'],
  ['100,000 settings', { machrc: `[a]\n${lines(100_000, (n) => `b${n} = 1`)}` }, 'settings'],
  [
    'a chain of 10,000 aliases',
    { machrc: `[alias]\n${lines(10_000, (n) => `a${n} = a${n + 1}`)}a10000 = commands` },
    'a0',
  ],
  [
    'a string of 10 MB in JSON',
    { 'forge.json': JSON.stringify({ upstream: { git: 'a', ref: 'b' }, LONG }) },
    'config upstream.ref',
  ],
  [
    'a string of 10 MB in moz.yaml',
    { LICENSE: '', 'moz.yaml': manifestOf('https://example.org/', 'v1').replace('A library', LONG) },
    'vendor moz.yaml --verify',
  ],
  ['a patch with a line of 20 MB', { 'p.patch': creating('a', LONG + LONG) }, APPLY],
  [
    'a patch of a million lines',
    { 'p.patch': `--- /dev/null\n+++ b/a\n@@ -0,0 +1,1000000 @@\n${'+a\n'.repeat(1e6)}` },
    APPLY,
  ],
  ['100 MiB to preprocess', { f: `#define A\n${`${LONG}\n`.repeat(11)}` }, 'preprocess f -o out'],
  ['100,000 nested conditions', { f: '#if 1\n'.repeat(100_000) + '#endif\n'.repeat(100_000) }, 'preprocess f'],
  ['a condition of 100,000 terms', { f: `#if 1${' && 1'.repeat(100_000)}\n#endif\n` }, 'preprocess f'],
])('%s fits a heap of 256 MiB', (_, files, command) => {
  expect(capped(files, command)).toMatchObject({ exitCode: 0 });
});

test('the preprocessor takes 100,000 includes, and no more', () => {
  const including = (amount: number) => capped({ f: '#include g\n'.repeat(amount), g: '' }, 'preprocess f');
  expect([including(100_000), including(100_001)]).toMatchObject([{ exitCode: 0 }, failing(1, /INCLUDE_LIMIT/)]);
});

test('an archive has 2,000,000 entries, and no more', async () => {
  function* entries() {
    for (let count = 1; count < 2_000_000; count++) yield { kind: 'directory', path: '' };
    for (const path of ['last', 'over']) yield { kind: 'file', path, size: 0 };
  }
  const files = checked(entries(), 'a');
  expect((await files.next()).value.path).toBe('last');
  await expect(files.next()).rejects.toMatchObject({
    exitCode: 3,
    problem: 'over is past the limit of 2000000 entries',
  });
});

test('lint reads a file of 16 MiB, and passes over a larger one', async () => {
  const fork = firefoxWith({});
  write(fork.engine, { 'at.ftl': 'a'.repeat(16 << 20), 'over.ftl': 'a'.repeat((16 << 20) + 1) });
  const { findings } = JSON.parse((await fork.run('lint', '--json')).stdout);
  expect(findings).toMatchObject([{ rule: 'missing-license-header', file: 'at.ftl' }]);
});

test("a bot's report cuts a commit's message and files, and the diffstat", async () => {
  const bot = botWith();
  bot.says('m'.repeat(2001), Object.fromEntries(Array.from({ length: 201 }, (_, index) => [`f${index}.c`, 'a\n'])));
  const report = bot.report(await bot.run());
  expect(report).toMatch(/^m{2000}…\n\n(A f\d+\.c\n){40}and 161 more$/m);
  expect(report).toMatch(/^```\w*\n( lib\/.* \| .*\n){200} \.\.\.\n 202 files changed/m);
});

test('a check names 1,000 failures, from lines of 300 characters', async () => {
  const check = `cat <<END\n${lines(1001, (n) => `not ok 1 - ${String(n).padEnd(300, 'x')}`)}END\nexit 1`;
  const bot = botWith({ files: { 'check.sh': check } }).use({ settings: { check: 'sh check.sh', retries: 0 } });
  await bot.after('two\n');
  const [{ failures }] = await bot.jobs();
  expect([failures.length, `not ok 1 - ${failures[0].name}`.length]).toEqual([1000, 300]);
});

// Inputs that are large, but within the limits. test/bench/sizes.mjs says how fast they are.
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { read, write } from './support/files.js';
import { failing, forkWith, numbered, withLines } from './support/forks.js';
import { forge, git, start, until } from './support/programs.js';

const binary = (size: number) => Buffer.concat([Buffer.alloc(1), randomBytes(size - 1)]);

describe('binary files', () => {
  const idsIn = ({ engine }, names: string[]) => git(engine, 'hash-object', ...names);

  test('of every length of last line, and large ones, come back from git and from forge', async () => {
    const sizes = [...Array.from({ length: 53 }, (_, index) => index + 1), 9 << 20];
    const files = Object.fromEntries(sizes.map((size) => [`b${size}`, binary(size)]));
    const names = [...Object.keys(files), 'text'];
    const fork = forkWith({ text: numbered('a') });
    write(fork.engine, files);
    await fork.exportAs('large');
    // The large part is kept, and the one after it is written again.
    fork.edit('text', { a9: 'b9' });
    await fork.ok('re-export', '1', '--files', names.join());
    const ids = idsIn(fork, names);
    await fork.ok('reset', '--yes');
    git(fork.engine, 'apply', `../patches/${fork.names()[0]}`);
    expect(idsIn(fork, names)).toBe(ids);
    await fork.ok('reset', '--yes');
    await fork.ok('import');
    expect(idsIn(fork, names)).toBe(ids);
  });

  test("are read from git's patch, beside megabytes of text, and a damaged line is named", async () => {
    const fork = forkWith({ a: numbered('a', 200_000), z: 'z\n' });
    write(fork.engine, { a: numbered('a', 200_000).replaceAll('0\n', '!\n'), b: binary(2 << 20), z: 'no newline' });
    const ids = idsIn(fork, ['a', 'b', 'z']);
    git(fork.engine, 'add', '--all');
    const patch = git(fork.engine, 'diff', '--cached', '--binary');
    git(fork.engine, 'reset', '-q', '--hard');
    const lines = patch.split('\n');
    const index = lines.indexOf('GIT binary patch') + 30_000;
    write(fork.root, { 'patches/1.patch': lines.with(index, `${lines[index].slice(0, -1)}"`).join('\n') });
    expect(await fork.run('import')).toMatchObject(failing(6, `1.patch:${index + 1}: this line of binary data`));
    write(fork.root, { 'patches/1.patch': patch });
    await fork.ok('import');
    expect(idsIn(fork, ['a', 'b', 'z'])).toBe(ids);
  });
});

test('a long queue on one file is blamed, amended and reordered in a small heap', async () => {
  const lines = numbered('a', 20_000).split(/(?<=\n)/);
  const base = lines.join('');
  const owners = new Map();
  const patches = Array.from({ length: 700 }, (_, number) => {
    const index = 3 + ((number * 7919) % 19_000);
    const name = `${String(number + 1).padStart(3, '0')}.patch`;
    const [above, old, below] = [lines[index - 1], lines[index], lines[index + 1]];
    const added = [`p${number}\n`, `q${number}\n`].slice(0, number % 3);
    lines.splice(index, 1, ...added);
    for (const line of added) owners.set(line, name);
    const body = ` ${above}-${old}${added.map((line) => `+${line}`).join('')} ${below}`;
    return [name, `--- a/f\n+++ b/f\n@@ -${index},3 +${index},${2 + added.length} @@\n${body}`];
  });
  const fork = forkWith({ f: base }, Object.fromEntries(patches));
  const blamed = () => {
    const env = { NODE_OPTIONS: '--max-old-space-size=96' };
    return JSON.parse(forge(fork.root, ['patch', 'blame', 'f', '--json'], { env }).stdout)
      .lines.map(({ patch, text }) => `${patch} ${text}\n`)
      .join('');
  };
  const expected = lines.map((line) => `${owners.get(line) ?? null} ${line}`).join('');
  expect(blamed()).toBe(expected);
  await fork.ok('import');
  expect(blamed()).toBe(expected);

  fork.edit('f', { p1: 'first\nsecond' });
  await fork.ok('re-export', '2');
  expect(fork.patch(1)).toContain('+first\n+second\n');
  await fork.ok('patch', 'reorder', '1', '--after', '700', '--yes');
  git(fork.engine, 'reset', '-q', '--hard');
  git(fork.engine, 'apply', ...fork.names().map((name) => `../patches/${name}`));
  expect(read(fork.engine, 'f')).toBe(withLines(lines.join(''), { p1: 'first\nsecond' }));
});

(process.platform === 'win32' ? test.skip : test)('a busy command ends on the first SIGTERM', async () => {
  // Each patch is looked for in all of the file, which takes many minutes in all.
  const patch = '--- a/f\n+++ b/f\n@@ -5,3 +5,3 @@\n x\n-y\n+z\n x\n';
  const patches = Array.from({ length: 3000 }, (_, index) => [`${index}.patch`, patch]);
  const fork = forkWith({ f: numbered('a', 200_000) }, Object.fromEntries(patches));
  const trace = `${fork.root}/trace`;
  const { child, ended } = start(fork.root, ['patch', 'blame', 'f'], { GIT_TRACE2: trace });
  try {
    // Once git has ended and stays quiet, forge is at its own work.
    let [last, quiet] = ['', 0];
    await until(() => {
      const now = fs.existsSync(trace) ? read(fork.root, 'trace') : '';
      [last, quiet] = [now, now === last && now.includes('cat-file') ? quiet + 1 : 0];
      return quiet > 20;
    });
    child.kill('SIGTERM');
    await until(() => child.exitCode !== null);
    expect(await ended).toMatchObject({ exitCode: 143, stdout: '' });
  } finally {
    child.kill('SIGKILL');
  }
});

test('a dry run names a file that is too large to diff', async () => {
  const fork = forkWith({ a: 'a\n' });
  write(fork.engine, { a: 'b\n', big: '' });
  fs.truncateSync(`${fork.engine}/big`, 4 * 2 ** 30);
  expect((await fork.ok('reset', '--dry-run')).stdout).toMatch(
    /^\+a\n[^]*^Binary files a\/big and \/dev\/null differ\n/m,
  );
  expect((await fork.ok('discard', 'big', '--dry-run')).stdout).toContain('Binary files a/big and /dev/null differ');
});

// What outlives `git clean`, the history's end, and a power cut.
import fs from 'node:fs';
import { directoryWith, read, snapshot, write } from '../../support/files.js';
import { copyOf, forkAt, NOTES, sabotaged } from '../../support/forks.js';
import { copiedFrom, upstreamWith } from '../../support/libraries.js';
import { describeWith, FORGE, git, output } from '../../support/programs.js';
import { cloneAt, pair, startFork } from '../../support/teams.js';

const keptTexts = async (clone) => (await clone.json('undo', '--list')).kept.map(({ copy }) => read(copy)).join('');

async function age(clone) {
  for (let round = 0; round < 11; round++) for (const line of [['reset', '-y'], ['import']]) await clone.ok(...line);
}

describe('git clean', () => {
  const places = {
    'a clone': async () => (await pair()).second,
    async 'a linked work tree'() {
      const [first, root] = [await startFork(), `${directoryWith()}/linked`];
      first.git('worktree', 'add', '-q', root);
      await cloneAt(root).ok('sync');
      return cloneAt(root);
    },
    async 'a folder of a repository'() {
      const top = directoryWith();
      write(copyOf((await startFork()).root, `${top}/the [fork]`), { '.git': null });
      cloneAt(top).git('init', '-q');
      cloneAt(top).commit();
      return cloneAt(`${top}/the [fork]`);
    },
  };

  test.each(Object.entries(places))('leaves the history of %s', async (_, open) => {
    const clone = await open();
    clone.edit('b', { b1: 'precious' });
    await clone.ok('reset', '-y');
    clone.git('clean', '-xdfq');
    expect(await keptTexts(clone)).toContain('precious');
    await clone.ok('undo');
    expect([clone.news('a'), clone.news('b')]).toEqual([['a5 one'], ['precious']]);
  });

  test('leaves a stopped rebase', async () => {
    const { second } = await pair();
    await second.change('b', { b38: 'ours' }, 'clash');
    second.commit();
    for (const line of ['config upstream.version 2', 'download -f', 'rebase']) await second.run(...line.split(' '));
    second.git('clean', '-xdfq');
    second.write({ 'engine/b': second.read('engine/b').replace(/<{7}[^]*>{7}.*/, 'both') });
    await second.ok('rebase', '--continue');
    expect(second.changes()[1]).toBe('-b38 v2 +both');
  });

  test('leaves the history of a repository that only vendors', async () => {
    const upstream = upstreamWith({ a: '1\n', LICENSE: 'MIT' });
    const tree = copiedFrom(upstream);
    upstream.commit({ a: '2\n' });
    const before = tree.state();
    await tree.ok('vendor', 'lib');
    expect(tree.state()).not.toEqual(before);
    git(tree.root, 'clean', '-xdfq');
    await tree.ok('undo');
    expect(tree.state()).toEqual(before);
  });

  test('leaves what a kill has half done, at any step', async () => {
    const { second } = await pair();
    second.edit('b', { b1: 'precious' });
    let step = 1;
    for (; ; step++) {
      const clone = cloneAt(copyOf(second.root));
      if (sabotaged(clone.root, 'kill', step, ['reset', '-y']).signal !== 'SIGKILL') break;
      clone.git('clean', '-xdfq');
      await clone.ok('config', 'name', 'x');
      if (clone.news('b').length === 0) for (let round = 0; round < 2; round++) await clone.ok('undo');
      expect([step, clone.news('a'), clone.news('b')]).toEqual([step, ['a5 one'], ['precious']]);
    }
    expect(step).toBeGreaterThan(10);
  });
});

describe('what exists nowhere else', () => {
  test.each([
    ['reverted', []],
    ['only ever staged', ['add', 'patches']],
  ])('is kept for good when it was in a patch that is %s', async (_, staging) => {
    const { second } = await pair();
    await second.change('a', { 'a5 one': 'precious' });
    if (staging.length > 0) second.git(...staging);
    second.git('reset', '-q', '--hard');
    await second.ok('import');
    await age(second);
    expect(await keptTexts(second)).toContain('+precious');
    expect((await second.ok('undo', '--list')).stdout).toMatch(
      /import +patches\/001-ui-one\.patch +\.git\/forge\/kept\//,
    );
  });

  test('includes a new patch that git clean has removed', async () => {
    const { second } = await pair();
    await second.change('b', { b1: 'precious' }, 'new');
    const patch = second.patch(1);
    second.git('clean', '-xdfq');
    expect((await second.run('sync')).stderr).toContain('forge undo --list finds a copy');
    const { kept } = await second.json('undo', '--list');
    expect(kept.map(({ file, copy }) => [file, read(copy)])).toEqual([['patches/002-ui-new.patch', patch]]);
  });

  test('includes one that was exported while another file was behind', async () => {
    const { first, second } = await pair();
    await first.change('a', { 'a5 one': 'a5 fixed' });
    first.commit();
    second.git('pull', '-q');
    await second.change('b', { b1: 'precious' }, 'new');
    for (const line of ['reset -q --hard', 'clean -xdfq']) second.git(...line.split(' '));
    await second.ok('sync');
    expect([second.news('b'), await keptTexts(second)]).toEqual([[], expect.stringContaining('+precious')]);
  });

  test('is all that is kept', async () => {
    const { first, second } = await pair();
    await first.change('a', { 'a5 one': 'a5 fixed' });
    first.commit();
    second.git('pull', '-q');
    await second.ok('sync');
    await second.change('a', { a6: 'more' });
    await second.change('b', { b6: 'more' }, 'more');
    second.commit();
    await age(second);
    expect([await keptTexts(second), fs.readdirSync(`${second.root}/.git/forge`)]).toEqual(['', ['history']]);
  });

  test('does not include a copy of the queue for each command', async () => {
    const { second } = await pair();
    second.write({ 'engine/large': 'a line of a large file\n'.repeat(20_000) });
    await second.exportAs('large');
    for (const line of ['b1', 'b11', 'b21']) await second.change('b', { [line]: 'small' }, line);
    const sizeOf = (name) => Object.values(snapshot(`${second.root}/${name}`)).join('').length;
    expect((sizeOf('.git/forge') + sizeOf(NOTES)) / sizeOf('patches')).toBeLessThan(1.2);
  });
});

describeWith('strace')('flushing', () => {
  function trace(root, ...args) {
    const log = `${directoryWith()}/log`;
    output('strace', ['-f', '-y', '-o', log, '-e', 'trace=fsync,/^(rename|unlink)', process.execPath, FORGE, ...args], {
      cwd: root,
    });
    return read(log).split('\n');
  }
  const indexOf = (calls, pattern) => calls.findIndex((line) => pattern.test(line));
  const expectInOrder = (calls, ...patterns) => {
    const indexes = patterns.map((pattern) => indexOf(calls, pattern));
    expect(indexes).toEqual([...new Set(indexes)].filter((index) => index >= 0).sort((a, b) => a - b));
  };

  test('a patch comes before the old one goes, and its directory before the end', async () => {
    const { second } = await pair();
    second.edit('a', { 'a5 one': 'a5 two' });
    expectInOrder(
      trace(second.root, 're-export', '--all'),
      /fsync.*pending\/new\/0>/,
      /rename.*one\.patch", .*old\/0"/,
      /fsync.*\/patches>/,
      /rename.*pending", .*history/,
      /fsync.*history>/,
    );
  });

  test('so does the output of patch apply', () => {
    const root = directoryWith({ 't/f': 'a\n', 'p.patch': '--- a/f\n+++ b/f\n@@ -1 +1 @@\n-a\n+b\n' });
    const calls = trace(root, 'patch', 'apply', '--path', 't', '--patches', 'p.patch');
    expectInOrder(calls, /fsync.*new\/0>/, /fsync.*\/t>/, /unlink.*(old\/0|"0")/);
  });

  test('an import flushes as much for many files as for one', async () => {
    const { second } = await pair();
    const flushes = async () => {
      await second.ok('reset', '-y');
      return trace(second.root, 'import').filter((line) => line.includes('fsync(')).length;
    };
    const few = await flushes();
    second.write(Object.fromEntries(Array.from({ length: 30 }, (_, index) => [`engine/${index}/new`, 'new\n'])));
    await second.exportAs('many');
    expect(await flushes()).toBe(few);
  });
});

test('a history in .forge joins one that has moved, with its undos', async () => {
  const { second } = await pair();
  const loose = forkAt(write(copyOf(second.root), { '.git': null }));
  for (const line of ['config name first', 'config name second', 'undo']) await loose.ok(...line.split(' '));
  copyOf(`${loose.root}/.forge/history`, `${second.root}/.forge/history`);
  second.write({ 'forge.json': read(loose.root, 'forge.json') });
  await second.ok('undo');
  expect(JSON.parse(second.read('forge.json')).name).toBeUndefined();
  expect((await second.json('undo', '--list')).commands).toMatchObject([{ command: 'sync' }]);
});

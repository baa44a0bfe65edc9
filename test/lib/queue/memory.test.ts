// Which state of the patches the engine holds, and which base.
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { directoryWith, read, write } from '../../support/files.js';
import { failing, forkAt, forkWith, NOTES, numbered } from '../../support/forks.js';
import { patchOf, upstreamWith } from '../../support/libraries.js';
import { git } from '../../support/programs.js';
import { pair, upgrade } from '../../support/teams.js';

const EXPORT = ['-n', 'x', '-c', 'ui'];

describe.each([
  ['git clean', (clone) => clone.git('clean', '-xdfq')],
  ['the loss of every note', (clone) => clone.write({ '.forge': null, '.git/forge': null, [NOTES]: null })],
])('after %s', (_, forget) => {
  test("a colleague's fix is not taken back, by any command", async () => {
    const { first, second } = await pair();
    await first.change('a', { 'a5 one': 'a5 fixed' });
    first.commit();
    forget(second);
    second.git('pull', '-q');
    for (const line of [
      ['re-export', '--all'],
      ['export-all', ...EXPORT],
      ['export', 'a', ...EXPORT],
      ['resolve', '-y'],
    ])
      await second.run(...line);
    expect(second.git('status', '--porcelain')).toBe('');
    expect((await second.ok('status')).stderr).toContain('behind the patches in 1 file. Run `forge sync`');
    await second.ok('import');
    expect(second.news('a')).toEqual(['a5 fixed']);
  });

  test('an edit on top of the older state is carried alone', async () => {
    const { first, second } = await pair();
    await first.change('a', { 'a5 one': 'a5 fixed' });
    first.commit();
    forget(second);
    second.git('pull', '-q');
    second.edit('a', { a20: 'mine' });
    expect(await second.run('re-export', '--all')).toMatchObject(failing(1, /have changed since.*\n.*forge sync/));
    await second.change('b', { b1: 'other' }, 'other');
    await second.ok('sync');
    expect(second.news('a')).toEqual(['a5 fixed', 'mine']);
  });

  test("another branch's patch is no edit", async () => {
    const { second } = await pair();
    second.git('switch', '-qc', 'topic');
    second.write({ 'engine/new': 'new\n' });
    second.edit('b', { b9: 'topic' });
    await second.exportAs('topic');
    second.commit();
    second.git('switch', '-q', '-');
    forget(second);
    expect((await second.ok('export-all', ...EXPORT)).stderr).toContain('no edits');
    await second.ok('sync');
    expect([second.news('b'), fs.existsSync(`${second.engine}/new`)]).toEqual([[], false]);
  });

  test('a plain edit is still one', async () => {
    const { second } = await pair();
    forget(second);
    await second.change('a', { 'a5 one': 'a5 mine' });
    expect(second.changes()).toEqual(['-a5 +a5 mine']);
  });

  test('a commit in the engine is still known', async () => {
    const { second } = await pair();
    forget(second);
    git(second.engine, 'commit', '-qam', 'All');
    expect(await second.run('rebase')).toMatchObject(failing(6, /was downloaded/));
  });
});

test("a deleted patch's work is no edit in an engine that git apply has patched", async () => {
  const { first, second } = await pair();
  await first.change('b', { b1: 'gone' }, 'gone');
  first.commit();
  second.git('pull', '-q');
  await second.ok('reset', '-y');
  await sleep(20);
  for (const name of second.names()) git(second.engine, 'apply', `../patches/${name}`);
  await first.ok('patch', 'delete', '2', '-y');
  first.commit();
  second.git('pull', '-q');
  await second.ok('sync');
  expect([second.news('a'), second.news('b')]).toEqual([['a5 one'], []]);
});

test.each([[{}], [{ 'engine/.git/FETCH_HEAD': null }]])(
  'a git upstream whose notes are lost is not taken for the version in the config (%j)',
  async (loss) => {
    const upstream = upstreamWith({ a: '1\n' }, 'v1');
    upstream.commit({ a: '2\n' }, 'v2');
    const fork = forkAt(
      directoryWith({ 'forge.json': JSON.stringify({ upstream: { git: upstream.url, ref: 'v1' } }) }),
    );
    await fork.ok('download');
    write(fork.root, { [NOTES]: null, ...loss });
    expect((await fork.run('verify')).exitCode).toBe(Object.keys(loss).length);
    await fork.ok('config', 'upstream.ref', 'v2');
    expect((await fork.run('verify')).stdout).toContain('asks for v2');
    await fork.ok('sync');
    expect(read(fork.engine, 'a')).toBe('2\n');
  },
);

test("an edit to a pristine engine does not replace a pulled patch's line", async () => {
  const { second } = await pair();
  await second.ok('reset', '-y');
  second.edit('a', { a5: 'mine' });
  expect(await second.run('re-export', '--all')).toMatchObject(failing(6, /changes this too, and is not applied/));
});

test.each([
  [{}, 'fixed'],
  [{ [`${NOTES}/files`]: null }, 'new'],
])('a patch that the engine lacked at an export is not taken off by a later edit (%j)', async (loss, line) => {
  const { second } = await pair();
  await second.ok('reset', '-y');
  await second.change('a', { a20: 'new' }, 'new');
  second.edit('a', { a30: 'mine' });
  second.write({ ...loss, 'patches/002-ui-new.patch': second.patch(1).replace('+new', `+${line}`) });
  await second.ok('sync');
  expect(second.news('a')).toEqual(['a5 one', line, 'mine']);
});

test('an older state that git stash brings back is no edit', async () => {
  const { first, second } = await pair();
  await first.change('a', { 'a5 one': 'a5 fixed' });
  first.commit();
  second.edit('a', { a20: 'mine' });
  git(second.engine, 'stash');
  second.git('pull', '-q');
  await second.ok('sync');
  git(second.engine, 'checkout', '.');
  git(second.engine, 'stash', 'pop');
  expect((await second.run('re-export', '--all')).exitCode).toBe(1);
  await second.ok('sync');
  await second.ok('re-export', '--all');
  expect(second.changes()).toEqual(['-a5 +a5 fixed -a20 +mine']);
});

test('a file that git has put back, and that was then edited, loses its patch with a warning', async () => {
  const { second } = await pair();
  git(second.engine, 'checkout', 'a');
  second.edit('a', { a20: 'mine' });
  expect((await second.ok('re-export', '--all')).stderr).toContain('have lost whole patches');
});

test('with no record and no git, a file that is older than its patch is in doubt', async () => {
  const patch = (line) => ({
    '1.patch': patchOf('a', numbered('a'), numbered('a').replace('a5\n', `${line}\nboth\nof\nthem\n`)),
  });
  const fork = forkWith({ a: numbered('a') }, patch('old'));
  await fork.ok('import');
  write(fork.root, { [NOTES]: null });
  fs.utimesSync(`${fork.engine}/a`, 1, 1);
  write(`${fork.root}/patches`, patch('new'));
  for (const line of ['re-export --all', 'sync', 'import --merge'])
    expect(await fork.run(...line.split(' '))).toMatchObject(failing(1, /no record[^]*engine\/a[^]*import --force/));
  await fork.ok('import', '--force');
  expect(read(fork.engine, 'a')).toContain('new');
});

describe('an engine that is off its base', () => {
  const WRITERS = [
    ['export', 'b', ...EXPORT],
    ['export-all', ...EXPORT],
    ['re-export', '--all'],
    ['resolve', '-y'],
    ['patch', 'delete', '1', '-y'],
    ['patch', 'rename', '1', 'other'],
    ['patch', 'adopt', 'theirs.patch'],
    ['rebase', '-y'],
  ];

  async function expectRefusals(clone, message) {
    clone.write({ 'theirs.patch': patchOf('c', numbered('c', 40), numbered('c', 40).replace('c2\n', '')) });
    clone.commit();
    clone.edit('b', { b31: 'more' });
    for (const line of WRITERS) expect([line, await clone.run(...line)]).toMatchObject([line, failing(6, message)]);
    const { exitCode, stdout } = await clone.run('verify', '--json');
    expect([exitCode, JSON.parse(stdout)]).toMatchObject([1, { ok: false, errors: [{ rule: 'engine-off-base' }] }]);
    expect([clone.git('status', '--porcelain'), (await clone.ok('status')).stderr]).toEqual([
      '',
      expect.stringMatching(message),
    ]);
  }

  test.each([[[]], [['--amend']]])('by a commit %j gets no patch written or vouched for', async (flags) => {
    const { second } = await pair();
    git(second.engine, 'commit', '-qam', 'All', ...flags);
    await expectRefusals(second, /HEAD is \w+, but \w+ was downloaded/);
  });

  test("by a colleague's upgrade does not either", async () => {
    const { first, second } = await pair();
    await upgrade(first);
    second.git('pull', '-q');
    await expectRefusals(second, /asks for 2, and the engine has 1/);
  });

  test('nor by another place with the same version', async () => {
    const { second } = await pair();
    await second.ok('config', 'upstream.url', 'elsewhere/{version}');
    await expectRefusals(second, /from another place/);
  });

  test('is not rebased when the version has changed too', async () => {
    const { second } = await pair();
    git(second.engine, 'commit', '-qam', 'All');
    await second.ok('config', 'upstream.version', '2');
    expect([await second.run('rebase'), second.names().length]).toMatchObject([failing(6, /git -C engine reset/), 1]);
  });

  test('is known in a checkout that forge did not download', async () => {
    const fork = forkWith(
      { a: numbered('a') },
      { series: 'x.patch\n', 'x.patch': patchOf('a', numbered('a'), numbered('a', 31)) },
    );
    await fork.ok('import');
    git(fork.engine, 'commit', '-qam', 'All');
    expect([await fork.run('rebase'), fork.names()]).toMatchObject([failing(6, /its base is/), ['x.patch']]);
  });
});

// Two branches of a fork, merged by git with forge's driver, and without it.
import { SAVED_AS, snapshot } from '../../support/files.js';
import { failing, forkAt, numbered } from '../../support/forks.js';
import { cloneAt, cloneOf, pair, upgrade } from '../../support/teams.js';

const SERIES = { 'patches/series': '# The patches\n' };

/** Each side does its work and commits, and the second pulls. */
async function merged(theirs, ours, { files = undefined, hasDriver = true, before = undefined, flags = [] } = {}) {
  const { first, second } = await pair(files);
  if (before) {
    await before(first);
    first.commit();
    second.git('pull', '-q');
    await second.ok('sync');
  }
  await theirs(first);
  await ours(second);
  for (const clone of [first, second]) clone.commit();
  if (!hasDriver) second.write({ '.git/info/attributes': '' });
  return { ...second, pulled: second.tryGit('pull', '-q', ...flags).exitCode };
}

const adding = (file, line, name) => (clone) => clone.change(file, { [line]: name }, name, '-d', `why ${name}`);
const amending = (lines) => (clone) => clone.change('a', lines);

/** What a fresh clone makes of the committed queue, which git must apply alike. */
async function inFreshClone(clone, ...files) {
  clone.commit();
  const fresh = cloneOf(clone.root);
  for (const command of ['download', 'import', 'verify']) await fresh.ok(command);
  if (!fresh.names()[0].startsWith('ui-')) expect(fresh.byGit()).toEqual(snapshot(fresh.engine));
  return files.flatMap(fresh.news);
}

describe.each([
  ['with the driver', true],
  ['without it, after sync', false],
])('%s', (_, hasDriver) => {
  async function settled(theirs, ours, options = {}) {
    const clone = await merged(theirs, ours, { ...options, hasDriver });
    expect(clone.pulled === 0).toBe(hasDriver);
    if (!hasDriver) await clone.ok('sync');
    return clone;
  }

  test('two new patches keep their rows, and a fixed order, and can be renumbered', async () => {
    const clone = await settled(adding('b', 'b1', 'zeta'), adding('c', 'c1', 'alpha'));
    const rows = () => clone.rows().map(({ filename, order, description }) => `${filename} ${order} ${description}`);
    expect(rows().slice(1)).toEqual(['002-ui-alpha.patch 2 why alpha', '002-ui-zeta.patch 2 why zeta']);
    expect((await clone.ok('sync')).stderr).toContain('forge patch renumber');
    await clone.ok('patch', 'renumber');
    expect(rows().slice(1)).toEqual(['002-ui-alpha.patch 2 why alpha', '003-ui-zeta.patch 3 why zeta']);
    expect(await inFreshClone(clone, 'b', 'c')).toEqual(['zeta', 'alpha']);
  });

  test('so they do in a series', async () => {
    const clone = await settled(adding('b', 'b1', 'zeta'), adding('c', 'c1', 'alpha'), { files: SERIES });
    expect(clone.read('patches/series')).toBe('# The patches\nui-one.patch\nui-alpha.patch\nui-zeta.patch\n');
  });

  test('two new patches of one name become one', async () => {
    const clone = await settled(adding('b', 'b1', 'fix'), adding('b', 'b20', 'fix'));
    expect([clone.names().length, await inFreshClone(clone, 'b')]).toEqual([2, ['fix', 'fix']]);
  });

  test.each([
    ['far apart', { a15: 'first' }, { a30: 'second\nand more' }, ['a5 one', 'first', 'second', 'and more']],
    ['in one hunk', { a7: 'first' }, { a3: 'second' }, ['second', 'a5 one', 'first']],
    ['side by side', { 'a5 one': 'first' }, { a6: 'second' }, ['first', 'second']],
    ['at both ends', { a1: 'first' }, { a40: 'second' }, ['first', 'a5 one', 'second']],
  ])('changes to one patch merge, %s', async (_, theirs, ours, lines) => {
    expect(await inFreshClone(await settled(amending(theirs), amending(ours)), 'a')).toEqual(lines);
  });

  test('also when an earlier patch has moved its lines', async () => {
    const clone = await settled(amending({ 'a5 one': 'one\ntwo\nthree', a22: 'first' }), amending({ a18: 'second' }), {
      before: adding('a', 'a20', 'later'),
    });
    expect(await inFreshClone(clone, 'a')).toEqual(['one', 'two', 'three', 'second', 'later', 'first']);
  });

  test('and in a rebase of the branch', async () => {
    const clone = await settled(amending({ a15: 'first' }), amending({ a30: 'second' }), { flags: ['--rebase'] });
    await clone.ok('sync');
    expect(clone.news('a')).toEqual(['a5 one', 'first', 'second']);
  });
});

test('a move on one side and a new description on the other meet in one row', async () => {
  const clone = await merged(
    (first) => first.ok('patch', 'reorder', '2', '--before', '1', '-y'),
    (second) => second.ok('patch', 'rename', '2', '-d', 'better', '-y'),
    { before: adding('b', 'b1', 'two') },
  );
  expect([clone.pulled, clone.rows()]).toMatchObject([
    0,
    [{ filename: '001-ui-two.patch', description: 'better' }, { order: 2 }],
  ]);
});

test.each(Object.entries(SAVED_AS).filter(([name]) => !name.includes('16')))(
  'a manifest in %s merges, and stays so',
  async (_, save) => {
    const before = (first) => first.write({ 'patches/patches.json': save(first.read('patches/patches.json')) });
    for (const hasDriver of [true, false]) {
      const clone = await merged(adding('b', 'b1', 'x'), adding('c', 'c1', 'y'), { before, hasDriver });
      await clone.ok('sync');
      const text = clone.read('patches/patches.json');
      expect([clone.names().length, save(text.replace(/\ufeff|\r/g, '')).toString()]).toEqual([3, text]);
    }
  },
);

describe('a patch that no longer fits', () => {
  test("a colleague's is made to", async () => {
    const clone = await merged(amending({ 'a5 one': 'a5 fixed' }), adding('a', 'a7', 'near'));
    expect([clone.pulled, (await clone.run('verify')).exitCode]).toEqual([0, 1]);
    expect(await clone.json('sync')).toMatchObject({ mended: ['patches/002-ui-near.patch'] });
    expect(await inFreshClone(clone, 'a')).toEqual(['a5 fixed', 'near']);
  });

  test('an upgrade is made to', async () => {
    const clone = await merged(upgrade, adding('b', 'b36', 'near'));
    await clone.ok('sync');
    expect([await inFreshClone(clone, 'b'), clone.rows()[1].sourceEsrVersion]).toEqual([['near', 'b38 v2'], '2']);
  });

  test('since it came to lie below one that it builds on is moved', async () => {
    const clone = await merged(
      (first) => first.change('c', { c1: 'early' }, 'early', '--order', '1', '-y'),
      adding('a', 'a5 one', 'built'),
    );
    await clone.ok('sync');
    expect(clone.names()).toEqual(['001-ui-early.patch', '002-ui-one.patch', '003-ui-built.patch']);
    expect(await inFreshClone(clone, 'a')).toEqual(['built']);
  });

  test('and cannot be, goes into the engine with markers', async () => {
    const clone = await merged(adding('b', 'b9', 'first'), adding('b', 'b9', 'second'));
    expect(await clone.run('sync')).toMatchObject(failing(6, /second.patch has conflicts/));
    clone.write({ 'engine/b': clone.read('engine/b').replace(/<{7}[^]*>{7}.*/, 'both') });
    await clone.ok('resolve', '-y');
    expect(await inFreshClone(clone, 'b')).toEqual(['both']);
  });
});

test('a hunk that a merge moves onto a block which looks the same is found, and put right', async () => {
  const block = (name) => `${name}\n${numbered('same', 9)}`;
  const clone = await merged(
    (first) => first.change('twins', { top: `top\n${numbered('more', 10).trimEnd()}` }, 'above'),
    (second) => {
      second.write({ 'engine/twins': second.read('engine/twins').replace(/(second[^]*)same5/, '$1mine') });
      return second.exportAs('below');
    },
    {
      before: (first) => (
        first.write({ 'engine/twins': `top\n${numbered('x', 5)}${block('first')}${block('second')}` }),
        first.exportAs('twins')
      ),
    },
  );
  expect((await clone.ok('import')).stderr).toContain('only look like');
  expect(await clone.run('verify')).toMatchObject({ exitCode: 1, stdout: expect.stringContaining('patch-misplaced') });
  await clone.ok('sync');
  expect((await inFreshClone(clone, 'twins')).join()).toMatch(
    /more10.*first,same1,same2,same3,same4,same5.*second.*mine/,
  );
});

test('a patch that one side turns off in a series, and the other renames, is a conflict', async () => {
  const off = (first) => first.write({ 'patches/series': '# The patches\n# ui-one.patch\n' });
  const clone = await merged(off, (second) => second.ok('patch', 'rename', '1', 'other', '-y'), { files: SERIES });
  expect([clone.pulled, (await clone.ok('sync')).stderr]).toEqual([
    1,
    expect.stringMatching(/check them:\n +the line of ui-one/),
  ]);
});

describe('markers', () => {
  const clash = () => merged(amending({ 'a5 one': 'first', a30: 'far' }), amending({ 'a5 one': 'second' }));
  const COMMANDS =
    'status,next,verify,doctor,import,import --merge,import --continue,rebase,resolve -y,re-export --all,export-all -n x -c ui,patch list,patch blame a,patch delete 1 -y'.split(
      ',',
    );

  test.each([
    ['a patch', clash],
    ['the manifest', () => merged(adding('b', 'b1', 'x'), adding('c', 'c1', 'y'), { hasDriver: false })],
    ['a series', () => merged(adding('b', 'b1', 'x'), adding('c', 'c1', 'y'), { hasDriver: false, files: SERIES })],
  ])('in %s are named by every command', async (_, conflicted) => {
    const clone = await conflicted();
    const before = snapshot(`${clone.root}/patches`);
    for (const line of COMMANDS) {
      const { stdout, stderr } = await forkAt(clone.root, { settings: { 'patch.merge_driver': 'false' } }).run(
        ...line.split(' '),
      );
      expect([line, stdout + stderr]).toEqual([line, expect.stringMatching(/patches\/\S+:\d+:.* conflict marker/)]);
    }
    expect(snapshot(`${clone.root}/patches`)).toEqual(before);
  });

  test('between two files of a patch are not passed over', async () => {
    const { second } = await pair();
    second.write({ 'patches/001-ui-one.patch': `<<<<<<< HEAD\n=======\n>>>>>>> topic\n${second.patch(0)}` });
    expect(await second.run('verify')).toMatchObject({
      exitCode: 1,
      stdout: expect.stringContaining('conflict marker'),
    });
  });

  test.each([
    ['in a merge', () => {}],
    ['that were added', (clone) => clone.git('add', '-A')],
    ['that were committed', (clone) => clone.commit()],
  ])('%s move from the diff to the engine, until resolve', async (_, then) => {
    const clone = await clash();
    then(clone);
    expect(await clone.run('sync')).toMatchObject(failing(6, /has conflicts[^]*forge resolve/));
    expect(clone.patch(0)).not.toContain('<<<');
    expect(clone.read('engine/a')).toMatch(/<{7} ours\nsecond\n\|{7}.*\na5 one\n={7}\nfirst\n>{7} theirs\n[^]*far/);
    for (const line of ['verify', 'sync', 'resolve -y', 're-export --all'])
      expect((await clone.run(...line.split(' '))).exitCode).not.toBe(0);
    expect((await clone.json('next')).steps[0].command).toBe('forge resolve');
    clone.write({ 'engine/a': clone.read('engine/a').replace(/<{7}[^]*>{7}.*/, 'both') });
    await clone.ok('resolve', '-y');
    expect(await inFreshClone(clone, 'a')).toEqual(['both', 'far']);
  });

  const settle = async (clone) => {
    clone.write({ 'engine/a': clone.read('engine/a').replace(/<{7}[^]*>{7}.*/, 'both') });
    await clone.ok('resolve', '-y');
  };

  test.each([
    ['reset', (clone) => clone.ok('reset', '-y').then(() => clone)],
    ['discard', (clone) => clone.ok('discard', 'a', '-y').then(() => clone)],
    ['git clean -xdff', (clone) => (clone.git('clean', '-xdffq'), clone)],
    ['a commit, in another clone', (clone) => (clone.commit(), cloneOf(clone.root))],
  ])('lose no side by %s', async (_, then) => {
    const conflicted = await clash();
    await conflicted.run('sync');
    const clone = await then(conflicted);
    for (const line of ['verify', 'resolve -y', 'import -f', 'sync'])
      expect([line, (await clone.run(...line.split(' '))).exitCode]).not.toEqual([line, 0]);
    await settle(clone);
    expect(await inFreshClone(clone, 'a')).toEqual(['both', 'far']);
  });

  test.each([
    ['settled', settle, ['both', 'mine', 'far']],
    ['given up', (clone) => (clone.git('reset', '-q', '--hard'), clone.ok('sync')), ['second', 'mine']],
  ])('keep edits aside, until the merge is %s', async (_, end, lines) => {
    const clone = await merged(amending({ 'a5 one': 'first', a30: 'far' }), amending({ 'a5 one': 'second' }), {
      before: (first) => (first.write({ 'engine/new': 'one\ntwo\n' }), first.exportAs('later')),
    });
    clone.edit('a', { a20: 'mine' });
    clone.edit('new', { two: 'edited' });
    expect((await clone.run('sync')).stderr).toMatch(/set aside.*\n +engine\/a\n +engine\/new/);
    expect((await clone.json('undo', '--list')).kept.map(({ file }) => file)).toContain('engine/new');
    await clone.run('sync');
    await end(clone);
    expect([clone.news('a'), clone.read('engine/new'), clone.patch(0).includes('mine')]).toEqual([
      lines,
      'one\nedited\n',
      false,
    ]);
  });

  test('take in what a second pull adds before they are settled', async () => {
    const clone = await clash();
    await clone.run('sync');
    clone.commit();
    const first = cloneAt(clone.git('remote', 'get-url', 'origin').trim());
    await first.change('a', { a20: 'later' });
    first.commit();
    clone.git('pull', '-q');
    expect(await clone.run('resolve', '-y')).toMatchObject(failing(10, /lacks a part/));
    await clone.run('sync');
    await settle(clone);
    expect(await inFreshClone(clone, 'a')).toEqual(['both', 'later', 'far']);
  });

  test('that were half settled are given up only after a question', async () => {
    const clone = await clash();
    await clone.run('sync');
    clone.edit('a', { a20: 'precious' });
    clone.git('merge', '--abort');
    expect(await clone.run('sync')).toMatchObject(failing(8, /would be overwritten:\n +engine\/a/));
    await clone.ok('sync', '-y');
    expect(clone.news('a')).toEqual(['second']);
  });

  test('come back with one undo', async () => {
    const clone = await clash();
    const state = () => ['patches', 'engine'].map((name) => snapshot(`${clone.root}/${name}`));
    const before = state();
    await clone.run('sync');
    await clone.ok('undo');
    expect(state()).toEqual(before);
  });

  test.each([true, false])("are read by the manifest's repair (git has the sides: %s)", async (hasSides) => {
    const clone = await merged(adding('b', 'b1', 'x'), adding('c', 'c1', 'y'), { hasDriver: false });
    const rows = ['HEAD', 'MERGE_HEAD'].map(
      (side) => JSON.parse(clone.git('show', `${side}:patches/patches.json`)).patches[1],
    );
    if (!hasSides) clone.write({ '.git': null });
    await clone.ok('doctor', '--repair-patches-manifest');
    expect(clone.rows().slice(1)).toEqual(rows.reverse());
  });
});

describe('the driver', () => {
  test('is announced once, and a setting takes it out again', async () => {
    const { first } = await pair();
    const clone = cloneOf(first.root);
    const announcements = async () =>
      (await clone.ok('sync')).records.filter(({ action }) => action === 'merge_driver_set_up').length;
    expect([await announcements(), await announcements()]).toEqual([1, 0]);
    await forkAt(clone.root, { settings: { 'patch.merge_driver': 'false' } }).ok('status');
    expect(clone.read('.git/config') + clone.read('.git/info/attributes')).not.toMatch(/merge.*forge/);
  });

  test("gives way to git's own merge when forge is gone", async () => {
    const gone = (second) => second.write({ '.git/config': second.read('.git/config').replace('forge.js', 'gone.js') });
    const noting = (line) => (clone) => clone.write({ 'patches/series': `${line}\n${clone.read('patches/series')}` });
    const clean = await merged(
      noting('# first'),
      async (second) => (await adding('c', 'c1', 'y')(second), gone(second)),
      { files: SERIES },
    );
    expect([clean.pulled, clean.read('patches/series')]).toEqual([
      0,
      '# first\n# The patches\nui-one.patch\nui-y.patch\n',
    ]);
    const marked = await merged(noting('# first'), (second) => (noting('# second')(second), gone(second)), {
      files: SERIES,
    });
    expect([marked.pulled, marked.read('patches/series')]).toEqual([1, expect.stringContaining('<<<<<<< ours')]);
  });
});

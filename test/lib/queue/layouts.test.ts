import fs from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { directoryWith, read, snapshot, write } from '../../support/files.js';
import { changing, CONFIG, creating, failing, forkAt, forkWith, numbered } from '../../support/forks.js';
import { git } from '../../support/programs.js';

const configWith = (patches) => JSON.stringify({ ...JSON.parse(CONFIG), patches });
const fork = (patches, upstream, files) => forkWith(upstream, {}, { 'forge.json': configWith(patches), ...files });
const MAIL =
  'From 0000000000000000000000000000000000000000 Mon Sep 17 00:00:00 2001\nFrom: A <a@example.invalid>\nSubject: s\n\n';
const fifth = (file: string, context = 'n4') =>
  `--- a/${file}\n+++ b/${file}\n@@ -4,3 +4,3 @@\n ${context}\n-n5\n+five\n n6\n`;
const LINES = numbered('n');

describe('a series somewhere else', () => {
  const debian = () =>
    fork(
      './debian/patches/',
      { f: LINES, g: LINES },
      {
        'debian/patches/series': '# first\r\nfixes/f.diff # why\r\n#off.diff\r\n',
        'debian/patches/fixes/f.diff': `Description: Five\n\n${fifth('f')}`,
        'debian/patches/off.diff': fifth('g'),
      },
    );

  test('is imported, amended, added to and undone where it lies', async () => {
    const { root, engine, ok, edit, json } = debian();
    const before = snapshot(`${root}/debian`);
    expect((await ok('import')).stderr).not.toContain('warning');
    edit('f', { five: 'V' });
    expect((await ok('re-export', '--all')).stderr).toContain('debian/patches/fixes/f.diff');
    expect(read(root, 'debian/patches/fixes/f.diff')).toMatch(/^Description: Five\n[^]*\+V\n/);
    edit('g', { n9: 'nine' });
    await ok('export', 'g', '-n', 'Nine');
    expect(read(root, 'debian/patches/series')).toBe('# first\r\nfixes/f.diff # why\r\nnine.diff\r\n#off.diff\r\n');
    for (const name of ['f', 'fixes/f', 'debian/patches/fixes/f.diff', '1'])
      expect((await json('patch', 'show', name)).filename).toBe('fixes/f.diff');
    await ok('undo');
    await ok('undo');
    expect([snapshot(`${root}/debian`), fs.existsSync(`${root}/patches`)]).toEqual([before, false]);
    expect(read(engine, 'f')).toContain('V\n');
  });

  test('is remembered from git, when forge has no record', async () => {
    const { root, engine, ok } = debian();
    git(root, 'init', '-q');
    git(root, 'add', 'debian');
    git(root, 'commit', '-qm', 'First');
    await ok('import');
    fs.rmSync(`${engine}/.git/forge-engine`, { recursive: true });
    write(root, { 'debian/patches/fixes/f.diff': fifth('f').replace('five', 'pulled') });
    await ok('sync');
    expect(read(engine, 'f')).toBe(LINES.replace('n5\n', 'pulled\n'));
  });

  test('under any name, with bare names, merges between branches', async () => {
    const { root, engine, ok, edit } = fork(
      ['115/series-M-C', { path: '115/series', directory: 'comm' }],
      { a: '1\n', f: LINES, g: LINES, 'comm/a': '1\n' },
      {
        '115/series-M-C': 'a-m-c.patch ## from upstream\n',
        '115/series': 'a.patch',
        '115/bugs/a-m-c.patch': changing('a', '1', 'top'),
        '115/misc/a.patch': changing('a', '1', 'comm'),
        '.gitignore': 'engine\n',
      },
    );
    const commit = () => (git(root, 'add', '-A'), git(root, 'commit', '-qm', 'Change'));
    git(root, 'init', '-q');
    commit();
    git(root, 'tag', 'start');
    for (const name of ['f', 'g']) {
      git(root, 'checkout', '-qb', name, 'start');
      await ok('sync');
      edit(name, { n1: name });
      await ok('export', name, '-n', name);
      commit();
    }
    // The driver is the built forge.
    git(root, 'merge', '-q', '--no-edit', 'f');
    await ok('sync');
    expect([read(root, '115/series-M-C'), read(root, '115/series')]).toEqual([
      'a-m-c.patch ## from upstream\ng.patch\nf.patch\n',
      'a.patch',
    ]);
    expect([read(engine, 'a'), read(engine, 'comm/a'), read(engine, 'f')[0]]).toEqual(['top\n', 'comm\n', 'f']);
    await ok('patch', 'rename', 'a-m-c', '-n', 'top', '-y');
    expect(read(root, '115/series-M-C')).toContain('bugs/top.patch ## from upstream\n');
  });

  test('refuses a bare name that two subfolders have', async () => {
    const { run } = forkWith(
      { a: '1\n' },
      { series: 'x.patch\n', 'a/x.patch': changing('a', '1', '2'), 'b/x.patch': changing('a', '1', '3') },
    );
    expect(await run('import')).toMatchObject(failing(1, /series:1: x.patch may be a\/x.patch or b\/x.patch/));
  });
});

test('each set has its own strip level and exactness', async () => {
  const { engine, ok, run, root } = fork(
    [
      { path: 'one', strip: 2, fuzz: 1, tool: 'patch' },
      { path: 'two', ignoreWhitespace: true },
    ],
    { f: LINES, g: LINES },
    {
      'one/0009-f.patch': fifth('x/f', 'other'),
      'two/g.patch': fifth('g', 'n4  '),
    },
  );
  await ok('import');
  expect([read(engine, 'f'), read(engine, 'g')]).toEqual(Array(2).fill(LINES.replace('n5\n', 'five\n')));
  write(engine, { new: 'x\n' });
  await ok('export', 'new', '-n', 'new', '--into', 'one');
  write(engine, { more: 'x\n' });
  await ok('export', 'more', '-n', 'a');
  expect([fs.readdirSync(`${root}/one`), fs.readdirSync(`${root}/two`)]).toEqual([
    ['0009-f.patch', '0010-new.patch'],
    ['a.patch', 'g.patch'],
  ]);
  await ok('verify');
  expect(await run('patch', 'reorder', 'a', '--before', '0009-f', '-y')).toMatchObject(failing(8, /is not in two/));
  expect(await run('patch', 'squash', 'a', '0009-f', '-y')).toMatchObject(failing(8, /cannot be joined/));
});

test.each([
  [{ path: 'p', dir: 'v8' }, /forge.json:1: patches.dir must be a path, or have only the keys path, directory/],
  [[{ path: 'p', fuzz: -1 }], /patches\[0\].fuzz must be a whole number/],
  ['../p', /patches must lie in the project/],
  ['engine/debian/patches', /outside engine/],
  [{ path: 'p', directory: '../x' }, /must stay inside engine/],
  ['debain/patches', /names debain\/patches for the patches, and that is not there/],
])('the config %j is refused', async (patches, message) => {
  expect(await fork(patches, { a: '1\n' }, {}).run('import')).toMatchObject(failing(2, message));
});

describe("Electron's layout", () => {
  const electron = () =>
    forkWith(
      { f: LINES, 'v8/f': LINES, 'nan/f': LINES },
      {
        'config.json': JSON.stringify(
          ['', 'v8', 'nan'].map((repo) => ({ patch_dir: `src/app/patches/${repo || 'main'}`, repo: `src/${repo}` })),
        ),
        'main/.patches': 'a.patch\n',
        'main/a.patch': MAIL + fifth('f'),
        'v8/.patches': 'a.patch\n',
        'v8/a.patch': MAIL + fifth('f'),
        'nan/.patches': '',
      },
    );

  test('needs no config, and an edit goes to the folder of its repository', async () => {
    const { root, engine, ok, run, edit, json } = electron();
    expect((await json('import')).patches).toEqual(['main/a.patch', 'v8/a.patch']);
    edit('v8/f', { five: 'V' });
    await ok('re-export', '--all');
    expect(read(root, 'patches/v8/a.patch')).toMatch(/^--- a\/f\n[^]*^\+V$/m);
    edit('nan/f', { n1: 'one' });
    edit('f', { n20: 'twenty' });
    expect(await run('export-all', '-n', 'both')).toMatchObject(
      failing(8, /engine\/f belongs in patches\/main, and engine\/nan\/f belongs in patches\/nan/),
    );
    expect(await run('re-export', 'main/a', '--take', 'nan/f')).toMatchObject(
      failing(8, /in the repository engine\/nan/),
    );
    expect(await run('re-export', 'a')).toMatchObject(failing(8, /Several patches have the name a/));
    await ok('export', 'nan', '-n', 'One');
    expect(read(root, 'patches/nan/.patches')).toBe('one.patch\n');
    const repository = directoryWith({ f: LINES });
    for (const args of [
      ['init', '-q'],
      ['add', 'f'],
      ['commit', '-qm', 'Base'],
      ['am', `${root}/patches/nan/one.patch`],
    ])
      git(repository, ...args);
    expect(read(repository, 'f')).toBe(read(engine, 'nan/f'));
  });
});

test("Brave's layout has one patch for each file, which an export makes, amends or removes", async () => {
  const { root, engine, ok, edit } = fork(
    { path: 'patches', perFile: true },
    { 'a/f.cc': LINES, 'a/g.cc': LINES, 'b/h.cc': LINES, 'v8/src/f': LINES, 'v8/src/g': LINES },
    {
      'patches/a-f.cc.patch': fifth('a/f.cc'),
      'patches/a-g.cc.patch': fifth('a/g.cc'),
      'patches/v8/src-f.patch': fifth('src/f'),
    },
  );
  await ok('import');
  edit('a/f.cc', { n20: 'twenty' });
  edit('a/g.cc', { five: 'n5' });
  edit('b/h.cc', { n1: 'one' });
  edit('v8/src/g', { n1: 'one' });
  const edited = snapshot(engine);
  await ok('export-all');
  expect(
    Object.keys(snapshot(`${root}/patches`))
      .filter((name) => name !== 'v8/')
      .sort(),
  ).toEqual(['a-f.cc.patch', 'b-h.cc.patch', 'v8/src-f.patch', 'v8/src-g.patch']);
  expect(read(root, 'patches/v8/src-g.patch')).toMatch(
    /^diff --git a\/src\/g b\/src\/g\nindex \w{40}\.\.\w{40} 100644\n/,
  );
  await ok('reset', '--yes');
  await ok('import');
  expect(snapshot(engine)).toEqual(edited);
});

describe('variants', () => {
  const codium = (more = {}) =>
    fork(
      ['patches', { path: 'patches/insider', only: 'insider' }, { path: 'patches/win', only: ['win32'] }],
      { a: '1\n', f: LINES },
      {
        'patches/series': 'a.patch\nmac.patch # only: macos\n',
        'patches/a.patch': changing('a', '1', '2'),
        'patches/mac.patch': creating('mac', 'x'),
        'patches/insider/a.patch': changing('a', '2', 'insider'),
        'patches/win/w.patch': creating('win', 'x'),
        ...more,
      },
    );

  test('are chosen for the clone, and the others stay whole', async () => {
    const { root, engine, ok, run, json, edit } = codium();
    const states = async () => (await json('patch', 'list')).patches.map(({ state }) => state);
    await ok('patch', 'variant', 'linux');
    expect((await ok('import')).stderr).toContain('Applied 1 patch:');
    expect(await states()).toEqual(['applied', 'off', 'off', 'off']);
    edit('f', { n1: 'one' });
    await ok('patch', 'variant', 'insider', 'windows');
    await ok('sync');
    expect([read(engine, 'a'), read(engine, 'win'), read(engine, 'f')[0]]).toEqual(['insider\n', 'x\n', 'o']);
    await ok('export', 'f', '-n', 'one');
    expect(read(root, 'patches/series')).toBe('a.patch\nmac.patch # only: macos\none.patch\n');
    await ok('patch', 'variant', 'osx');
    await ok('import');
    expect([await states(), read(engine, 'a'), fs.existsSync(`${engine}/win`)]).toEqual([
      ['applied', 'applied', 'applied', 'off', 'off'],
      '2\n',
      false,
    ]);
    expect(await run('patch', 'variant', 'insdier')).toMatchObject(failing(8, /insider/));
    expect(await run('re-export', 'w')).toMatchObject(failing(8, /another variant/));
    expect(await run('patch', 'squash', 'one', 'mac', '-y')).toMatchObject(failing(8, /cannot be joined/));
  });

  test('are each checked by verify', async () => {
    expect((await codium().json('verify')).variants).toHaveLength(6);
    const { run, ok } = codium({ 'patches/win/w.patch': changing('a', '2', 'win') });
    await ok('patch', 'variant', 'linux');
    const { exitCode, stdout } = await run('verify');
    expect([exitCode, stdout]).toEqual([
      1,
      expect.stringMatching(/^ERROR .* patches\/win\/w.patch:3: for windows insider: hunk 1/),
    ]);
  });

  test('can be named in the rows of a manifest', async () => {
    const { root, engine, ok, edit, exportAs, rows } = forkWith({ f: LINES });
    edit('f', { n1: 'beta' });
    await exportAs('beta');
    write(root, { 'patches/patches.json': JSON.stringify({ version: 1, patches: [{ ...rows()[0], only: 'beta' }] }) });
    await ok('import');
    edit('f', { n20: 'all' });
    await ok('export', 'f', '-n', 'all', '-c', 'ui', '--before', '1', '-y');
    await ok('patch', 'variant', 'beta');
    await ok('import');
    expect([rows().map(({ only }) => only), read(engine, 'f').match(/beta|all/g)]).toEqual([
      [undefined, 'beta'],
      ['beta', 'all'],
    ]);
  });
});

test.each([
  [{ 'patches/sub/a.patch': changing('a', '1', '2') }, /has none of these:\s+patches\/sub\/a.patch/],
  [{ 'patches/a.diff': changing('a', '1', '2') }, /patches\/a.diff/],
  [{ 'patches/series': '', 'patches/a.patch': changing('a', '1', '2') }, /patches\/a.patch/],
  [
    { 'debian/patches/series': 'a\n', 'debian/patches/a': changing('a', '1', '2') },
    /forge config patches debian\/patches/,
  ],
])('patches that are not applied are no success: %j', async (files, message) => {
  const { run } = forkWith({ a: '1\n' }, {}, files);
  for (const command of ['import', 'sync']) expect(await run(command)).toMatchObject(failing(2, message));
  expect(await run('verify')).toMatchObject({ exitCode: 1, stdout: expect.stringMatching(message) });
});

describe('beside quilt', () => {
  test.each([
    ['patches', ['.keep', 'a', 'n']],
    ['debian/patches', ['.keep']],
  ])('empty files in %s leave %j', async (folder, left) => {
    const text = 'diff --git a/n b/n\nnew file mode 100644\ndiff --git a/a b/a\n--- a/a\n+++ b/a\n@@ -1 +0,0 @@\n-1\n';
    const { engine, ok } = fork(folder, { a: '1\n' }, { [`${folder}/series`]: 'x\n', [`${folder}/x`]: text });
    expect((await ok('import')).stderr.includes('n is empty')).toBe(left.length === 1);
    expect(Object.keys(snapshot(engine))).toEqual(left);
  });

  test('a compressed patch stays so', async () => {
    const { root, ok, edit } = forkWith({ f: LINES }, { series: 'x.patch.gz\n', 'x.patch.gz': gzipSync(fifth('f')) });
    await ok('import');
    edit('f', { five: 'V' });
    await ok('re-export', '--all');
    expect(gunzipSync(fs.readFileSync(`${root}/patches/x.patch.gz`)).toString()).toContain('-n5\n+V\n');
  });

  test('its leftovers are exported only when they are named', async () => {
    const { engine, root, ok, json } = forkWith(
      { f: LINES, 'tracked.orig': '1\n' },
      { series: 'x.patch\n', 'x.patch': fifth('f') },
    );
    await ok('import');
    write(engine, {
      '.pc/x.patch/f': LINES,
      '.pc/.version': '2\n',
      'f.orig': LINES,
      'f.rej': 'x\n',
      'tracked.orig': '2\n',
    });
    expect((await json('export-all', '-n', 'g')).filesAffected).toEqual(['tracked.orig']);
    await ok('re-export', 'x', '--scan');
    expect(read(root, 'patches/x.patch')).toBe(fifth('f'));
    expect((await json('export', 'f.orig', '-n', 'h')).filesAffected).toEqual(['f.orig']);
  });

  test('binary data is announced', async () => {
    const { engine, ok } = forkWith({ f: LINES }, { series: '' });
    write(engine, { logo: '\0' });
    expect((await ok('export', 'logo', '-n', 'logo')).stderr).toMatch(
      /warning: GNU patch.* logo.patch .*\n\s+engine\/logo/,
    );
  });
});

describe('patch adopt', () => {
  const HG = '# HG changeset patch\n# User A <a@example.invalid>\nBug 1 - Five\n\n';
  const STACK = {
    series: '# top\nexact.patch\nfuzzy.patch # why\ngone.patch\nunfit.patch\nlast.patch\n',
    'exact.patch': HG + fifth('f'),
    'sub/fuzzy.patch': `Why\n\n${fifth('g', 'four')}`,
    'unfit.patch': changing('a', 'other', '2'),
    'last.patch': changing('a', '1', '2'),
  };
  const UPSTREAM = { f: LINES, g: LINES, a: '1\n' };
  const inFolder = (folder: string, series: string) =>
    Object.fromEntries(
      Object.entries(STACK).map(([name, text]) => [`${folder}/${name === 'series' ? series : name}`, text]),
    );
  const BOTH = /2 patches do not fit:\n.*:4: there is no patch gone.patch.\n.*unfit.patch:3: hunk 1[^]*--continue/;

  test('--keep-layout rewrites the inexact patches alone, and import advises it', async () => {
    const { root, ok, run } = forkWith(UPSTREAM, STACK);
    expect(await run('patch', 'adopt', '--keep-layout')).toMatchObject(failing(6, BOTH));
    const before = snapshot(`${root}/patches`);
    write(root, { 'patches/series': 'fuzzy.patch\n' });
    expect(await run('import')).toMatchObject(failing(6, /forge patch adopt --keep-layout/));
    write(root, { 'patches/series': STACK.series });
    await ok('patch', 'adopt', '--keep-layout', '--continue');
    expect(snapshot(`${root}/patches`)).toEqual({
      ...before,
      series: expect.anything(),
      'sub/fuzzy.patch': expect.anything(),
    });
    expect(read(root, 'patches/series')).toBe(STACK.series.replace(/gone|unfit/g, '# $&'));
    expect(read(root, 'patches/sub/fuzzy.patch')).toMatch(/^Why\n\n[^]* n4\n/);
    expect((await ok('import')).stderr).toMatch(/^[^\n]*Applied 3 patches[^\n]*\n$/);
  });

  test('--keep-layout on a folder of the project makes that the queue', async () => {
    const { root, ok } = forkWith(UPSTREAM, {}, inFolder('115', 'series-M-C'));
    await ok('patch', 'adopt', '115/series-M-C', '--keep-layout', '--continue');
    expect(JSON.parse(read(root, 'forge.json')).patches).toBe('115/series-M-C');
    expect((await ok('import')).stderr).toContain('Applied 3 patches');
  });

  test.each(['115', '115/series-M-C'])('of %s lists every misfit, and can go on without them', async (source) => {
    const { root, run, json, rows } = forkWith(UPSTREAM, {}, inFolder('115', 'series-M-C'));
    expect(await run('patch', 'adopt', source)).toMatchObject(failing(6, BOTH));
    expect(fs.existsSync(`${root}/patches`)).toBe(false);
    expect((await json('patch', 'adopt', source, '--continue')).skipped).toEqual(['gone.patch', 'unfit.patch']);
    expect(rows().map(({ description }) => description)).toEqual(['Bug 1 - Five', 'Why', '']);
  });

  test('in place keeps a misfit', async () => {
    const { root, ok } = forkWith(UPSTREAM, STACK);
    await ok('patch', 'adopt', '--continue');
    expect(read(root, 'patches/unfit.patch.skipped')).toBe(STACK['unfit.patch']);
    await ok('verify');
  });
});

describe('setup', () => {
  const BRAVE = 'diff --git a/a/f b/a/f\n' + fifth('a/f');
  test.each([
    [{ 'debian/patches/series': '' }, 'debian/patches'],
    [{ 'patches/series': 'a.patch\n' }, undefined],
    [
      { 'patches/series': '', 'pruning.list': '' },
      { path: 'patches', fuzz: 2, ignoreWhitespace: true },
    ],
    [{ 'patches/config.json': '[]', 'patches/v8/.patches': '' }, 'patches/config.json'],
    [{ 'patches/a-f.patch': BRAVE }, { path: 'patches', perFile: true }],
    [{ 'patches/a-g.patch': BRAVE }, undefined],
    [
      { 'patches/a.patch': '', 'patches/osx/a.patch': '' },
      [
        { path: 'patches', ignoreWhitespace: true },
        { path: 'patches/osx', ignoreWhitespace: true, only: 'macos' },
      ],
    ],
    [{ '115/series-M-C': 'a.patch\n' }, '115/series-M-C'],
    [{ '115/series-M-C': 'a.patch\n', '128/series': 'a.patch\n' }, undefined],
    [
      { '0001-a.patch': '', 'zlib.mk': '' },
      { path: '.', tool: 'patch', removeEmpty: true },
    ],
  ])('in %j proposes %j', async (files, patches) => {
    const { json } = forkAt(directoryWith(files));
    expect((await json('setup', '--git', 'up', '--ref', '1')).config.patches).toEqual(patches);
  });

  test("finds a Debian package's archives", async () => {
    const above = directoryWith({
      'p/debian/changelog': 'p (1:5.1-rc-2) unstable; urgency=low\n',
      'p_5.1-rc.orig.tar.xz': '',
      'p_5.1-rc.orig.tar.xz.asc': '',
      'p_5.1-rc.orig-doc.tar.gz': '',
    });
    expect((await forkAt(`${above}/p`).json('setup')).config).toEqual({
      upstream: { url: '../p_{version}.orig.tar.xz', version: '5.1-rc' },
      sources: { doc: { url: '../p_{version}.orig-doc.tar.gz' } },
    });
  });
});

describe('after an upgrade', () => {
  const BLOCK = 'a\nb\nc\nx=0\nd\ne\nf\n';
  const upgrading = async (patches, files) => {
    const config = (version) => JSON.stringify({ upstream: { url: 'up{version}', version }, patches });
    const made = forkAt(directoryWith({ 'forge.json': config('1'), ...files }));
    await made.ok('sync');
    write(made.root, { 'forge.json': config('2') });
    return made;
  };
  const lookalike = (series: string) =>
    upgrading(undefined, {
      'up1/f': LINES + BLOCK + numbered('m'),
      'up2/f': LINES + BLOCK.replace('b', 'B') + numbered('m') + BLOCK + 'end\n',
      'patches/series': series,
      'patches/x.patch': '--- a/f\n+++ b/f\n@@ -31,7 +31,7 @@\n a\n b\n c\n-x=0\n+x=1\n d\n e\n f\n',
    });

  test('sync puts no hunk on a block that only looks like its own', async () => {
    const { engine, ok } = await lookalike('x.patch\n');
    await ok('sync');
    expect(read(engine, 'f').match(/x=./g)).toEqual(['x=1', 'x=0']);
  });

  test('sync refuses if upstream has taken that hunk', async () => {
    const { root, engine, ok, run } = await lookalike('x.patch\n');
    write(root, { 'up2/f': `${LINES}${BLOCK.replace('x=0', 'x=1')}${numbered('m')}${BLOCK}end\n` });
    expect(await run('sync')).toMatchObject(failing(6, /x.patch was made to change is changed already/));
    await ok('download', '--force');
    await ok('rebase');
    expect([read(engine, 'f').match(/x=./g), read(root, 'patches/series')]).toEqual([['x=1', 'x=0'], '']);
  });

  test('verify finds that in a variant which the rebase has left out', async () => {
    const { engine, ok, run } = await lookalike('x.patch # only: beta\n');
    await ok('download', '--force');
    await ok('rebase');
    expect((await run('verify')).stdout).toMatch(/patch-misplaced.* for linux beta/);
    await ok('patch', 'variant', 'beta');
    await ok('sync');
    expect(read(engine, 'f').match(/x=./g)).toEqual(['x=1', 'x=0']);
  });

  test('the patch of a file follows its name', async () => {
    const { root, ok } = await upgrading(
      { path: 'patches', perFile: true },
      { 'up1/a/f': LINES, 'up2/b/g': LINES, 'patches/a-f.patch': fifth('a/f') },
    );
    await ok('download', '--force');
    await ok('rebase');
    expect(fs.readdirSync(`${root}/patches`)).toEqual(['b-g.patch']);
    expect((await ok('import')).stderr).toContain('up to date with 1 patch');
  });
});

test("a Debian package's first patch gets a series", async () => {
  const { root, engine, ok } = forkAt(directoryWith({ 'up/f': LINES, 'debian/source/format': '3.0 (quilt)\n' }));
  await ok('setup', '--url', 'up', '--upstream-version', '1');
  expect((await ok('sync')).stderr).not.toContain('warning');
  write(engine, { n: 'x\n' });
  await ok('export', 'n', '-n', 'first');
  expect(read(root, 'debian/patches/series')).toBe('first.patch\n');
});

test('a patch after 999 goes by its name, and one that is a symlink is not replaced', async () => {
  const { root, engine, ok, run, edit } = fork(
    { path: 'p', tool: 'patch' },
    { f: LINES },
    { 'shared.patch': fifth('f'), 'p/999-a.patch': { link: '../shared.patch' } },
  );
  await ok('import');
  write(engine, { n: 'x\n' });
  await ok('export', 'n', '-n', 'zz');
  expect(fs.readdirSync(`${root}/p`)).toEqual(['999-a.patch', '999-zz.patch']);
  edit('f', { five: 'V' });
  expect(await run('re-export', '--all')).toMatchObject(failing(1, /p\/999-a.patch is a symlink/));
});

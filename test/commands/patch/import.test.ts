import fs from 'node:fs';
import { runCommand } from 'mach-forge/testing';
import { directoryWith, read, SAVED_AS, snapshot, write } from '../../support/files.js';
import {
  changing,
  CONFIG,
  copyOf,
  creating,
  deleting,
  failing,
  FIREFOX_CONFIG,
  forkWith,
} from '../../support/forks.js';
import { commitAll, git, output } from '../../support/programs.js';

const UPSTREAM = { a: '0\n', b: '0\n', 'dir/gone': '0\n', untouched: '0\n' };
const PATCHES = {
  '1-ui-first.patch': changing('a', '0', '1'),
  '02-second.patch': changing('a', '1', '2') + creating('new/file', '2'),
  '10-third.patch': changing('b', '0', '3') + deleting('dir/gone', '0'),
};
const APPLIED = { '.keep': '- ', a: '- 2\n', b: '- 3\n', 'new/': '', 'new/file': '- 2\n', untouched: '- 0\n' };
const usual = (patches = {}, more = {}) => forkWith(UPSTREAM, { ...PATCHES, ...patches }, more);

test('applies patches that share a file, in the order of their numbers, and leaves git alone', async () => {
  const { engine, root, run } = usual();
  const { stdout, stderr } = await run('import', '--json');
  expect(snapshot(engine)).toEqual(APPLIED);
  expect(stderr).toBe('Applied 3 patches: 1 file created, 2 modified, 1 deleted.\n');
  expect(JSON.parse(stdout)).toMatchObject({
    dryRun: false,
    patches: Object.keys(PATCHES),
    files: expect.arrayContaining([{ file: 'engine/dir/gone', change: 'deleted' }]),
  });
  expect(git(engine, 'status', '--porcelain')).toBe(' M a\n M b\n D dir/gone\n?? new/\n');
  expect(read(root, '.forge/.gitignore')).toBe('*\n');
});

test('a second import writes nothing, and a changed patch rewrites only what differs', async () => {
  const { root, engine, run } = usual();
  await run('import');
  const before = snapshot(root, { times: true });
  expect((await run('import')).stderr).toBe('The engine is up to date with 3 patches.\n');
  expect(snapshot(root, { times: true })).toEqual(before);

  write(root, { 'patches/10-third.patch': changing('b', '0', '4') });
  await run('import');
  expect(snapshot(engine)).toEqual({ ...APPLIED, b: '- 4\n', 'dir/': '', 'dir/gone': '- 0\n' });
  expect(snapshot(root, { times: true })['engine/a']).toBe(before['engine/a']);

  write(root, { patches: null });
  await run('import');
  expect(git(engine, 'status', '--porcelain')).toBe('');
});

test('many files are read from git where they have changed, and from the disk where not', async () => {
  const names = Array.from({ length: 40 }, (_, index) => `d${index % 3}/${index}`);
  const patchOf = (some) => some.map((name) => changing(name, name, `new ${name}`)).join('');
  const fork = forkWith(Object.fromEntries(names.map((name) => [name, `${name}\n`])), {
    '1.patch': patchOf(names.slice(0, 20)),
    '2.patch': patchOf(names.slice(20)),
  });
  await fork.ok('import', '--until', '1');
  await fork.ok('import');
  expect(snapshot(fork.engine)).toEqual(fork.byGit());
});

test('--dry-run writes nothing, and prints a diff that gives the same tree', async () => {
  const { root, engine, run } = usual();
  const before = snapshot(root, { times: true });
  const { stdout } = await run('import', '--dry-run');
  expect(snapshot(root, { times: true })).toEqual(before);
  output('git', ['apply'], { cwd: engine, input: stdout });
  expect(snapshot(engine)).toEqual(APPLIED);
});

describe('--until', () => {
  test.each(['2', '002', '02-second', '02-second.patch', './patches/02-second.patch'])(
    '%s includes that patch and no later one',
    async (name) => {
      const { engine, run } = usual({ '11-broken.patch': 'nonsense' });
      expect((await run('import', '--until', name)).exitCode).toBe(0);
      expect([read(engine, 'a'), read(engine, 'b')]).toEqual(['2\n', '0\n']);
    },
  );

  test('takes later patches off, even those that another tool applied', async () => {
    const { root, engine, run } = usual();
    for (const name of Object.keys(PATCHES)) git(engine, 'apply', `${root}/patches/${name}`);
    await run('import', '--stop-at', '1');
    expect([git(engine, 'status', '--porcelain'), read(engine, 'a')]).toEqual([' M a\n', '1\n']);
  });

  test('refuses a patch that is unknown or ambiguous', async () => {
    const { run } = usual({ '2-twin.patch': creating('twin', '') });
    expect([await run('import', '--until', '7'), await run('import', '--until', '2')]).toMatchObject([
      failing(8, /no patch 7/),
      failing(8, /Several/),
    ]);
  });
});

test('a patch that does not apply is named with its file and hunk, and the tree is untouched', async () => {
  const long = Array.from({ length: 20 }, (_, index) => `${index}\n`).join('');
  const bad = '--- a/long\n+++ b/long\n@@ -1,2 +1,2 @@\n-0\n+x\n 1\n@@ -10,3 +10,3 @@\n 9\n-ten\n+y\n 11\n';
  const { engine, run } = forkWith({ ...UPSTREAM, long }, { ...PATCHES, '11-bad.patch': bad });
  const before = snapshot(engine, { times: true });
  expect(await run('import')).toMatchObject(
    failing(
      6,
      /^error: patches\/11-bad.patch:7: hunk 2 of 2 does not apply to long.\nAt line 11 it expects "ten\\n", and the file has "10\\n"/,
    ),
  );
  expect(snapshot(engine, { times: true })).toEqual(before);
});

describe("the user's edits", () => {
  test.each([
    ['a', 'mine\n'],
    ['new/file', 'mine\n'],
    ['dir/gone', 'mine\n'],
    ['b', null],
  ])('to %s stop the import; --force overwrites them, and undo brings them back', async (file, content) => {
    const { engine, run } = usual();
    const before = snapshot(write(engine, { [file]: content }));
    expect(await run('import')).toMatchObject(failing(1, new RegExp(`no patch:\n  engine/${file}\n`)));
    expect(snapshot(engine)).toEqual(before);
    await run('import', '--force');
    expect(snapshot(engine)).toEqual(APPLIED);
    await run('undo');
    expect(snapshot(engine)).toEqual(before);
  });

  test('stay in files that the import has no business with', async () => {
    const { engine, run } = usual({
      '3-copy.patch': 'diff --git a/untouched b/copy\ncopy from untouched\ncopy to copy\n',
    });
    write(engine, { untouched: 'mine', b: 'mine' });
    await run('import', '--until', '3');
    expect(['untouched', 'b', 'copy'].map((name) => read(engine, name))).toEqual(['mine', 'mine', '0\n']);
  });

  test('made after an import stop an undo too', async () => {
    const { engine, run } = usual();
    await run('import');
    write(engine, { a: 'mine' });
    expect([await run('undo'), read(engine, 'a')]).toMatchObject([
      failing(1, /changed since `import`.*\n {2}engine\/a/),
      'mine',
    ]);
  });

  test('in a directory that a patch replaces with a file stop even --force', async () => {
    const { engine, run } = usual({ '11.patch': creating('dir', 'now a file') });
    write(engine, { 'dir/mine': 'mine' });
    expect(await run('import', '--force')).toMatchObject(failing(1, /engine\/dir\/mine is in the way/));
  });
});

test('each undo goes one command further back', async () => {
  const { engine, run } = usual();
  for (const until of ['1', '2']) await run('import', '--until', until);
  const seen = [];
  for (const args of [['--dry-run'], [], [], []]) seen.push([(await run('undo', ...args)).exitCode, read(engine, 'a')]);
  expect(seen).toEqual([
    [0, '2\n'],
    [0, '1\n'],
    [0, '0\n'],
    [1, '0\n'],
  ]);
});

describe('nothing is written outside the engine or into .git', () => {
  test.each([
    '../escape',
    'dir/../../escape',
    '.git/hooks/x',
    'dir/.GIT/x',
    'git~1/x',
    '.git./x',
    '..\\escape',
    '.g\u200cit/x',
  ])('%j', async (file) => {
    const { root, run } = forkWith(UPSTREAM, { '1.patch': creating(file, 'x') });
    expect([await run('import'), fs.existsSync(`${root}/escape`)]).toMatchObject([
      failing(6, /leads (outside|into)/),
      false,
    ]);
  });

  test.each(['upstream', 'a patch', 'the user'])('through a symlink made by %s', async (maker) => {
    const outside = directoryWith();
    const link = { out: { link: outside } };
    const patches = {
      ...(maker === 'a patch' && { '1.patch': creating('out', outside, '120000') }),
      '2.patch': creating('out/x', 'x'),
    };
    const { engine, run } = forkWith(maker === 'upstream' ? link : {}, patches);
    if (maker === 'the user') write(engine, link);
    expect((await run('import', '--force')).stderr).toMatch(/beyond out, which is a symlink|engine\/out is in the way/);
    expect(fs.readdirSync(outside)).toEqual([]);
  });
});

describe('line ends follow the checkout, as with git apply', () => {
  test('attributes that a patch brings hold for the patches after it', async () => {
    const patches = {
      '1.patch': changing('a', '0', '1'),
      '2.patch': creating('.gitattributes', '? text eol=crlf'),
      '3.patch': changing('b', '0', '3'),
    };
    const [ours, theirs] = [forkWith(UPSTREAM, patches), forkWith(UPSTREAM, patches)];
    for (const name of Object.keys(patches)) git(theirs.engine, 'apply', `../patches/${name}`);
    await ours.run('import');
    expect([snapshot(ours.engine), read(ours.engine, 'a'), read(ours.engine, 'b')]).toEqual([
      snapshot(theirs.engine),
      '1\n',
      '3\r\n',
    ]);
    expect((await ours.run('import')).stderr).toContain('up to date');
    await ours.run('import', '--until', '1');
    expect(read(ours.engine, 'b')).toBe('0\n');
  });

  test.each([
    ['an eol attribute', { '.gitattributes': 'a eol=crlf\nnew/* text eol=crlf\n' }, 'false'],
    ['core.autocrlf', { '.gitattributes': 'b -text\n' }, 'true'],
    ['the old crlf attribute', { '.gitattributes': 'b -crlf\nnew/* crlf=input\n' }, 'true'],
  ])('%s', async (_name, attributes, autocrlf) => {
    const [ours, theirs] = [0, 1].map(() =>
      forkWith({ ...UPSTREAM, ...attributes }, { ...PATCHES, '11.patch': changing('a', '2\r', '5\r') }),
    );
    for (const { engine } of [ours, theirs]) {
      git(engine, 'config', 'core.autocrlf', autocrlf);
      git(write(engine, { a: null, b: null }), 'checkout', '.');
    }
    for (const name of [...Object.keys(PATCHES), '11.patch']) git(theirs.engine, 'apply', `../patches/${name}`);
    await ours.run('import');
    expect([snapshot(ours.engine), read(ours.engine, 'a')]).toEqual([snapshot(theirs.engine), '5\r\n']);
    expect((await ours.run('import')).stderr).toContain('up to date');
  });
});

test.each(['series', '.patches'])('a %s file gives the order', async (list) => {
  const patches = {
    'sub/z.diff': changing('dir/gone', '0', '1').replace(/ [ab]\//g, ' '),
    'y.patch': changing('dir/gone', '2', '1'),
    'unlisted.patch': 'x',
  };
  const { root, engine, run } = forkWith(UPSTREAM, {
    ...patches,
    [list]: SAVED_AS['UTF-16LE with CRLF']('# top\nsub/z.diff -p0\n\ny.patch -R # why\n'),
  });
  await run('import');
  expect(read(engine, 'dir/gone')).toBe('2\n');
  write(root, { [`patches/${list}`]: '\nabsent.patch\n' });
  expect(await run('import')).toMatchObject(failing(1, /:2: there is no patch absent.patch/));
});

test('a patch file that is not in the queue gets a warning, unless a series has it in a comment', async () => {
  const warned = async (patches) =>
    (await usual(patches).run('import')).records.find(({ action }) => action === 'patches_unused').params.files.sort();
  expect(await warned({ 'a.diff': '', 'sub/b.patch': '', '._c.patch': '' })).toEqual(['a.diff', 'sub/b.patch']);
  expect(await warned({ series: '1-ui-first.patch\n#02-second.patch\n' })).toEqual(['10-third.patch']);
});

describe('a FireForge project', () => {
  const config = { ...FIREFOX_CONFIG, unknown: 1 };
  const row = (filename, filesAffected, more = {}) => ({
    filename,
    order: parseInt(filename),
    category: 'ui',
    name: 'n',
    description: 'é',
    createdAt: '2020-01-01T00:00:00.000Z',
    sourceEsrVersion: '140.9.0esr',
    filesAffected,
    ...more,
  });
  const rows = [
    row('1-ui-first.patch', ['a'], { lintIgnore: ['x'] }),
    row('02-second.patch', ['a', 'new/file']),
    row('10-third.patch', ['b']),
  ];
  const json = (value) => `${JSON.stringify(value, undefined, 2)}\n`;
  const open = (patches = rows, save = (text) => text, settings = config) => {
    const fork = usual(
      { 'patches.json': save(json({ version: 1, patches })) },
      { 'fireforge.json': save(json(settings)) },
    );
    write(fork.root, { 'forge.json': null });
    return fork;
  };

  test.each(Object.keys(SAVED_AS))('opens when saved as %s', async (name) => {
    expect(await open(rows, SAVED_AS[name]).run('import')).toMatchObject({
      exitCode: 0,
      stderr: expect.stringMatching(/^Applied 3/),
    });
  });

  test.each([
    [{ appId: 'Nope' }, /fireforge.json:4: appId must look like/],
    [{ vendor: undefined }, /fireforge.json:1: vendor is missing/],
    [{ name: 1 }, /:2: name must be a string/],
    [{ firefox: { version: '140.0', product: 'firefox-esr' } }, /:6: firefox has a version that is not of its product/],
    [{ firefox: undefined }, /"upstream" or "firefox"/],
    [{ binaryName: '../x' }, /binaryName must be a file name/],
  ])('with %j is a config error', async (change, message) => {
    expect(await open(rows, undefined, { ...config, ...change }).run('import')).toMatchObject(failing(2, message));
  });

  test.each([
    [rows.slice(0, 2), 'untracked-patch-file'],
    [[...rows, row('99-gone.patch', [])], 'missing-patch-file'],
    [[...rows, rows[0]], 'duplicate-manifest-entry'],
    [[rows[0], { ...rows[1], order: -1 }, rows[2]], 'patches\\[1\\].order must be'],
  ])('a manifest fault stops the import with a repair command that works (%#)', async (patches, fault) => {
    const { root, run } = open(patches);
    const result = await run('import');
    expect(result).toMatchObject(failing(1, new RegExp(fault)));
    expect((await run(.../`forge (.*)`/.exec(result.stderr)[1].split(' '))).exitCode).toBe(0);
    expect(JSON.parse(read(root, 'patches/patches.json')).patches.slice(0, 2)).toEqual(rows.slice(0, 2));
    expect((await run('import')).stderr).toMatch(/^Applied 3/);
  });

  test('the repair reads past a stray comma, follows a renumbered patch, and names what it drops', async () => {
    const { root, run } = open([...rows, row('99-gone.patch', [])], (text) => text.replace(/}\n {2}]/, '},]'));
    fs.renameSync(`${root}/patches/10-third.patch`, `${root}/patches/12-third.patch`);
    expect((await run('doctor', '--repair-patches-manifest')).stderr).toMatch(
      /takes these rows:\n {2}99-gone.patch\n`forge undo`/,
    );
    expect(JSON.parse(read(root, 'patches/patches.json')).patches).toEqual([
      ...rows.slice(0, 2),
      row('12-third.patch', ['b']),
    ]);
  });

  test('stale rows only warn', async () => {
    const { records, exitCode } = await open([
      row('1-ui-first.patch', ['b'], { sourceEsrVersion: '128.0esr' }),
      ...rows.slice(1),
    ]).run('import');
    expect([exitCode, ...records.filter(({ level }) => level === 'warn').map(({ action }) => action)]).toEqual([
      0,
      'manifest_stale',
      'patch_version_differs',
    ]);
  });

  test('a HEAD that is not the downloaded commit needs a yes', async () => {
    const { root, engine, run } = open();
    write(root, { '.fireforge/state.json': json({ baseCommit: git(engine, 'rev-parse', 'HEAD').trim() }) });
    expect((await run('import', '--dry-run')).exitCode).toBe(0);
    commitAll(engine);
    expect(await run('import')).toMatchObject(failing(1, /HEAD is/));
    expect([(await runCommand(['import'], { cwd: root, answers: [false] })).exitCode, read(engine, 'a')]).toEqual([
      0,
      '0\n',
    ]);
    expect([(await run('import', '--yes')).exitCode, read(engine, 'a')]).toEqual([0, '2\n']);
  });
});

const repository = commitAll(directoryWith());

test.each([
  [{}, 2, /no forge.json/],
  [{ 'forge.json': '{\n"upstream": {},\n}' }, 2, /forge.json:2: this is not valid JSON: no comma/],
  [{ 'forge.json': CONFIG, 'engine/.git': '', patches: '' }, 1, /patches must be a directory/],
  [{ 'forge.json': CONFIG }, 1, /There is no .*engine/],
  [{ 'forge.json': CONFIG, 'engine/a': '' }, 4, /not a git repository of its own/],
  [{ 'forge.json': CONFIG, 'engine/.git/broken': '' }, 4, /not a git repository/],
])('a project with %j says what is wrong', async (files, exitCode, message) => {
  expect(await runCommand(['import'], { cwd: write(copyOf(repository), files) })).toMatchObject(
    failing(exitCode, message),
  );
});

test("git's absence is named, and a hook's variables do not lead to another repository", async () => {
  const { root, engine } = usual();
  expect(await runCommand(['import'], { cwd: root, env: { PATH: directoryWith() } })).toMatchObject(
    failing(7, /git cannot be run/),
  );
  await runCommand(['import'], { cwd: root, env: { GIT_DIR: `${repository}/.git` } });
  expect(snapshot(engine)).toEqual(APPLIED);
});

test('a record and a history with only the keys that the first version requires are understood', async () => {
  const fork = forkWith({ a: '0\n' }, { '1.patch': changing('a', '0', '2') });
  const [before, after] = ['573541ac9702dd3969c9bc859d2b91ec1f7e6e56', 'd00491fd7e5bb6fa28c517a0bb32b8b506539d4d'].map(
    (id) => `100644 ${id}`,
  );
  const base = git(fork.engine, 'rev-parse', 'HEAD').trim();
  const changes = [{ root: 'engine', path: 'a', before, after }];
  write(fork.root, {
    'engine/a': '1\n',
    '.forge/applied.json': JSON.stringify(
      { version: 1, base, patches: ['1.patch'], files: [['a', after]] },
      undefined,
      2,
    ),
    '.forge/history/1/journal.json': JSON.stringify({ version: 1, time: '', command: 'import', changes }),
    '.forge/history/1/old/0': '0\n',
  });
  const seen = [];
  for (const args of [['re-export', '--all'], ['import'], ['undo'], ['undo']])
    seen.push((await fork.ok(...args)) && read(fork.engine, 'a'));
  expect([seen, fork.changes()]).toEqual([['1\n', '2\n', '1\n', '0\n'], ['-0 +2']]);
});

test('a record from a later forge is refused by name', async () => {
  expect(await usual({}, { '.forge/applied.json': '{ "version": 2 }' }).run('import')).toMatchObject(
    failing(1, /applied.json:1: version is not 1/),
  );
});

test('a path that is too long once the project is in front of it is refused', async () => {
  const { engine, run } = usual({ '11.patch': creating(`${'deep/'.repeat(818)}x`, '1') });
  const before = snapshot(engine);
  expect([await run('import'), snapshot(engine)]).toMatchObject([failing(1, /deep.*… is too long a path/), before]);
});

test('a patch over the size limit is refused without being read', async () => {
  const { root, run } = usual();
  fs.truncateSync(`${root}/patches/10-third.patch`, 2 ** 32);
  expect(await run('import')).toMatchObject(failing(6, /over the limit of 256 MiB/));
});

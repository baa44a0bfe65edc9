import fs from 'node:fs';
import { runCommand } from 'mach-forge/testing';
import { directoryWith, read, snapshot, write } from '../../support/files.js';
import { changing, creating, failing, forkAt, forkWith, numbered, sabotaged, withLines } from '../../support/forks.js';

const FUZZY =
  'Why it is there.\n\nIndex: x/a\n--- x.orig/a\n+++ x/a\n@@ -2,7 +2,7 @@\n stale\n a3\n a4\n-a5\n+mine\n a6\n a7\n a8\n';
const QUILT = {
  series: 'sub/fuzzy.diff\nzero -p0\nempty\n#off.patch\nback.patch -R\n',
  'sub/fuzzy.diff': FUZZY,
  zero: changing('b', '0', '1').replace(/ [ab]\//g, ' '),
  'back.patch': changing('b', '2', '1'),
  empty: '',
  'off.patch': 'x',
};
const UPSTREAM = { a: numbered('a', 9), b: '0\n' };
const PATCHED = { a: withLines(UPSTREAM.a, { a5: 'mine' }), b: '2\n' };

async function expectImport(fork, files) {
  await fork.ok('import');
  await fork.ok('verify');
  expect([snapshot(fork.engine), fork.byGit()]).toEqual(
    Array(2).fill(snapshot(directoryWith({ '.keep': '', ...files }))),
  );
}

describe('patch adopt', () => {
  test('appends a quilt series, made exact, and leaves its source alone', async () => {
    const [fork, source] = [forkWith(UPSTREAM, { '7.patch': creating('own', '1') }), directoryWith(QUILT)];
    expect((await fork.ok('patch', 'adopt', source)).stderr).toMatch(/fuzzy.diff needed fuzz 1/);
    fs.renameSync(`${fork.root}/patches/7.patch`, `${fork.root}/patches/007.patch`);
    expect([fork.names().slice(1), fork.patch(1)]).toEqual([
      ['008-infra-fuzzy.patch', '009-infra-zero.patch', '010-infra-back.patch'],
      expect.stringMatching(/^Why it is there.\n\ndiff --git/),
    ]);
    await expectImport(fork, { ...PATCHED, own: '1\n' });
    expect(snapshot(source)).toEqual(snapshot(directoryWith(QUILT)));
  });

  test('converts patches/ itself, and undo brings the series back', async () => {
    const patches = { ...QUILT, 'off.patch.skipped': 'older' };
    const fork = forkWith(UPSTREAM, patches);
    await fork.ok('patch', 'adopt');
    expect([fork.rows()[0].description, read(fork.root, 'patches/off.patch.skipped')]).toEqual([
      'Why it is there.',
      'x',
    ]);
    await expectImport(fork, PATCHED);
    for (let times = 0; times < 2; times++) await fork.ok('undo');
    expect(snapshot(`${fork.root}/patches`)).toEqual(snapshot(directoryWith(patches)));
  });

  test("takes Surfer's config, its patches whatever their white space, and its other files", async () => {
    const surfer = {
      name: 'Z',
      vendor: 'V',
      appId: 'z',
      binaryName: 'z',
      version: { product: 'firefox', version: '131.0' },
    };
    const fork = forkAt(
      directoryWith({
        'surfer.json': JSON.stringify(surfer),
        'src/wrong/place.patch': changing('b', '0  0', '1'),
        'src/new/logo': Buffer.from([0, 1]),
        'src/a': 'theirs\n',
      }),
    );
    await fork.ok('setup');
    await fork.ok('download', '--from', directoryWith({ '.keep': '', a: '0\n', b: '\t0 0\n' }));
    await fork.ok('patch', 'adopt');
    await expectImport(fork, { a: 'theirs\n', b: '1\n', 'new/logo': Buffer.from([0, 1]) });
  });

  test("takes Electron's folders, each into its repository, and keeps exact patches byte for byte", async () => {
    const config = [
      { patch_dir: 'src/e/patches/main', repo: 'src' },
      { patch_dir: 'src/e/patches/v8', repo: 'src/v8' },
    ];
    const mail = `From: A <a@example.invalid>\nSubject: The fix\n\n${changing('b', '0', '1')}`;
    const source = directoryWith({
      'config.json': JSON.stringify(config),
      'main/.patches': 'z.patch\n',
      'main/z.patch': mail,
      'v8/.patches': 'y.patch\n',
      'v8/y.patch': mail,
    });
    const fork = forkWith({ b: '0\n', 'v8/b': '0\n' });
    await fork.ok('patch', 'adopt', source);
    expect([fork.patch(0), fork.patch(1), fork.rows()[1].description]).toEqual([
      mail,
      expect.stringMatching(/^From: A[^]*a\/v8\/b/),
      'The fix',
    ]);
    await expectImport(fork, { b: '1\n', 'v8/b': '1\n' });
  });

  test('writes nothing if one patch fails', async () => {
    const fork = forkWith(UPSTREAM);
    const result = await fork.run('patch', 'adopt', directoryWith(QUILT), '--fuzz', '0');
    expect([result, fs.existsSync(`${fork.root}/patches`)]).toMatchObject([
      failing(6, /sub\/fuzzy.diff:6: hunk 1/),
      false,
    ]);
  });
});

describe('patch apply', () => {
  const apply = (tree, patches, ...more) =>
    runCommand(['patch', 'apply', '--path', tree, '--patches', patches, ...more], {
      cwd: directoryWith(),
      env: { PATH: '' },
    });

  test.each([
    ['a series', QUILT, PATCHED],
    [
      'diffs by their numbers',
      { '9.patch': changing('b', '0', '1'), '10.diff': changing('b', '1', '2'), README: '' },
      { ...UPSTREAM, b: '2\n' },
    ],
    [
      'both kinds, in byte order',
      { 'B/x.patch': 'i:/b\n-0\n+1\n', 'a.patch': changing('b', '1', '2') },
      { ...UPSTREAM, b: '2\n' },
    ],
  ])('takes %s, with no project and no git, and leaves nothing of its own', async (_name, patches, expected) => {
    const [tree, source] = [directoryWith(UPSTREAM), directoryWith(patches)];
    await apply(tree, source, '--dry-run');
    expect(snapshot(tree)).toEqual(snapshot(directoryWith(UPSTREAM)));
    expect([(await apply(tree, source)).exitCode, snapshot(tree)]).toEqual([0, snapshot(directoryWith(expected))]);
  });

  test.each([
    ['i:/b\n-nope\n+x\n', /2.patch:2: b does not have this line/],
    ['t:new\no:/../x\n+x\n', /2.patch:2: .* leads outside/],
    ['t:new\no:/.git/config\n+x\n', /leads into .git/],
    ['t:new\no:/.forge/pending/x\n+x\n', /leads into .forge/],
    ['t:new\no:/out/x\n+x\n', /2.patch:1: out\/x lies beyond out/],
    ['t:copy\ni:/out/secret\no:/x\n', /no file or folder out\/secret/],
    ['i:/out\n+x\n', /out is a symlink/],
  ])('writes nothing for %j', async (patch, message) => {
    const outside = directoryWith({ secret: 'x' });
    const tree = directoryWith({ ...UPSTREAM, out: { link: outside } });
    const before = snapshot(tree);
    const { stderr } = await apply(tree, directoryWith({ '1.patch': 'i:/a\n+more\n', '2.patch': patch }));
    expect([stderr, snapshot(tree), snapshot(outside)]).toEqual([
      expect.stringMatching(message),
      before,
      { secret: '- x' },
    ]);
  });

  test('that is killed at any step is finished by the next run', async () => {
    const patches = directoryWith({ '1.patch': 'i:/a\n-a5\n+mine\ni:/b\n-0\n+2\n' });
    let step = 1;
    for (; ; step++) {
      const tree = directoryWith(UPSTREAM);
      if (sabotaged(tree, 'kill', step, ['patch', 'apply', '--path', '.', '--patches', patches]).signal !== 'SIGKILL')
        break;
      await apply(tree, patches);
      expect(snapshot(tree)).toEqual(snapshot(directoryWith(PATCHED)));
    }
    expect(step).toBeGreaterThan(10);
  });
});

test('Spitfire patches share the queue with diffs, and stay Spitfire until an edit is given to them', async () => {
  const patches = {
    '1.patch': creating('dir/new', '1'),
    '2.patch': 't:copy\ni:/dir\no:/copy\nt:pref\ni:/prefs.js\n+pref("a", 2);\n',
    '3.patch': changing('copy/old', '0', '3'),
  };
  const fork = forkWith({ 'dir/old': '0\n', 'prefs.js': 'pref("a", 1);\n' }, patches);
  await fork.ok('import');
  expect(['copy/new', 'copy/old', 'prefs.js'].map((name) => read(fork.engine, name))).toEqual([
    '1\n',
    '3\n',
    'pref("a", 2);\n',
  ]);
  await fork.ok('re-export', '--all');
  await fork.ok(
    'download',
    '--force',
    '--from',
    directoryWith({ 'dir/old': '0\n', 'prefs.js': '// New\npref("a", 9);\n' }),
  );
  await fork.ok('rebase');
  expect([fork.patch(1), read(fork.engine, 'prefs.js')]).toEqual([patches['2.patch'], '// New\npref("a", 2);\n']);

  write(fork.engine, { 'prefs.js': '// New\npref("a", 3);\n' });
  expect((await fork.ok('re-export', '--all')).stderr).toContain('no longer a Spitfire patch');
  expect(fork.byGit()).toEqual(snapshot(fork.engine));
});

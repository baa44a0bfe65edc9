import fs from 'node:fs';
import { runCommand } from 'mach-forge/testing';
import { read, snapshot, write } from '../../support/files.js';
import { changing, creating, deleting, failing, FIREFOX_CONFIG, forkWith, NOTES } from '../../support/forks.js';
import { git } from '../../support/programs.js';

const UPSTREAM = { a: '0\n', b: '0\n', gone: '0\n', 'browser/moz.configure': '', '.gitignore': 'obj-*\n' };
const PATCHES = {
  '1.patch': changing('a', '0', '1') + creating('new/é file', '1'),
  '2.patch': changing('a', '1', '2') + changing('b', '0', '2') + deleting('gone', '0'),
};
const FURNACE = JSON.stringify({ custom: { 'x-y': { targetPath: 'widgets/x-y' } } });

async function worked() {
  const fork = forkWith(UPSTREAM, PATCHES, { 'forge.json': JSON.stringify(FIREFOX_CONFIG), 'furnace.json': FURNACE });
  await fork.ok('import');
  write(fork.engine, {
    b: 'mine\n',
    'new/mine': '',
    'browser/moz.configure': 'x',
    'widgets/x-y/a': '',
    'obj-x/built': '',
  });
  return fork;
}

test.each([
  ['from its record', {}],
  ['from the patches alone', { [NOTES]: null }],
])('status classifies each file %s', async (_name, change) => {
  const fork = await worked();
  write(fork.root, change);
  expect((await fork.json('status')).map(Object.values)).toEqual([
    ['a', 'M', 'patch-backed'],
    ['b', 'M', 'unmanaged'],
    ['browser/moz.configure', 'M', 'branding'],
    ['gone', 'D', 'patch-backed'],
    ['new/mine', '??', 'unmanaged'],
    ['new/é file', '??', 'patch-backed'],
    ['widgets/x-y/a', '??', 'furnace'],
  ]);
});

test('status has four more forms, one at a time', async () => {
  const fork = await worked();
  expect((await fork.ok('status')).stdout).toMatch(/patch-backed\):\n {2}M {2}a\n[^]*unmanaged\):\n {2}M {2}b\n/);
  expect((await fork.ok('status', '--raw')).stdout).toMatch(/^ M\ta\n[^]*\n\?\?\tnew\/é file\n/);
  expect((await fork.ok('status', '--unmanaged')).stdout).toMatch(/^.*:\n {2}M {2}b\n {2}\?\? new\/mine\n$/);
  expect((await fork.ok('status', '--ownership')).stdout).toMatch(/\na +1.patch, 2.patch\n/);
  expect((await fork.run('status', '--raw', '--json')).exitCode).toBe(1);
  write(fork.root, { 'patches/3.patch': creating('new/é file', '3') });
  expect(await fork.run('status', '--ownership')).toMatchObject({
    exitCode: 1,
    stdout: expect.stringContaining('created twice'),
  });
});

test('status tells when the engine is behind the patches', async () => {
  const fork = forkWith(UPSTREAM, PATCHES);
  expect([await fork.json('status'), (await fork.ok('status')).stderr]).toEqual([
    [],
    expect.stringContaining('behind the patches in 4 files'),
  ]);
  await fork.ok('import');
  write(fork.root, { 'patches/3.patch': changing('b', '2', '3') });
  expect((await fork.json('status'))[1]).toEqual({ file: 'b', status: 'M', classification: 'unmanaged' });
});

test('reset asks, keeps ignored files, clears the index, and can be undone', async () => {
  const fork = await worked();
  git(fork.engine, 'add', 'b', 'new/mine');
  const before = snapshot(fork.engine);
  expect(await fork.run('reset')).toMatchObject(failing(8, /with the edits in:\n {2}engine\/b\n/));
  await runCommand(['reset'], { cwd: fork.root, answers: [false] });
  await fork.ok('reset', '--dry-run');
  expect(snapshot(fork.engine)).toEqual(before);

  await fork.ok('reset', '--force');
  expect([git(fork.engine, 'status', '--porcelain'), fs.existsSync(`${fork.engine}/obj-x/built`)]).toEqual(['', true]);
  expect((await fork.ok('reset')).stderr).toContain('pristine');
  await fork.ok('undo');
  expect(snapshot(fork.engine)).toEqual(before);
});

test('reset keeps what was only staged, and does not go by the attributes that it removes', async () => {
  const fork = forkWith(UPSTREAM);
  const pristine = snapshot(fork.engine);
  git(write(fork.engine, { a: 'precious\n' }), 'add', 'a');
  write(fork.engine, { a: '0\n', b: '1\n', '.gitattributes': 'b eol=crlf\n' });
  const { ref } = (await fork.ok('reset', '-y')).records.find(({ action }) => action === 'staged_kept').params;
  expect([git(fork.engine, 'show', `${ref}:a`), snapshot(fork.engine)]).toEqual(['precious\n', pristine]);
});

test('discard takes a file to HEAD, from where an import patches it again', async () => {
  const fork = await worked();
  expect([(await fork.run('discard', 'b')).exitCode, (await fork.run('discard', '.keep', '-y')).exitCode]).toEqual([
    8, 1,
  ]);
  await fork.ok('discard', 'b', 'new/mine', '--yes');
  expect([read(fork.engine, 'a'), read(fork.engine, 'b'), fs.readdirSync(`${fork.engine}/new`)]).toEqual([
    '2\n',
    '0\n',
    ['é file'],
  ]);
  await fork.ok('import');
  expect(read(fork.engine, 'b')).toBe('2\n');
});

describe('verify', () => {
  test('passes a sound queue and no queue, and writes nothing', async () => {
    const fork = forkWith(UPSTREAM, PATCHES);
    const before = snapshot(fork.root);
    expect([await fork.json('verify'), snapshot(fork.root)]).toEqual([
      { ok: true, patches: 2, tried: true, errors: [] },
      before,
    ]);
    await forkWith(UPSTREAM).ok('verify');
    write(fork.root, { engine: null });
    expect((await fork.ok('verify')).stderr).toContain('not tried');
  });

  test('passes a patch that lint objects to, with a warning', async () => {
    const fork = forkWith(
      UPSTREAM,
      { '1.patch': creating('a.js', '') },
      { 'forge.json': JSON.stringify(FIREFOX_CONFIG) },
    );
    expect((await fork.ok('verify')).stderr).toMatch(/^warning: \[missing-license-header\] a.js/);
  });

  test('names every fault at once', async () => {
    const fork = forkWith(UPSTREAM, { ...PATCHES, '9.patch': changing('b', '2', '9') });
    await fork.ok('doctor', '--repair-patches-manifest');
    write(`${fork.root}/patches`, {
      '2.patch': creating('new/é file', '2'),
      '3.patch': 'nonsense',
      '4.patch': changing('a', 'x', 'y'),
      '9.patch': null,
    });
    const { exitCode, stdout } = await fork.run('verify', '--json');
    expect([exitCode, ...new Set(JSON.parse(stdout).errors.map(({ rule }) => rule))]).toEqual([
      1,
      'missing-patch-file',
      'untracked-patch-file',
      'files-affected-mismatch',
      'duplicate-new-file-creation',
      'patch-does-not-apply',
      'patch-unreadable',
    ]);
  });

  test.each([
    ['import { X } from "resource:///modules/X.sys.mjs";', 1],
    ['await import("chrome://x/X.sys.mjs?v=1");', 1],
    ['ChromeUtils.importESModule("resource:///X.sys.mjs");', 1],
    ['  X: "resource:///modules/X.sys.mjs",', 1],
    ['// import "./X.sys.mjs";', 0],
    ['import "./X.sys.mjs"; // fireforge-ignore: forward-import', 0],
    ['import "./Y.sys.mjs";', 0],
  ])('with %s before the patch that creates X exits %d', async (line, exitCode) => {
    const patches = { '1.patch': creating('a.js', line), '2.patch': creating('deep/X.sys.mjs', '') };
    expect(
      (await forkWith(UPSTREAM, patches, { 'forge.json': JSON.stringify(FIREFOX_CONFIG) }).run('verify')).exitCode,
    ).toBe(exitCode);
  });
});

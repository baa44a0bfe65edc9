// Engines that hold further repositories: clones as gclient nests them, and submodules.
import fs from 'node:fs';
import { directoryWith, read, snapshot, write } from '../../support/files.js';
import { changing, CONFIG, copyOf, failing, forkAt, numbered, withLines } from '../../support/forks.js';
import { forge, git } from '../../support/programs.js';

const LINES = numbered('', 20);
const FIVE = withLines(LINES, { 5: 'five' });
const patchOf = (file: string) => `--- a/${file}\n+++ b/${file}\n@@ -4,3 +4,3 @@\n 4\n-5\n+five\n 6\n`;

function commit(directory: string, files = {}) {
  git(write(directory, files), 'init', '-q');
  git(directory, '-c', 'advice.addEmbeddedRepo=false', 'add', '--all');
  git(directory, 'commit', '-qm', 'Change');
  return git(directory, 'rev-parse', 'HEAD').trim();
}

/** The engine's own repository either ignores the nested one, does not know of it, or has it as a submodule. */
function forkAround(
  folder: string,
  kind: 'ignored' | 'untracked' | 'gitlink' | 'submodule',
  patch = patchOf(`${folder}/h`),
) {
  const fork = forkAt(directoryWith({ 'forge.json': CONFIG, 'patches/series': 'x.patch\n', 'patches/x.patch': patch }));
  const inner = `${fork.engine}/${folder}`;
  const outer = {
    f: LINES,
    ...(kind === 'ignored' && { '.gitignore': `/${folder.split('/')[0]}\n` }),
    ...(kind === 'submodule' && { '.gitmodules': `[submodule "s"]\npath = ${folder}\nurl = ../none\n` }),
  };
  if (kind === 'untracked') commit(fork.engine, outer);
  const first = commit(inner, { h: LINES, other: 'other\n' });
  if (kind !== 'untracked') commit(fork.engine, outer);
  /** As gclient does it: the commit is made elsewhere, and checked out. */
  const roll = (files) => {
    const upstream = directoryWith();
    git(upstream, 'clone', '-q', inner, '.');
    commit(upstream, files);
    git(inner, 'fetch', '-q', upstream);
    git(inner, 'checkout', '-qf', 'FETCH_HEAD');
  };
  return { ...fork, inner, first, roll };
}

const codes = async (fork) => (await fork.ok('status', '--raw')).stdout;

test.each([
  ['ignored', 'deps/a b/v8'],
  ['untracked', 'deps/v8'],
  ['gitlink', 'v8'],
  ['submodule', 'lib/é'],
] as const)('a file has its base in its own repository: %s', async (kind, folder) => {
  const fork = forkAround(folder, kind, patchOf(`${folder}/h`).replaceAll('/h\n', '/h\t\n'));
  const pristine = snapshot(fork.engine);
  write(fork.inner, { other: 'edited\n', new: 'new\n' });
  expect(await codes(fork)).toBe(`??\t${folder}/new\n M\t${folder}/other\n`);
  await fork.ok('import');
  await fork.exportAs('more');
  expect(fork.changes()).toEqual(['+new -other +edited', '-5 +five']);

  fork.edit(`${folder}/h`, { five: 'V' });
  git(fork.inner, 'add', 'h');
  expect((await fork.ok('reset', '--yes')).stderr).toContain(`engine/${folder}/h`);
  expect([snapshot(fork.engine), git(fork.inner, 'status', '-s')]).toEqual([pristine, '']);
  await fork.ok('undo');
  await fork.ok('re-export', '--all');
  expect(fork.changes()[1]).toBe('-5 +V');
  await fork.ok('discard', `${folder}/other`, '--yes');
  expect(read(fork.inner, 'other')).toBe('other\n');
});

test('clones are found in clones and by gclient, and those that a build has made are left alone', async () => {
  const fork = forkAround('v8', 'ignored', patchOf('f'));
  write(fork.inner, { '.git/info/exclude': 'deps\nout\n', 'out/CMakeCache.txt': '' });
  const folders = ['v8/deps/zlib', 'v8/out/_deps/x', 'v8/deps/node_modules/named'];
  for (const folder of folders) commit(`${fork.engine}/${folder}`, { z: 'z\n' });
  for (const folder of folders) write(fork.engine, { [`${folder}/z`]: 'edited\n' });
  expect(await codes(fork)).toBe(' M\tv8/deps/zlib/z\n');
  write(fork.root, { '.gclient_entries': `entries = {\n  'engine/${folders[2]}': 'https://example.org/n.git',\n}\n` });
  expect(await codes(fork)).toBe(` M\t${folders[2]}/z\n M\tv8/deps/zlib/z\n`);
});

test('a clone is found in a folder in which the engine tracks a file of its own', async () => {
  const fork = forkAround('v8', 'untracked');
  fs.renameSync(fork.inner, `${fork.root}/aside`);
  commit(fork.engine, { 'v8/README': 'outer\n' });
  for (const name of fs.readdirSync(`${fork.root}/aside`))
    fs.renameSync(`${fork.root}/aside/${name}`, `${fork.inner}/${name}`);
  const pristine = snapshot(fork.engine);
  await fork.ok('import');
  expect(await codes(fork)).toBe(' M\tv8/h\n');
  await fork.ok('reset', '--yes');
  expect(snapshot(fork.engine)).toEqual(pristine);
});

test('many repositories are read a few at a time', () => {
  const folders = Array.from({ length: 12 }, (_, index) => `deps/${index}`);
  const fork = forkAround(folders[0], 'ignored', folders.map((folder) => patchOf(`${folder}/h`)).join(''));
  for (const folder of folders.slice(1)) copyOf(fork.inner, `${fork.engine}/${folder}`);
  // Node warns when more than ten programs wait for one signal.
  expect(forge(fork.root, ['import']).stderr).toBe('Applied 1 patch: 12 files modified.\n');
});

test('each repository has its own rules for line ends', async () => {
  const fork = forkAround('v8', 'ignored');
  fork.roll({ '.gitattributes': 'h text eol=crlf\n' });
  await fork.ok('import');
  expect(read(fork.inner, 'h')).toBe(FIVE.replaceAll('\n', '\r\n'));
});

test('a repository that cannot give a base is named, and its files are left alone', async () => {
  const absent = forkAround('sub', 'submodule');
  write(absent.inner, { '.git': null, h: null, other: null });
  for (const command of [['import'], ['import', '--merge'], ['sync'], ['rebase']])
    expect(await absent.run(...command)).toMatchObject(failing(6, /not checked out[^]*submodule update --init/));
  expect(snapshot(absent.inner)).toEqual({});

  const unborn = forkAround('v8', 'ignored');
  git(write(unborn.inner, { '.git': null }), 'init', '-q');
  expect(await unborn.run('import')).toMatchObject(failing(6, /engine\/v8 has a .git with no commit/));
  await unborn.ok('reset', '--yes');
  expect(read(unborn.inner, 'h')).toBe(LINES);
});

test.each(['ignored', 'submodule'] as const)('committed patches do not pass for upstream: %s', async (kind) => {
  const fork = forkAround('v8', kind);
  await fork.ok('import');
  commit(fork.inner);
  expect(await fork.run('rebase')).toMatchObject(failing(6, new RegExp(`--from v8=${fork.first.slice(0, 10)}`)));
  expect(await fork.run('re-export', '--all')).toMatchObject(failing(6, /engine\/v8/));
  expect(await fork.run('import', '--merge')).toMatchObject(failing(1, /engine\/v8[^]*--yes/));
  const trusting = fork.copy();
  await trusting.ok('rebase', '--from', `v8=${fork.first}`);
  expect(trusting.names()).toEqual([]);

  if (kind === 'ignored') {
    expect(await fork.run('sync', '--yes')).toMatchObject(failing(6, /git -C engine\/v8 reset/));
    write(fork.engine, { '.git/forge-engine': null });
    for (const command of ['rebase', 'sync'])
      expect(await fork.run(command)).toMatchObject(failing(6, /holds patches\/x.patch/));
  } else {
    await fork.ok('sync', '--yes');
    expect([await codes(fork), git(fork.inner, 'rev-parse', 'HEAD').trim()]).toEqual([' M\tv8/h\n', fork.first]);
  }
  expect(fork.names()).toEqual(['x.patch']);
});

test.each(['the record', 'a note', 'the reflog'])('a rebase finds where a clone was by %s', async (way) => {
  const fork = forkAround('v8', 'ignored');
  if (way !== 'the reflog') await fork.ok('import');
  if (way === 'a note') await fork.ok('reset', '--yes');
  const moved = withLines(LINES, { 12: 'twelve' });
  fork.roll({ h: null, moved });
  if (way !== 'the reflog') write(fork.inner, { '.git/logs': null });
  expect((await fork.json('rebase')).patches).toMatchObject([
    { result: 'merged', notes: ['follows v8/h to v8/moved'] },
  ]);
  expect(read(fork.inner, 'moved')).toBe(withLines(moved, { 5: 'five' }));
  expect((await fork.ok('rebase')).stderr).toContain('already');
});

test('a clone that has moved is rebased though its patches still apply, and may take a patch over', async () => {
  const fork = forkAround('v8', 'ignored');
  await fork.ok('import');
  fork.roll({ h: `0\n${LINES}` });
  await fork.exportAs('none');
  expect(fork.names()).toEqual(['x.patch']);
  await fork.ok('rebase');
  expect(read(fork.inner, 'h')).toBe(`0\n${FIVE}`);

  fork.roll({ h: withLines(LINES, { 5: 'cinq' }) });
  expect(await fork.run('rebase')).toMatchObject(failing(6, /conflicts/));
  const stopped = fork.copy();
  write(stopped.engine, { 'v8/h': FIVE });
  await stopped.ok('rebase', '--continue');
  expect(stopped.changes()).toEqual(['-cinq +five']);

  fork.roll({ h: FIVE });
  expect(await fork.run('rebase', '--continue')).toMatchObject(failing(6, /HEAD of engine\/v8 has moved/));
  await fork.ok('rebase', '--abort');
  expect((await fork.json('rebase')).patches).toMatchObject([{ result: 'upstreamed' }]);
});

test.each(['a repository', 'ignored'])('a project may lie inside its engine if it is %s', async (kind) => {
  const source = directoryWith();
  commit(source, { f: 'one\n' });
  const fork = forkAt(write(`${source}/app`, { 'patches/a.patch': changing('f', 'one', 'two') }));
  expect(await fork.run('setup', '--adopt', '..')).toMatchObject(failing(8, /inside its own engine/));
  if (kind === 'ignored') write(source, { '.git/info/exclude': '/app\n' });
  else commit(fork.root);
  await fork.ok('setup', '--adopt', '..');
  await fork.ok('import');
  expect([fs.readlinkSync(fork.engine), await codes(fork)]).toEqual(['..', ' M\tf\n']);
  write(fork.root, { 'patches/b.patch': changing('app/forge.json', '{', '[') });
  expect(await fork.run('import')).toMatchObject(failing(6, /the project itself/));
  await fork.ok('reset', '--yes');
  expect([read(source, 'f'), fork.names(), fs.existsSync(`${fork.root}/forge.json`)]).toEqual([
    'one\n',
    ['a.patch', 'b.patch'],
    true,
  ]);
});

test.each(['a mark', 'a packed mark', 'git am', 'the record'])(
  'an older version of a patch that was committed is told by %s',
  async (sign) => {
    const fork = forkAround('v8', 'ignored');
    if (sign === 'the record') await fork.ok('import');
    if (sign === 'git am') {
      write(fork.root, { mail: `From: forge <forge@example.org>\nSubject: Five\n\n---\n${patchOf('h')}` });
      git(fork.inner, 'am', '-q', `${fork.root}/mail`);
    } else commit(fork.inner, { h: FIVE });
    if (sign.endsWith('mark')) {
      git(fork.inner, 'update-ref', 'refs/patches/upstream-head-0a1b2c3d', fork.first);
      write(fork.inner, { '.git/logs': null });
    }
    if (sign === 'a packed mark') git(fork.inner, 'pack-refs', '--all');
    write(fork.root, { 'patches/x.patch': patchOf('v8/h').replace('five', 'V') });
    for (const command of ['sync', 'rebase'])
      expect(await fork.run(command)).toMatchObject(failing(6, new RegExp(`v8 reset ${fork.first.slice(0, 10)}`)));
    git(fork.inner, 'reset', '-q', '--hard', fork.first);
    await fork.ok('sync');
    expect(fork.changes()).toEqual(['-5 +V']);
  },
);

test('a commit ahead of the remote is not upstream, though the reflog is empty', async () => {
  const fork = forkAround('v8', 'ignored');
  git(fork.inner, 'update-ref', 'refs/remotes/origin/main', 'HEAD');
  commit(fork.inner, { h: FIVE });
  git(fork.inner, 'reflog', 'expire', '--expire=now', '--all');
  expect(await fork.run('rebase')).toMatchObject(failing(6, new RegExp(`v8 reset ${fork.first.slice(0, 10)}`)));
});

test('a mark that a newer upstream has left behind does not count', async () => {
  const fork = forkAround('v8', 'ignored');
  git(fork.inner, 'update-ref', 'refs/patches/upstream-head', 'HEAD');
  await fork.ok('import');
  fork.roll({ h: FIVE });
  expect((await fork.json('rebase')).patches).toMatchObject([{ result: 'upstreamed' }]);
});

test.each([
  ['refs/patches/upstream-head', 'before'],
  ['refs/patches/upstream-head', 'after'],
  ['refs/remotes/origin/main', 'before'],
])('patches committed in the top repository are told by %s, set %s setup', async (ref, when) => {
  const source = directoryWith();
  const first = commit(source, { f: LINES });
  commit(source, { f: FIVE });
  const fork = forkAt(directoryWith({ 'patches/x.patch': patchOf('f') }));
  if (when === 'before') git(source, 'update-ref', ref, first);
  await fork.ok('setup', '--adopt', source);
  git(source, 'update-ref', ref, first);
  const refusal = await fork.run('rebase');
  expect(refusal).toMatchObject(failing(6, new RegExp(`git -C engine reset ${first.slice(0, 10)}`)));
  git(source, 'reset', '-q', first);
  if (refusal.stderr.includes(`forge config upstream.ref ${first}`)) await fork.ok('config', 'upstream.ref', first);
  await fork.ok('sync');
  expect([fork.names(), await codes(fork)]).toEqual([['x.patch'], ' M\tf\n']);
});

test('a link to the engine that git clean has removed is restored, and not downloaded over', async () => {
  const source = directoryWith();
  commit(source, { f: 'one\n' });
  const fork = forkAt(write(`${source}/app`, { 'patches/a.patch': changing('f', 'one', 'two') }));
  commit(fork.root);
  await fork.ok('setup', '--adopt', '..', '--name', 'Kept');
  commit(fork.root);
  git(fork.root, 'clean', '-qxdf');
  for (const command of ['status', 'sync', 'download'])
    expect(await fork.run(command)).toMatchObject(failing(1, /forge setup --adopt \.\./));
  await fork.ok('setup', '--adopt', '..');
  expect([fs.readlinkSync(fork.engine), git(fork.root, 'status', '-s')]).toEqual(['..', '']);
  fs.unlinkSync(fork.engine);
  await fork.ok('download', '--force');
  expect(fs.lstatSync(fork.engine).isDirectory()).toBe(true);
});

// Downloads of several parts, and the one time that their files get.
import fs from 'node:fs';
import { resolveUrl } from '../../../lib/git/urls.js';
import { releaseOf } from '../../support/archives.js';
import { directoryWith, read, snapshot, write } from '../../support/files.js';
import { changing, creating, failing, forkAt, numbered, sabotaged, withLines } from '../../support/forks.js';
import { git } from '../../support/programs.js';

const LINES = numbered('', 20);
const PATCH = '--- a/sub/deep/h\n+++ b/sub/deep/h\n@@ -4,3 +4,3 @@\n 4\n-5\n+five\n 6\n';

/** @param links Each submodule's folder, URL, commit, and further lines for .gitmodules. */
function release(directory: string, tag: string, files, links: string[][] = []) {
  const listed = links.map(
    ([folder, url, , more = '']) => `[submodule "${folder}"]\npath = ${folder}\nurl = ${url}\n${more}`,
  );
  git(write(directory, { ...files, ...(links.length > 0 && { '.gitmodules': listed.join('') }) }), 'init', '-q');
  git(directory, 'read-tree', '--empty');
  git(directory, 'add', '--all');
  for (const [folder, , commit] of links)
    git(directory, 'update-index', '--add', '--cacheinfo', `160000,${commit},${folder}`);
  git(directory, 'commit', '-qm', tag);
  git(directory, 'tag', tag);
  return git(directory, 'rev-parse', 'HEAD').trim();
}

let host: string;
let template: ReturnType<typeof forkAt>;
const NEWER = withLines(LINES, { 7: 'seven', 4: 'four' });
const forkOf = (config, files = {}) => forkAt(directoryWith({ 'forge.json': JSON.stringify(config), ...files }));
const filesOf = ({ engine }) =>
  Object.keys(snapshot(engine))
    .filter((name) => !/(\/|\.gitmodules)$/.test(name))
    .sort()
    .join(' ');
const stateOf = ({ engine }) => ({
  files: snapshot(engine),
  repositories: ['', 'sub', 'sub/deep', 'gone', 'inlined', 'fresh', 'tofile'].map(
    (folder) =>
      fs.existsSync(`${engine}/${folder}/.git`) && git(`${engine}/${folder}`, 'status', '-b', '--porcelain=v2'),
  ),
});

beforeAll(async () => {
  host = directoryWith();
  const deep = [release(`${host}/deep`, '1', { h: LINES }), release(`${host}/deep`, '2', { h: NEWER })];
  const sub = deep.map((commit, index) =>
    release(`${host}/sub`, `${index + 1}`, { s: 's\n' }, [['deep', '../deep', commit]]),
  );
  const small = release(`${host}/small`, '1', { x: 'x\n' });
  const never = ['never', '../none', small, 'update = none\n'];
  const smalls = (...folders: string[]) => folders.map((folder) => [folder, '../small', small]);
  release(`${host}/top`, '1', { f: '1\n' }, [['sub', '../sub', sub[0]], never, ...smalls('gone', 'inlined', 'tofile')]);
  release(`${host}/top`, '2', { f: '2\n', 'inlined/x': 'own\n', tofile: '' }, [
    ['sub', '../sub', sub[1]],
    never,
    ...smalls('fresh'),
  ]);
  template = forkOf({ upstream: { git: `${host}/top`, ref: '1' } }, { 'patches/x.patch': PATCH });
  await template.ok('sync');
  await template.ok('config', 'upstream.ref', '2');
});

test('submodules are fetched, moved, added and removed, and taken back as one', async () => {
  const fork = template.copy();
  const old = stateOf(fork);
  expect(filesOf(fork)).toBe('f gone/x inlined/x sub/deep/h sub/s tofile/x');
  expect(git(`${fork.engine}/sub/deep`, 'rev-parse', '--is-shallow-repository')).toBe('true\n');
  const kept = fs.statSync(`${fork.engine}/sub/s`).mtimeMs;
  await fork.ok('download', '--force');
  expect([filesOf(fork), git(fork.engine, 'status', '-s')]).toEqual([
    'f fresh/x inlined/x sub/deep/h sub/s tofile',
    '',
  ]);
  expect(fs.statSync(`${fork.engine}/sub/s`).mtimeMs).toBe(kept);
  for (const args of [
    ['reflog', 'expire', '--expire=now', '--all'],
    ['gc', '-q', '--prune=now'],
  ])
    git(`${fork.engine}/sub/deep`, ...args);
  expect(await fork.ok('rebase')).toMatchObject({ stderr: expect.not.stringContaining('old base') });
  expect(read(fork.engine, 'sub/deep/h')).toBe(withLines(NEWER, { 5: 'five' }));
  await fork.ok('undo');
  await fork.ok('undo');
  expect(stateOf(fork)).toEqual(old);
});

test('sync carries an edit in a submodule along, there and back', async () => {
  const fork = template.copy();
  write(fork.root, { 'patches/x.patch': changing('fresh/x', 'x', 'y') });
  fork.edit('sub/deep/h', { 18: 'mine' });
  expect((await fork.ok('sync', '--dry-run')).stderr).toContain('Would fetch');
  await fork.ok('sync');
  expect([read(fork.engine, 'sub/deep/h'), read(fork.engine, 'fresh/x')]).toEqual([
    withLines(NEWER, { 18: 'mine' }),
    'y\n',
  ]);
  write(fork.root, { 'patches/x.patch': changing('gone/x', 'x', 'y') });
  await fork.ok('config', 'upstream.ref', '1');
  await fork.ok('sync');
  expect((await fork.ok('status', '--raw')).stdout).toBe(' M\tgone/x\n M\tsub/deep/h\n');
  expect(filesOf(fork)).toBe('f gone/x inlined/x sub/deep/h sub/s tofile/x');
});

test('a move of several repositories that is killed is taken back as one', async () => {
  const fetched = template.copy();
  await fetched.ok('download', '--force');
  const moved = stateOf(fetched);
  await fetched.ok('undo');
  const old = stateOf(fetched);
  const stride = process.env.ROUNDS ? 1 : 17;
  let recovered = 0;
  for (let step = 30; ; step += stride) {
    const fork = fetched.copy();
    if (sabotaged(fork.root, 'kill', step, ['download', '--force']).signal !== 'SIGKILL') break;
    if ((await fork.ok('config', 'upstream.ref', '2')).stderr.includes('cut short')) recovered++;
    expect([old, moved]).toContainEqual(stateOf(fork));
  }
  expect(recovered).toBeGreaterThan(1);
}, 600_000);

test("only a local upstream's submodules may be local, and one that cannot be had can be left out", async () => {
  const top = directoryWith();
  const commit = git(`${host}/small`, 'rev-parse', 'HEAD').trim();
  release(top, '1', { f: '' }, [['sub', `${host}/small`, commit]]);
  write(top, { 'remote.config': `[url "${top}"]\ninsteadOf = https://example.invalid/top\n` });
  const config = JSON.stringify({ upstream: { git: 'https://example.invalid/top', ref: '1' } });
  const fork = forkAt(directoryWith({ 'forge.json': config }), {
    env: { ...process.env, GIT_CONFIG_GLOBAL: `${top}/remote.config` },
  });
  expect(await fork.run('download')).toMatchObject(failing(3, /submodule sub[^]*'file' not allowed[^]*false/));
  await fork.ok('config', 'sources.sub', 'false');
  await fork.ok('download');
  expect(filesOf(fork)).toBe('f');
  await fork.ok('config', 'sources.sub', JSON.stringify({ git: `${host}/small`, ref: commit }));
  await fork.ok('sync');
  expect(filesOf(fork)).toBe('f sub/x');
});

test.each([
  ['../b.git', 'https://host/org/a.git', 'https://host/org/b.git'],
  ['./b', 'ssh://me@host:22/a/', 'ssh://me@host:22/a/b'],
  ['../../c/b', 'me@host:org/a', 'me@host:c/b'],
  ['../../../b', 'https://host/org/a', undefined],
  ['other:b', 'https://host/a', 'other:b'],
])('%s, seen from %s, is %s', (given, parent, url) => expect(resolveUrl(given, parent)).toBe(url));

test.each(['an archive', 'a repository'])('further sources go into their folders of %s', async (kind) => {
  const upstream = kind === 'an archive' ? { url: 'main.tar', version: '1' } : { git: 'main', ref: '1' };
  const main = { f: 'f\n', 'regen.d/stale': '' };
  const sources = { 'regen.d': { url: 'regen-{version}.tar' }, 'sub/': { git: `${host}/sub`, ref: '{version}' } };
  const fork = forkOf(
    { upstream, sources },
    { 'main.tar': releaseOf(main), 'regen-1.tar': releaseOf({ r: 'r\n' }), 'patches/x.patch': PATCH },
  );
  release(`${fork.root}/main`, '1', main);
  await fork.ok('sync');
  expect(filesOf(fork)).toBe('f regen.d/r sub/deep/h sub/s');
  expect(await fork.json('download', '--force')).toMatchObject({ former: null });

  await fork.ok('import');
  await fork.ok('config', 'sources.sub/.ref', '2');
  expect((await fork.ok('status')).stderr).toContain('other "sources"');
  await fork.ok('download', '--force');
  await fork.ok('rebase');
  expect(read(fork.engine, 'sub/deep/h')).toBe(withLines(NEWER, { 5: 'five' }));

  write(fork.root, { 'patches/x.patch': changing('f', 'f', 'g') });
  await fork.ok('config', '--unset', 'sources');
  await fork.ok('sync');
  expect([filesOf(fork), (await fork.ok('status')).stderr]).toEqual(['f regen.d/stale', '']);
});

test('a source that is wrong changes nothing', async () => {
  const fork = forkOf({ upstream: { git: `${host}/top`, ref: '1' } }, { 'a.tar': releaseOf({ a: '' }) });
  for (const [folder, value] of [
    ['../x', '{"url":"a.tar"}'],
    ['x/.git', '{"url":"a.tar"}'],
    ['x', '{"git":"a"}'],
  ])
    expect(await fork.run('config', 'sources', `{"${folder}":${value}}`)).toMatchObject(failing(8, /sources/));
  await fork.ok('config', 'sources.sub/x.url', 'a.tar');
  expect(await fork.run('download')).toMatchObject(failing(2, /sub\/x lies in sub/));
  await fork.ok('config', 'sources', JSON.stringify({ x: { url: 'a.tar', sha256: '0'.repeat(64) } }));
  expect([(await fork.run('download')).exitCode, fs.existsSync(fork.engine)]).toEqual([3, false]);
});

test('the files of one command get one time, and git need not read them again', async () => {
  const names = Array.from({ length: 300 }, (_, index) => `${index % 7 ? 'd' : 'é'.repeat(100)}/${index}`);
  const files = Object.fromEntries([...names.map((name) => [`up/${name}`, 'old\n']), ['up/link', { link: 'none' }]]);
  const patch =
    names
      .slice(100)
      .map((name) => changing(name, 'old', 'new'))
      .join('') + creating('made', 'x');
  const sources = { small: { git: `${host}/small`, ref: '1' } };
  const fork = forkOf({ upstream: { url: 'up', version: '1' }, sources }, { ...files, 'patches/x.patch': patch });
  const timesOf = (paths: string[]) => [
    ...new Set(paths.map((name) => fs.lstatSync(`${fork.engine}/${name}`).mtimeMs)),
  ];
  const start = fs.statSync(`${fork.root}/patches/x.patch`).mtimeMs;
  await fork.ok('download');
  const first = timesOf([...names, 'link', 'small/x']);
  expect([first.length, first[0] >= start]).toEqual([1, true]);
  // It goes by the times in the index, and reads no file whose time differs.
  expect(git(fork.engine, 'diff-files', '--name-only') + git(`${fork.engine}/small`, 'diff-files')).toBe('');
  git(fork.engine, 'fsck', '--no-dangling');

  await fork.ok('import');
  const second = timesOf([...names.slice(100), 'made']);
  expect([timesOf(names.slice(0, 100)), second.length, second[0] > first[0]]).toEqual([first, 1, true]);
});

test('an edit stays in a file that leaves a submodule for its parent unchanged', async () => {
  const top = directoryWith();
  release(top, '1', { f: '' }, [['sub', `${host}/small`, git(`${host}/small`, 'rev-parse', 'HEAD').trim()]]);
  release(top, '2', { '.gitmodules': null, 'sub/x': 'x\n' });
  const fork = forkOf({ upstream: { git: top, ref: '1' } });
  await fork.ok('download');
  write(fork.engine, { 'sub/x': 'mine\n' });
  await fork.ok('config', 'upstream.ref', '2');
  await fork.ok('download', '--force', '--yes');
  expect([read(fork.engine, 'sub/x'), git(fork.engine, 'status', '-s')]).toEqual(['mine\n', ' M sub/x\n']);
});

test.each([
  ['sub', true],
  ['sub/deep', false],
])('"sources" is offered for a submodule only if it can name it: %s', async (folder, isOffered) => {
  const fork = template.copy();
  await fork.ok('config', 'upstream.ref', '1');
  git(`${fork.engine}/${folder}`, 'commit', '-qm', 'Mine', '--allow-empty');
  const { stderr } = await fork.ok('status');
  expect([stderr.includes(`engine/${folder} is`), stderr.includes('"sources"')]).toEqual([true, isOffered]);
});

import fs from 'node:fs';
import { releaseOf } from '../../support/archives.js';
import { directoryWith, read, snapshot, write } from '../../support/files.js';
import { changing, creating, failing, forkAt, sabotaged } from '../../support/forks.js';
import { git, start } from '../../support/programs.js';

const FIRST = { '.gitignore': 'obj-*\nlocal\n', same: '0\n', changed: '0\n', patched: '0\n', 'was-dir/x': '0\n' };
const SECOND = {
  '.gitignore': FIRST['.gitignore'],
  same: '0\n',
  changed: '1\n',
  patched: '0\n',
  'was-dir': '1\n',
  local: '1\n',
};
const BUILT = { 'obj-x/built': 'hours of work' };
const NEW = snapshot(directoryWith({ ...SECOND, ...BUILT }));
const project = () =>
  forkAt(
    directoryWith({
      'forge.json': JSON.stringify({ upstream: { url: 'v{version}.tgz', version: '1' } }),
      'v1.tgz': releaseOf(FIRST),
      'v2.tgz': releaseOf(SECOND),
      'patches/1.patch': changing('patched', '0', '1') + creating('new', '1'),
    }),
  );
const stateOf = ({ engine }) => ({
  files: snapshot(engine),
  head: git(engine, 'log', '-1', '--format=%s %D', '--decorate-refs=HEAD'),
  status: git(engine, 'status', '--porcelain'),
});
let template, old;

beforeAll(async () => {
  template = project();
  await template.ok('download');
  await template.ok('import');
  await template.ok('config', 'upstream.version', '2');
  write(template.engine, BUILT);
  old = stateOf(template);
});

test('keeps the old base, the build and the mtimes, asks nothing about patches, and can be undone', async () => {
  const fork = template.copy();
  const times = snapshot(fork.engine, { times: true });
  const { former } = await fork.json('download', '--force');
  expect(stateOf(fork)).toEqual({ files: NEW, head: 'Upstream 2 HEAD\n', status: '' });
  expect(snapshot(fork.engine, { times: true })).toMatchObject({
    same: times.same,
    'obj-x/built': times['obj-x/built'],
  });
  git(fork.engine, 'gc', '-q', '--prune=now');
  expect(git(fork.engine, 'show', `${former}:changed`)).toBe('0\n');
  await fork.ok('undo');
  expect([stateOf(fork), (await fork.ok('import')).stderr]).toEqual([old, expect.stringContaining('up to date')]);
});

test('edits need a yes, stay where they can, and come back with undo', async () => {
  const fork = template.copy();
  write(fork.engine, { same: 'mine', changed: 'mine', patched: 'mine', untracked: 'mine', local: 'mine' });
  const before = stateOf(fork);
  expect([await fork.run('download', '--force'), stateOf(fork)]).toMatchObject([
    failing(8, /edits that are in no patch/),
    before,
  ]);
  const { records } = await fork.ok('download', '--force', '--yes');
  expect(records.find(({ action }) => action === 'edits_overwritten').params.files).toEqual([
    'engine/changed',
    'engine/local',
    'engine/patched',
  ]);
  expect(snapshot(fork.engine)).toEqual({ ...NEW, same: '- mine', untracked: '- mine' });
  await fork.ok('undo');
  expect(stateOf(fork)).toEqual(before);
});

test('commits made in the engine need a yes too', async () => {
  const fork = template.copy();
  git(fork.engine, 'commit', '-qam', 'Work');
  expect(await fork.run('download', '--force')).toMatchObject(failing(8, /committed since/));
});

test.each([
  ['goes back to a branch of your own', false],
  ['leaves that branch where it is, if it has moved on', true],
])('undo %s', async (_name, movesOn) => {
  const fork = template.copy();
  git(fork.engine, 'switch', '-qc', 'mine');
  await fork.ok('download', '--force');
  const work = git(fork.engine, 'commit-tree', '-p', 'mine', '-m', 'Work', 'mine^{tree}').trim();
  if (movesOn) git(fork.engine, 'branch', '-f', 'mine', work);
  const tip = git(fork.engine, 'rev-parse', 'mine');
  await fork.ok('undo');
  expect([stateOf(fork), git(fork.engine, 'rev-parse', 'mine'), git(fork.engine, 'branch', '--show-current')]).toEqual([
    old,
    tip,
    movesOn ? '' : 'mine\n',
  ]);
});

test('what is only staged is kept, on the way there and on the way back', async () => {
  const fork = template.copy();
  for (const args of [['download', '--force', '--yes'], ['undo']]) {
    git(write(fork.engine, { same: args[0] }), 'add', 'same');
    write(fork.engine, { same: '0\n' });
    const { ref } = (await fork.ok(...args)).records.find(({ action }) => action === 'staged_kept').params;
    expect(git(fork.engine, 'show', `${ref}:same`)).toBe(args[0]);
  }
});

test('a source that is not whole destroys nothing', async () => {
  const fork = template.copy();
  fs.truncateSync(`${fork.root}/v2.tgz`, 150);
  const before = snapshot(fork.engine, { times: true });
  expect([
    (await fork.run('download', '--force')).exitCode,
    stateOf(fork),
    snapshot(fork.engine, { times: true }),
  ]).toEqual([3, old, before]);
});

test.each(['kill', 'full'])('%s at any step ends in the old state or the new one', async (how) => {
  const ends = new Set();
  for (let step = 1; ; step++) {
    const fork = template.copy();
    const { stderr } = sabotaged(fork.root, how, step, ['download', '--force']);
    if (!stderr.includes('sabotaged')) break;
    expect(stderr).not.toContain('bug');
    // Any command that changes files recovers first.
    if (how === 'kill') await fork.ok('config', 'upstream.version', '2');
    const state = stateOf(fork);
    expect([old, { files: NEW, head: 'Upstream 2 HEAD\n', status: '' }]).toContainEqual(state);
    ends.add(state.head);
  }
  expect(ends).toContain('Upstream 1 HEAD\n');
});

test('a first download that is killed at any step is finished by the next', async () => {
  let step = 1;
  for (; ; step++) {
    const fork = project();
    if (sabotaged(fork.root, 'kill', step, ['download']).signal !== 'SIGKILL') break;
    if (!fs.existsSync(fork.engine)) await fork.ok('download');
    expect([snapshot(fork.engine), (await fork.run('doctor')).exitCode]).toEqual([snapshot(directoryWith(FIRST)), 0]);
  }
  expect(step).toBeGreaterThan(10);
});

test('two at once take turns', async () => {
  const fork = template.copy();
  const results = await Promise.all([0, 1].map(() => start(fork.root, ['download', '--force']).ended));
  expect([
    results.map(({ exitCode }) => exitCode),
    snapshot(fork.engine),
    git(fork.engine, 'rev-list', '--count', 'HEAD'),
  ]).toEqual([[0, 0], NEW, '2\n']);
});

test('a repository with no commit is completed, or filled if it is empty', async () => {
  const [partial, empty] = [project(), project()];
  for (const { root } of [partial, empty]) git(root, 'init', '-q', 'engine');
  write(partial.engine, { there: 'already' });
  for (const fork of [partial, empty]) await fork.ok('download');
  expect([stateOf(partial), stateOf(empty)]).toMatchObject([
    { files: { there: '- already' }, status: '' },
    { files: snapshot(directoryWith(FIRST)), status: '' },
  ]);
});

test('an engine that is no repository is set aside whole', async () => {
  const fork = project();
  write(fork.engine, { mine: 'mine' });
  expect((await fork.run('download')).exitCode).toBe(3);
  const { records } = await fork.ok('download', '--force');
  expect(read(records.find(({ action }) => action === 'engine_set_aside').params.directory, 'mine')).toBe('mine');
});

test('a file that git has been told not to look at is named, and keeps its edit', async () => {
  const fork = template.copy();
  git(fork.engine, 'update-index', '--assume-unchanged', 'changed');
  const before = snapshot(write(fork.engine, { changed: 'mine\n' }));
  expect(await fork.run('download', '--force')).toMatchObject(failing(1, /not to look at changed[^]*--no-assume/));
  expect(snapshot(fork.engine)).toEqual(before);
});

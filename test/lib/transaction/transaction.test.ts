import fs from 'node:fs';
import path from 'node:path';
import { runCommand } from 'mach-forge/testing';
import { isUnfitForWindows } from '../../../lib/files/platform.js';
import { read, snapshot, write } from '../../support/files.js';
import { changing, copyOf, creating, deleting, forkWith, sabotaged as runSabotaged } from '../../support/forks.js';
import { start, until } from '../../support/programs.js';

const UPSTREAM = { edited: '0\n', 'was-file': '0\n', 'was-dir/x': '0\n' };
const PATCH =
  deleting('was-file', '0') +
  deleting('was-dir/x', '0') +
  changing('edited', '0', '1') +
  creating('was-file/x', '1') +
  creating('was-dir', 'edited', '120000');

/** With an edit that only --force overwrites, and that must survive every failure. */
const template = forkWith(UPSTREAM, { '1.patch': PATCH });
const OLD = snapshot(write(template.engine, { edited: 'mine\n' }));
const copy = () => copyOf(template.root);
const sabotaged = (root, how, step, args = ['import', '--force']) => runSabotaged(root, how, step, args);
const engineOf = (root) => snapshot(path.join(root, 'engine'));
const run = (cwd, ...argv) => runCommand(argv, { cwd });
let NEW;

beforeAll(async () => {
  const root = copy();
  await run(root, 'import', '--force');
  NEW = engineOf(root);
  expect(NEW).toMatchObject({ edited: '- 1\n', 'was-file/x': '- 1\n', 'was-dir': '-> edited' });
});

const crashes = new Map();

/** A project whose import was killed at this step. Nothing if there are fewer steps. */
function killedAt(step) {
  if (!crashes.has(step)) {
    const root = copy();
    crashes.set(step, sabotaged(root, 'kill', step).signal === 'SIGKILL' ? root : undefined);
  }
  return crashes.get(step);
}

/** Just after `edited` was replaced. */
function killedHalfway() {
  for (let step = 10; ; step++) if (engineOf(killedAt(step)).edited === NEW.edited) return copyOf(killedAt(step));
}

test('after kill -9 at any step, the next run finds the old tree or the new one', async () => {
  let halfDone = 0;
  for (let step = 1; killedAt(step); step++) {
    const root = copyOf(killedAt(step));
    if (![OLD, NEW].some((each) => JSON.stringify(each) === JSON.stringify(engineOf(root)))) halfDone++;
    // Without --force this recovers, and then refuses to overwrite the edit.
    const { exitCode } = await run(root, 'import');
    expect([step, engineOf(root)]).toEqual([step, exitCode === 0 ? NEW : OLD]);
    await run(root, 'import', '--force');
    await run(root, 'undo');
    expect([step, engineOf(root)]).toEqual([step, OLD]);
  }
  expect(halfDone).toBeGreaterThan(4);
});

test('a full disk at any step leaves the old tree at once, or the new one', () => {
  let failures = 0;
  for (let step = 1; ; step++) {
    const root = copy();
    const { stderr } = sabotaged(root, 'full', step);
    if (!stderr.includes('sabotaged')) break;
    const isDone = fs.existsSync(`${root}/.forge/history/1`);
    expect([step, engineOf(root)]).toEqual([step, isDone ? NEW : OLD]);
    expect(stderr).not.toContain('bug');
    if (!isDone) failures++;
  }
  expect(failures).toBeGreaterThan(15);
});

describe('recovery', () => {
  test('can itself be killed at any step', async () => {
    for (let step = 1; ; step++) {
      const root = killedHalfway();
      if (sabotaged(root, 'kill', step, ['import']).signal !== 'SIGKILL') break;
      await run(root, 'import');
      expect([step, engineOf(root)]).toEqual([step, OLD]);
    }
  });

  test('keeps an edit made after the crash, and the older one too', async () => {
    const root = write(killedHalfway(), { 'engine/edited': 'later\n' });
    const { records } = await run(root, 'import');
    const { directory } = records.find(({ action }) => action === 'transaction_edits_kept').params;
    expect(engineOf(root)).toEqual({ ...OLD, edited: '- later\n' });
    expect(Object.values(snapshot(directory))).toContain('- mine\n');
  });

  test('is asked for by doctor, and is all that one undo does', async () => {
    const root = killedHalfway();
    write(root, {
      '.forge/history/1/journal.json': JSON.stringify({ version: 1, command: 'earlier', time: '', changes: [] }),
    });
    expect(await run(root, 'doctor')).toMatchObject({ exitCode: 1, stdout: expect.stringContaining('cut short') });
    expect([(await run(root, 'undo')).exitCode, engineOf(root)]).toEqual([0, OLD]);
    expect((await run(root, 'undo')).stderr).toContain('Took back `earlier`');
  });

  (process.platform === 'linux' ? test : test.skip)('copes with a path that only just fits the system', async () => {
    const root = copy();
    const room = 4090 - Buffer.byteLength(`${root}/engine/`);
    const changes = [{ root: 'engine', path: `${'d/'.repeat(room >> 1)}x`, before: null, after: '100644 0' }];
    write(root, { '.forge/pending/journal.json': JSON.stringify({ version: 1, command: 'x', time: '', changes }) });
    expect([(await run(root, 'undo')).exitCode, fs.existsSync(`${root}/.forge/pending`)]).toEqual([0, false]);
  });

  test('is left to a real run by a dry one', async () => {
    const root = killedHalfway();
    const before = snapshot(root);
    expect([(await run(root, 'import', '--dry-run')).stderr, snapshot(root)]).toEqual([
      expect.stringContaining('cut short'),
      before,
    ]);
  });
});

test('forges that start at once take turns', async () => {
  const root = copy();
  const results = await Promise.all([0, 1, 2, 3].map(() => start(root, ['import', '--force']).ended));
  expect(results.map(({ exitCode, stderr }) => [exitCode, /Applied|up to date/.exec(stderr)?.[0]]).sort()).toEqual([
    [0, 'Applied'],
    ...Array(3).fill([0, 'up to date']),
  ]);
  expect(engineOf(root)).toEqual(NEW);
});

test("a living owner's lock is waited for", async () => {
  const root = write(copy(), { '.forge/lock/1++elsewhere+x': '' });
  const { seen, ended } = start(root, ['import', '--force']);
  await until(() => seen.stderr.includes('Waiting for another forge'));
  expect(engineOf(root)).toEqual(OLD);
  write(root, { '.forge/lock/1++elsewhere+x': null });
  expect([(await ended).exitCode, engineOf(root)]).toEqual([0, NEW]);
});

async function fillHistory(root) {
  for (let round = 0; round < 22; round++) await run(root, 'config', 'name', String(round));
}

test('the history keeps 20 commands, and for good those that overwrote an edit', async () => {
  const root = copy();
  await run(root, 'import', '--force');
  await fillHistory(root);
  expect(fs.readdirSync(`${root}/.forge/history`)).toHaveLength(21);
  expect(read(root, '.forge/history/1/old/0')).toBe('mine\n');
  for (let round = 0; round < 20; round++) await run(root, 'undo');
  expect(JSON.parse(read(root, 'forge.json')).name).toBe('1');
});

test('a command that was undone stays undone, however old it gets', async () => {
  const root = copy();
  await run(root, 'import', '--force');
  await run(root, 'undo');
  await fillHistory(root);
  for (let round = 0; round < 20; round++) await run(root, 'undo');
  expect((await run(root, 'undo')).stderr).toContain('nothing to undo');
});

const hasSecondFileSystem = fs.existsSync('/dev/shm') && fs.statSync('/dev/shm').dev !== fs.statSync(template.root).dev;

(hasSecondFileSystem ? test : test.skip)('the engine may be a symlink to another file system', async () => {
  const [root, elsewhere] = [copy(), fs.mkdtempSync('/dev/shm/forge-test-')];
  try {
    fs.cpSync(`${root}/engine`, elsewhere, { recursive: true });
    write(write(root, { engine: null }), { engine: { link: elsewhere } });
    await run(root, 'import', '--force');
    expect(snapshot(elsewhere)).toEqual(NEW);
    await run(root, 'undo');
    expect(snapshot(elsewhere)).toEqual(OLD);
  } finally {
    fs.rmSync(elsewhere, { recursive: true });
  }
});

test('the names that Windows reads otherwise are known', () => {
  const unfit = ['aux.c', 'a/NUL', 'a:stream', 'a\\b', 'dot./a', 'space '];
  expect([...unfit, 'auxiliary.c', 'com10', '.a/b c'].filter(isUnfitForWindows)).toEqual(unfit);
});

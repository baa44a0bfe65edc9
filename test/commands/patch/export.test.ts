import fs from 'node:fs';
import { runCommand } from 'mach-forge/testing';
import { directoryWith, read, SAVED_AS, snapshot, write } from '../../support/files.js';
import { changing, failing, FIREFOX_CONFIG, forkAt, forkWith, numbered } from '../../support/forks.js';
import { git } from '../../support/programs.js';

const UPSTREAM = { a: numbered('a'), b: numbered('b'), '.gitignore': '*.log\n' };
const usual = () => forkWith(UPSTREAM);
const latin1 = (text) => Buffer.from(text, 'latin1');

const HOSTILE_CONFIG = `[core]\nautocrlf = true\nquotePath = false\nabbrev = 4\n[color]\nui = always\n[diff]\nnoprefix = true\nexternal = false\nrenames = copies\n[status]\nshowUntrackedFiles = no\nrenames = true\n[apply]\nwhitespace = error\n`;

test.each([
  ['the usual', ''],
  ['a hostile', HOSTILE_CONFIG],
])('every kind of change survives export, reset and import under %s git configuration', async (_name, config) => {
  const made = forkWith({
    crlf: 'one\r\ntwo\r\n',
    latin: latin1('caf\xe9\n'),
    unended: 'a\nb',
    ended: 'a\n',
    binary: Buffer.from([0, 1, 2]),
    emptied: 'x\n',
    script: 'run\n',
    link: { link: 'crlf' },
    'becomes-link': 'x\n',
    'becomes-dir': 'x\n',
    'old name': numbered('r'),
    'gone/é': 'x\n',
    'gone-empty': '',
  });
  const fork = forkAt(made.root, { env: { GIT_CONFIG_GLOBAL: `${directoryWith({ config })}/config` } });
  const pristine = snapshot(fork.engine);
  write(fork.engine, {
    script: null,
    link: null,
    'becomes-link': null,
    'becomes-dir': null,
    'old name': null,
    gone: null,
    'gone-empty': null,
  });
  write(fork.engine, {
    crlf: 'one\r\n2\r\n',
    latin: latin1('caf\xe9 cr\xe8me\n'),
    unended: 'a\nc',
    ended: 'a',
    binary: Buffer.from([0, 255]),
    emptied: '',
    script: { executable: 'run\n' },
    link: { link: 'no such/é' },
    'becomes-link': { link: 'latin' },
    'becomes-dir/x': 'x\n',
    'new/näme with "space"': `${numbered('r')}more\n`,
    'new/empty': '',
    'new/mixed': 'a\r\nb\n-- \n--- x\n',
    'new/tab\there': { executable: Buffer.from([0]) },
  });
  const edited = snapshot(fork.engine);

  await fork.exportAs('Every kind');
  expect(fork.patch(0)).toContain('rename from old name\n');
  expect((await fork.json('status')).filter(({ classification }) => classification !== 'patch-backed')).toEqual([]);
  await fork.ok('reset', '--yes');
  expect(snapshot(fork.engine)).toEqual(pristine);
  await fork.ok('import');
  expect(snapshot(fork.engine)).toEqual(edited);
  expect(fork.byGit()).toEqual(edited);
  await fork.ok('verify');
});

test('in a CRLF checkout, the patch has the line ends that git stores', async () => {
  const fork = forkWith({ '.gitattributes': '*.bat text eol=crlf\n', 'a.bat': 'one\r\ntwo\r\n' });
  const edited = snapshot(write(fork.engine, { 'a.bat': 'one\r\n2\r\n', 'b.bat': 'new\r\n' }));
  await fork.exportAs('x');
  await fork.ok('reset', '-y');
  await fork.ok('import');
  expect([fork.patch(0).includes('\r'), snapshot(fork.engine), fork.byGit()]).toEqual([false, edited, edited]);
});

test('a second patch to a file holds only its own change, and gets a row', async () => {
  const fork = usual();
  fork.edit('a', { a5: 'first' });
  await fork.ok('export', 'a', '-n', 'The First_one', '-c', 'privacy', '-d', 'Why é');
  fork.edit('a', { first: 'second', a20: 'also' });
  await fork.ok('export', 'engine/a', '-n', 'two', '-c', 'ui');
  expect(fork.changes()).toEqual(['-a5 +first', '-first +second -a20 +also']);
  expect(fork.rows()[0]).toEqual({
    filename: '001-privacy-the-first-one.patch',
    order: 1,
    category: 'privacy',
    name: 'The First_one',
    description: 'Why é',
    createdAt: expect.stringMatching(/^\d{4}-.*Z$/),
    sourceEsrVersion: '1.0',
    filesAffected: ['a'],
  });
  expect((await fork.ok('import')).stderr).toContain('up to date');
});

test('only the named paths go in; an ignored file only when it is named', async () => {
  const fork = usual();
  write(fork.engine, { 'dir/x': 'x\n', 'dir/y.log': 'y\n', 'z.log': 'z\n', a: 'mine\n' });
  await runCommand(['export', '.', '../z.log', '-n', 'x', '-c', 'ui'], { cwd: `${fork.engine}/dir` });
  expect(fork.rows()[0].filesAffected).toEqual(['dir/x', 'z.log']);
  await fork.ok('reset', '-y');
  expect(['z.log', 'dir/y.log'].map((name) => fs.existsSync(`${fork.engine}/${name}`))).toEqual([false, true]);
});

test.each([
  [['b', '-n', 'x', '-c', 'ui'], 1, /engine\/b has no edits/],
  [['a', '-c', 'ui'], 8, /needs a name/],
  [['a', '-n', 'x'], 8, /needs a category/],
  [['a', '-n', 'x/y', '-c', 'ui'], 8, /A name has/],
  [['a', '-n', 'x', '-c', 'nope'], 8, /The categories are/],
  [['../forge.json', '-n', 'x', '-c', 'ui'], 8, /not a path in engine/],
  [['.git/config', '-n', 'x', '-c', 'ui'], 8, /not a path in engine/],
  [['a', '-n', 'x', '-c', 'ui', '--order', '1', '--before', '1'], 8, /one place/],
  [['marked', '-n', 'x', '-c', 'ui'], 6, /marked:2: this is a conflict marker/],
])('export %j is refused', async (args, exitCode, message) => {
  const fork = usual();
  write(fork.engine, { a: 'x\n', marked: 'x\n<<<<<<< upstream\n' });
  expect(await fork.run('export', ...args)).toMatchObject(failing(exitCode, message));
  expect(fs.existsSync(`${fork.root}/patches`)).toBe(false);
});

test('a file that is too large for a patch is refused without being read', async () => {
  const fork = usual();
  fs.truncateSync(`${fork.engine}/a`, 2 ** 32);
  expect(await fork.run('export', 'a', '-n', 'x', '-c', 'ui')).toMatchObject(failing(1, /engine.a is over the limit/));
});

test('on a terminal it asks for what is missing, and a dry run prints the patch and writes nothing', async () => {
  const fork = usual();
  fork.edit('a', { a1: 'x' });
  const before = snapshot(fork.root);
  const { stdout } = await fork.exportAs('x', '--dry-run');
  expect(snapshot(fork.root)).toEqual(before);
  await runCommand(['export', 'a'], { cwd: fork.root, answers: ['asked', 'infra', 'why'] });
  expect([fork.names(), fork.rows()[0].description, fork.patch(0)]).toEqual([['001-infra-asked.patch'], 'why', stdout]);
  expect((await fork.exportAs('nothing')).stderr).toContain('no edits');
});

describe('a place in the queue', () => {
  let stacked;
  beforeAll(async () => {
    stacked = usual();
    for (const [order, line] of Object.entries({ 1: 'a5', 2: 'a7', 5: 'a20' })) {
      stacked.edit('a', { [line]: line.toUpperCase() });
      await stacked.ok('export', 'a', '-n', line, '-c', 'ui', '--order', order);
    }
  });

  test('moves the unbroken run up, and carries those patches over the new one', async () => {
    const fork = stacked.copy();
    fork.edit('a', { a6: 'new' });
    const args = ['export', 'a', '-n', 'new', '-c', 'ui', '--before', '1'];
    expect(await fork.run(...args)).toMatchObject(failing(8, /renumbers 2 patches/));
    await fork.ok(...args, '-y');
    expect(fork.names()).toEqual(['001-ui-new.patch', '002-ui-a5.patch', '003-ui-a7.patch', '005-ui-a20.patch']);
    expect(fork.rows().map(({ order }) => order)).toEqual([1, 2, 3, 5]);
    expect([fork.changes(), fork.byGit()]).toEqual([
      ['-a6 +new', '-a5 +A5', '-a7 +A7', '-a20 +A20'],
      snapshot(fork.engine),
    ]);
  });

  test('before a patch whose lines it changes is refused', async () => {
    const fork = stacked.copy();
    fork.edit('a', { A7: 'new' });
    expect(await fork.run('export', 'a', '-n', 'x', '-c', 'ui', '--after', '1', '-y')).toMatchObject(
      failing(8, /a:7 builds on patches\/002[^]*--after 2/),
    );
  });
});

test('--supersede takes in the patches whose files it covers, and undo brings them back', async () => {
  const fork = usual();
  fork.edit('a', { a5: 'one' });
  await fork.exportAs('one');
  fork.edit('a', { a20: 'two' });
  fork.edit('b', { b1: 'two' });
  await fork.exportAs('two');
  fork.edit('a', { one: 'three' });
  const before = snapshot(`${fork.root}/patches`);
  await fork.ok('export', 'a', '-n', 'three', '-c', 'ui', '--supersede');
  expect([fork.changes(), fork.byGit()]).toEqual([['-a20 +two -b1 +two', '-a5 +three'], snapshot(fork.engine)]);
  await fork.ok('undo');
  expect(snapshot(`${fork.root}/patches`)).toEqual(before);
});

test('an engine that lacks the patches gives a patch that does not take them back', async () => {
  const fork = usual();
  fork.edit('a', { a5: 'one' });
  await fork.exportAs('one');
  await fork.ok('reset', '-y');
  fork.edit('a', { a20: 'two' });
  await fork.exportAs('two');
  await fork.ok('import');
  expect([fork.changes(), fork.byGit()]).toEqual([['-a5 +one', '-a20 +two'], snapshot(fork.engine)]);
});

test('what a deleted patch left in the engine can be exported in parts', async () => {
  const fork = usual();
  fork.edit('a', { a5: 'x' });
  fork.edit('b', { b5: 'y' });
  await fork.exportAs('both');
  fork.edit('a', { a7: 'z' });
  await fork.exportAs('carried');
  const pulled = fork.copy();
  await fork.ok('patch', 'delete', '1', '-y');
  for (const file of ['b', 'a']) await fork.ok('export', file, '-n', file, '-c', 'ui');
  expect(fork.changes()).toEqual(['-a7 +z', '-b5 +y', '-a5 +x']);

  // One that a colleague has deleted does not come back.
  write(`${pulled.root}/patches`, { 'patches.json': null, '002-ui-carried.patch': null });
  expect((await pulled.exportAs('none')).stderr).toContain('no edits');
});

test.each([
  ['discard', (fork) => fork.ok('discard', 'a', '-y')],
  ['git stash', (fork) => git(fork.engine, 'stash', '-q')],
])('patches that %s has taken off are not exported as reverted', async (_name, takeOff) => {
  const fork = usual();
  fork.edit('a', { a5: 'x' });
  fork.edit('b', { b5: 'y' });
  await fork.exportAs('both');
  await takeOff(fork);
  fork.edit('b', { b20: 'mine' });
  await fork.exportAs('mine');
  await fork.ok('re-export', '--all');
  expect(fork.changes()).toEqual(['-a5 +x -b5 +y', '-b20 +mine']);
});

test('--supersede with nothing to take in, and a repository within the engine, are refused', async () => {
  const fork = usual();
  fork.edit('a', { a5: 'x' });
  fork.edit('b', { b5: 'y' });
  await fork.exportAs('both');
  expect(await fork.run('export', 'a', '-n', 'x', '-c', 'ui', '--supersede')).toMatchObject(
    failing(1, /no patch has all/),
  );
  git(write(fork.engine, { 'nested/x': '' }), 'init', '-q', 'nested');
  expect(await fork.run('export', 'nested', '-n', 'x', '-c', 'ui')).toMatchObject(failing(1, /nested\/ has a .git/));
});

test('a series gains a line and keeps its form, and the patch is a mail that git am takes', async () => {
  const saved = SAVED_AS['UTF-16LE with CRLF'];
  const fork = forkWith(
    { a: '0\n', b: '0\n' },
    { 'z.patch': changing('a', '0', '1'), series: saved('# top\nz.patch # why\n# end\n') },
  );
  await fork.ok('import');
  write(fork.engine, { b: '2\n' });
  await fork.ok('export', 'b', '-n', 'My fix', '-d', '--- not a diff\n@@ -1 +1 @@');
  expect(fs.readFileSync(`${fork.root}/patches/series`)).toEqual(saved('# top\nz.patch # why\nmy-fix.patch\n# end\n'));
  await fork.ok('reset', '-y');
  git(fork.engine, 'am', '-q', '../patches/my-fix.patch');
  expect([git(fork.engine, 'log', '-1', '--format=%s %an'), read(fork.engine, 'b')]).toEqual(['My fix Test\n', '2\n']);
});

test('export-all refuses the branding of a Firefox fork', async () => {
  const fork = forkWith({}, {}, { 'forge.json': JSON.stringify(FIREFOX_CONFIG) });
  write(fork.engine, { 'browser/branding/x/configure.sh': 'x\n' });
  expect(await fork.run('export-all', '-n', 'x', '-c', 'ui')).toMatchObject(failing(1, /belong in no patch/));
});

test('a patch that would import from a later one needs --force-unsafe', async () => {
  const fork = usual();
  write(fork.engine, { 'lib.mjs': 'export {};\n' });
  await fork.exportAs('lib');
  write(fork.engine, { 'main.mjs': "import './lib.mjs';\n" });
  const args = ['export', 'main.mjs', '-n', 'main', '-c', 'ui', '--before', '1', '-y'];
  expect(await fork.run(...args)).toMatchObject(failing(8, /forward-import/));
  await fork.ok(...args, '--force-unsafe');
  expect(await fork.run('verify')).toMatchObject({
    exitCode: 1,
    stdout: expect.stringContaining('ERROR [forward-import] main.mjs'),
  });
});

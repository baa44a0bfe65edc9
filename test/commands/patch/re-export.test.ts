import fs from 'node:fs';
import { read, SAVED_AS, snapshot, write } from '../../support/files.js';
import { changing, failing, forkWith, numbered, NOTES } from '../../support/forks.js';
import { git } from '../../support/programs.js';

const UPSTREAM = { a: numbered('a', 60), 'dir/b': numbered('b'), 'other/c': numbered('c') };
const CHANGES = ['-a5 +one +uno', '-a7 +two -b5 +two', '-a40 +three'];
let template;

beforeAll(async () => {
  template = forkWith(UPSTREAM);
  template.edit('a', { a5: 'one\nuno' });
  await template.exportAs('one');
  template.edit('a', { a7: 'two' });
  template.edit('dir/b', { b5: 'two' });
  await template.exportAs('two');
  template.edit('a', { a40: 'three' });
  await template.exportAs('three');
});

const expectSound = (fork, changes) => expect([fork.changes(), fork.byGit()]).toEqual([changes, snapshot(fork.engine)]);

test('with no edits it writes nothing', async () => {
  const fork = template.copy();
  const before = snapshot(fork.root, { times: true });
  await fork.ok('re-export', '--all');
  expect(snapshot(fork.root, { times: true })).toEqual(before);
});

test.each([
  ['a line that it wrote', 'a', { uno: 'UNO' }, { 0: '-a5 +one +UNO' }],
  ['new lines among its own', 'a', { one: 'one\nmore' }, { 0: '-a5 +one +more +uno' }],
  ['a line beside its own', 'a', { a41: 'next' }, { 2: '-a40 -a41 +three +next' }],
  ['a line in its context', 'a', { a38: 'near' }, { 2: '-a38 +near -a40 +three' }],
  ['any line of a file that it alone touches', 'dir/b', { b25: 'far' }, { 1: '-a7 +two -b5 +two -b25 +far' }],
  [
    'several at once',
    'a',
    { one: '', two: 'TWO', three: '3' },
    { 0: '-a5 +uno', 1: '-a7 +TWO -b5 +two', 2: '-a40 +3' },
  ],
  [
    'one that spans two patches line for line',
    'a',
    { uno: 'x', a6: 'y', two: 'z' },
    { 0: '-a5 -a6 +one +x +y', 1: '-a7 +z -b5 +two' },
  ],
  ['the undoing of its change to one file', 'dir/b', { two: 'b5' }, { 1: '-a7 +two' }],
])('a patch gets %s', async (_name, file, edit, changes) => {
  const fork = template.copy();
  fork.edit(file, edit);
  await fork.ok('re-export', '--all');
  expectSound(fork, Object.assign([...CHANGES], changes));
  expect((await fork.ok('import')).stderr).toContain('up to date');
  await fork.ok('verify');
});

test('a later patch is rewritten only where its context has changed', async () => {
  const fork = template.copy();
  fork.edit('a', { uno: 'x\ny' });
  expect((await fork.json('re-export', '1')).patches).toEqual(['001-ui-one.patch', '002-ui-two.patch']);
  const partFor = (text) => text.slice(text.indexOf('diff --git a/dir/b'));
  expect([partFor(fork.patch(1)), fork.patch(2)]).toEqual([partFor(template.patch(1)), template.patch(2)]);
});

describe('an edit that could belong to several patches', () => {
  const edited = () => {
    const fork = template.copy();
    fork.edit('a', { a20: 'x', a55: 'y' });
    return fork;
  };

  test('stays out, with advice that works', async () => {
    const fork = edited();
    const result = await fork.run('re-export', '--all');
    expect([result, fork.changes()]).toMatchObject([
      failing(1, /ambiguous[^]*engine\/a:21: 001-ui-one.patch or 002/),
      CHANGES,
    ]);
    await fork.ok(.../`forge (re-export \d --take .*?)`/.exec(result.stderr)[1].split(' '));
    expect(await fork.run('import')).toMatchObject(failing(1, /edits that are in no patch/));
    await fork.ok('re-export', '1');
    expectSound(fork, ['-a5 +one +uno -a55 +y', CHANGES[1], '-a20 +x -a40 +three']);
  });

  test('does not hold up the others', async () => {
    const fork = edited();
    fork.edit('a', { three: '3' });
    expect((await fork.json('re-export', '--all')).left).toMatchObject([{ line: 21, ambiguous: true }, { line: 56 }]);
    expect(fork.changes()[2]).toBe('-a40 +3');
  });
});

test("a named patch does not swallow another's edit, unless told to take it", async () => {
  const fork = template.copy();
  fork.edit('a', { one: 'ONE', three: '3' });
  expect((await fork.ok('re-export', '3')).stderr).toMatch(/belong to other patches[^]*engine\/a:5: 001/);
  expect(fork.changes()).toEqual([CHANGES[0], CHANGES[1], '-a40 +3']);
  await fork.ok('re-export', '3', '--take', 'a');
  expectSound(fork, [CHANGES[0], CHANGES[1], '-one +ONE -a40 +3']);
});

test('the deletion of a patched file is recorded with a warning', async () => {
  const fork = template.copy();
  write(fork.engine, { dir: null });
  expect((await fork.ok('re-export', '--all')).stderr).toMatch(/are deleted.*\n {2}engine\/dir\/b/);
  expect(fork.byGit()).toEqual(snapshot(fork.engine));
});

test('a patch is never left empty', async () => {
  const fork = template.copy();
  fork.edit('a', { three: 'a40' });
  expect([await fork.run('re-export', '--all'), fork.changes()]).toMatchObject([
    failing(1, /no change at all.*patch delete 3/),
    CHANGES,
  ]);
});

test('--scan adds files near its own, and --files sets the list', async () => {
  const fork = template.copy();
  write(fork.engine, { 'dir/sub/new': 'new\n' });
  await fork.ok('re-export', '--all', '--scan');
  expect(fork.rows()[1].filesAffected).toEqual(['a', 'dir/b', 'dir/sub/new']);

  fork.edit('other/c', { c1: 'x' });
  write(fork.engine, { 'dir/sub': null });
  const args = ['re-export', '2', '--files', 'a,other/c,dir/sub/new'];
  expect(await fork.run(...args)).toMatchObject(failing(8, /lose these files[^]*dir\/b/));
  await fork.ok(...args, '-y');
  expect(fork.changes()[1]).toBe('-a7 +two -c1 +x');
  await fork.ok('import');
  expect((await fork.ok('status', '--unmanaged')).stdout).toContain('dir/b');
});

test.each([[[]], [['9']], [['1', '--all']], [['1', '2', '--files', 'a']], [['1', '--take', 'a:30']]])(
  're-export %j exits 8',
  async (args) => {
    expect((await template.run('re-export', ...args)).exitCode).toBe(8);
  },
);

test('with only some patches applied, the later ones are carried, unless they change the same lines', async () => {
  const fork = template.copy();
  await fork.ok('import', '--until', '1');
  fork.edit('a', { uno: 'UNO' });
  await fork.ok('re-export', '--all');
  fork.edit('a', { a7: 'mine' });
  expect(await fork.run('re-export', '1')).toMatchObject(failing(6, /002-ui-two.patch changes this too/));
  fork.edit('a', { mine: 'a7' });
  await fork.ok('import');
  expectSound(fork, ['-a5 +one +UNO', CHANGES[1], CHANGES[2]]);
});

describe("a colleague's change to a patch", () => {
  const pulled = () => {
    const fork = template.copy();
    write(fork.root, { 'patches/003-ui-three.patch': fork.patch(2).replace('+three', '+theirs') });
    return fork;
  };

  test('is not taken back by re-exporting an engine that lacks it', async () => {
    const fork = pulled();
    fork.edit('dir/b', { two: 'mine' });
    await fork.ok('re-export', '--all');
    expect(await fork.run('export', 'a', '-n', 'x', '-c', 'ui')).toMatchObject(failing(1, /Run `forge import`/));
    await fork.ok('import');
    expectSound(fork, [CHANGES[0], '-a7 +two -b5 +mine', '-a40 +theirs']);
  });

  test('and an edit to the same file are both kept by import --merge', async () => {
    const fork = pulled();
    fork.edit('a', { one: 'mine' });
    expect(await fork.run('re-export', '--all')).toMatchObject(failing(1, /import --merge/));
    await fork.ok('import', '--merge');
    await fork.ok('re-export', '--all');
    expectSound(fork, ['-a5 +mine +uno', CHANGES[1], '-a40 +theirs']);
  });

  test('and an edit to the same line get markers', async () => {
    const fork = pulled();
    fork.edit('a', { three: 'mine' });
    expect(await fork.run('import', '--merge')).toMatchObject(failing(6, /Your edits conflict/));
    expect(read(fork.engine, 'a')).toContain(
      '<<<<<<< the patches\ntheirs\n||||||| before your edit\nthree\n=======\nmine\n>>>>>>> your edit\n',
    );
  });
});

test('an engine that another tool patched, or that git has cleaned, is understood', async () => {
  const [theirs, cleaned] = [template.copy(), template.copy()];
  write(theirs.root, { [NOTES]: null });
  theirs.edit('a', { three: '3' });
  await theirs.ok('re-export', '--all');
  git(cleaned.engine, 'checkout', '.');
  await cleaned.ok('re-export', '--all');
  expect([theirs.changes(), cleaned.changes()]).toEqual([[CHANGES[0], CHANGES[1], '-a40 +3'], CHANGES]);
});

test('an edit finds its patch through a later rename, and modes and binary files theirs', async () => {
  const fork = forkWith(UPSTREAM);
  fork.edit('a', { a5: 'one' });
  write(fork.engine, { image: Buffer.from([0, 1]), script: 'x\n' });
  await fork.exportAs('one');
  fs.renameSync(`${fork.engine}/a`, `${fork.engine}/moved`);
  fork.edit('script', { x: 'x\ny' });
  await fork.exportAs('move');
  const move = fork.patch(1);
  fork.edit('moved', { one: 'ONE' });
  write(fork.engine, { image: Buffer.from([0, 2]) });
  fs.chmodSync(`${fork.engine}/script`, 0o755);
  await fork.ok('re-export', '--all');
  expect([fork.patch(0), fork.patch(1), fork.byGit()]).toEqual([
    expect.stringMatching(/\+ONE[^]*new file mode 100755/),
    move,
    snapshot(fork.engine),
  ]);
  expect((await fork.json('patch', 'blame', 'moved')).lines[4]).toEqual({
    line: 5,
    origin: 'patch',
    patch: '001-ui-one.patch',
    text: 'ONE',
  });
});

describe("a mail's message, author and signature survive", () => {
  let mail;
  beforeAll(() => {
    const source = forkWith(UPSTREAM);
    source.edit('a', { a5: 'one' });
    git(source.engine, 'commit', '-qa', '--author', 'Zoë <z@example.invalid>', '-m', 'Subject é\n\nThe body.');
    mail = git(source.engine, 'format-patch', '-1', '--stdout');
  });

  test.each([['it is', (text) => text], ...Object.entries(SAVED_AS)])('saved as %s', async (_name, save) => {
    const fork = forkWith(UPSTREAM, { '1.patch': save(mail) });
    await fork.ok('import');
    fork.edit('a', { one: 'ONE' });
    await fork.ok('re-export', '1');
    const outside = (text) => text.replace(/diff --git[^]*(?=-- \n)/, '');
    expect([outside(read(fork.root, 'patches/1.patch')), fork.changes()]).toEqual([outside(mail), ['-a5 +ONE']]);
    expect((await fork.json('patch', 'list')).patches).toMatchObject([
      { author: 'Zoë <z@example.invalid>', title: 'Subject é' },
    ]);
  });
});

test("a series' -p0 and -R hold for the rewritten patch", async () => {
  const patches = {
    p0: changing('dir/x', '0', '1').replace(/ [ab]\//g, ' '),
    back: changing('y', '1', '0'),
    series: 'p0 -p0\nback -R\n',
  };
  const fork = forkWith({ 'dir/x': '0\n', y: '0\n' }, patches);
  await fork.ok('import');
  const edited = snapshot(write(fork.engine, { 'dir/x': '2\n', y: '3\n' }));
  await fork.ok('re-export', '--all');
  await fork.ok('reset', '-y');
  await fork.ok('import');
  expect([snapshot(fork.engine), read(fork.root, 'patches/series')]).toEqual([edited, patches.series]);
});

import fs from 'node:fs';
import { read, snapshot, write } from '../../support/files.js';
import { changing, creating, failing, forkWith, numbered } from '../../support/forks.js';

const CHANGES = ['-a5 +one', '-a6 +two', '-one +three', '+export {};', "+import './lib.mjs';"];
let template;

beforeAll(async () => {
  template = forkWith({ a: numbered('a') });
  for (const [line, name] of [
    ['a5', 'one'],
    ['a6', 'two'],
    ['one', 'three'],
  ]) {
    template.edit('a', { [line]: name });
    await template.exportAs(name, '-d', `About ${name}`);
  }
  for (const [name, text] of [
    ['lib', 'export {};\n'],
    ['main', "import './lib.mjs';\n"],
  ]) {
    write(template.engine, { [`${name}.mjs`]: text });
    await template.exportAs(name);
  }
});

test('list, show and blame', async () => {
  const fork = template.copy();
  await fork.ok('import', '--until', '4');
  expect((await fork.json('patch', 'list')).patches.map(({ state }) => state)).toEqual([
    ...Array(4).fill('applied'),
    'unapplied',
  ]);
  expect((await fork.ok('patch')).stdout).toMatch(/\n2 +002-ui-two.patch +applied +1 +About two\n/);
  expect((await fork.ok('patch', 'show', '2')).stdout).toBe(
    `# patches/002-ui-two.patch\n# two (ui), made for 1.0\n# About two\n${fork.patch(1)}`,
  );
  fork.edit('a', { a7: 'mine' });
  expect((await fork.ok('patch', 'blame', 'a')).stdout).toMatch(
    /\n +4 {2}a4\n003-ui-three.patch +5 {2}three\n002-ui-two.patch +6 {2}two\n\(your edit\) +7 {2}mine\n/,
  );
  expect(await fork.run('patch', 'blame', 'nope')).toMatchObject(failing(1, /no file engine\/nope/));
});

test('delete carries the later patches, renumbers nothing, and leaves the engine to the next import', async () => {
  const fork = template.copy();
  expect((await fork.run('patch', 'delete', '2')).exitCode).toBe(8);
  await fork.ok('patch', 'delete', '2', '-y');
  expect([fork.rows().map(({ order }) => order), snapshot(fork.engine)]).toEqual([
    [1, 3, 4, 5],
    snapshot(template.engine),
  ]);
  await fork.ok('import');
  expect([fork.changes(), fork.byGit()]).toEqual([CHANGES.toSpliced(1, 1), snapshot(fork.engine)]);
});

test.each([
  [['delete', '1'], /003-ui-three.patch builds on what patches\/001/],
  [['delete', '4'], /forward-import/],
  [['reorder', '3', '--before', '1'], /builds on/],
  [['reorder', '4', '--after', '5'], /forward-import/],
])('patch %j needs --force-unsafe', async (args, message) => {
  const fork = template.copy();
  expect([await fork.run('patch', ...args, '-y'), fork.names()]).toMatchObject([failing(8, message), template.names()]);
  await fork.ok('patch', ...args, '-y', '--force-unsafe');
  expect(fork.names()).not.toEqual(template.names());
});

test.each([
  [['2', '--before', '1'], '1 two, 2 one, 3 three, 4 lib, 5 main'],
  [['2', '--after', '3'], '1 one, 3 three, 4 two, 5 lib, 6 main'],
  [['2', '--to', '99'], '1 one, 3 three, 4 lib, 5 main, 6 two'],
  [['4', '--to', '0'], '1 lib, 2 one, 3 two, 4 three, 5 main'],
])('reorder %j keeps the end result', async (args, order) => {
  const fork = template.copy();
  await fork.ok('patch', 'reorder', ...args, '-y');
  expect(
    fork
      .rows()
      .map((row) => `${row.order} ${row.name}`)
      .join(', '),
  ).toBe(order);
  expect([fork.changes().sort(), fork.byGit()]).toEqual([CHANGES.toSorted(), snapshot(template.engine)]);
  expect((await fork.ok('import')).stderr).toContain('up to date');
});

test.each([
  [['reorder', '2']],
  [['reorder', '2', '--before', '2']],
  [['reorder', '2', '--to', '1', '--after', '3']],
  [['squash', '2', '2']],
  [['rename', '2']],
  [['rename', '2', 'a/b']],
])('patch %j exits 8', async (args) => expect((await template.run('patch', ...args, '-y')).exitCode).toBe(8));

test('rename keeps the number, the bytes and unknown keys', async () => {
  const fork = template.copy();
  write(fork.root, {
    'patches/patches.json': JSON.stringify(
      { version: 1, top: 1, patches: fork.rows().map((row) => ({ ...row, lintIgnore: ['x'] })) },
      undefined,
      '\t',
    ),
  });
  await fork.ok('patch', 'rename', '2', 'New Name', '-c', 'infra');
  expect([fork.patch(1), fork.rows()[1]]).toMatchObject([
    template.patch(1),
    { filename: '002-infra-new-name.patch', name: 'New Name', description: 'About two', lintIgnore: ['x'] },
  ]);
  expect(read(fork.root, 'patches/patches.json')).toContain('\n\t"top": 1');
});

test('squash joins patches that are apart, with their descriptions', async () => {
  const fork = template.copy();
  await fork.ok('patch', 'squash', '3', '1', '-y');
  expect([fork.changes(), fork.byGit()]).toEqual([
    ['-a5 +three', '-a6 +two', ...CHANGES.slice(3)],
    snapshot(template.engine),
  ]);
  expect(fork.rows()[0]).toMatchObject({ filename: '001-ui-one.patch', description: 'About one\n\nAbout three' });
});

test('squash keeps every message and author, and takes the later place if it must', async () => {
  const mail = (author, diff) => `From: ${author}\nSubject: By ${author}\n\nBody of ${author}.\n---\n${diff}`;
  const patches = {
    x: mail('A', changing('a', '0', '1')),
    y: changing('b', '0', '1'),
    z: mail('B', changing('b', '1', '2')),
    series: '# about x\nx\ny # note\nz\n',
  };
  const fork = forkWith({ a: '0\n', b: '0\n' }, patches);
  await fork.ok('patch', 'squash', 'x', 'z', '-y');
  expect(read(fork.root, 'patches/series')).toBe('# about x\ny # note\nx\n');
  expect(read(fork.root, 'patches/x')).toMatch(
    /^From: A\n[^]*Body of A.\n\nBy B\n\nBody of B.\n\nCo-authored-by: B\n---\n/,
  );
  await fork.ok('import');
  expect(read(fork.engine, 'a') + read(fork.engine, 'b')).toBe('1\n2\n');
});

test('a patch that cannot be read can be deleted, and none of this needs an engine', async () => {
  const fork = forkWith({}, { '1.patch': 'nonsense', '2.patch': creating('a', '1'), '3.patch': creating('b', '1') });
  await fork.ok('patch', 'delete', '1', '-y');
  write(fork.root, { engine: null });
  await fork.ok('patch', 'reorder', '3', '--before', '2', '-y');
  expect([fs.readdirSync(`${fork.root}/patches`), fork.patch(0)]).toEqual([['2.patch', '3.patch'], creating('b', '1')]);
});

test('a Debian series is described by its headers, and slips are named', async () => {
  const fork = forkWith(
    { a: '1\n', b: '1\n' },
    {
      series: 'mail.diff\rdep3.patch\r',
      'mail.diff': `Date: today\nCc: x,\n\ty\nFrom: A <a@b>\nSubject: [PATCH] Mailed\n\n${changing('a', '1', '2')}`,
      'dep3.patch': `Author: B <b@c>\nDescription: Described\n at length\n\n${changing('b', '1', '2')}`,
    },
  );
  expect((await fork.ok('patch', 'reorder', 'mail', '--to', '2', '-y')).stderr).toContain('to position 2.');
  expect((await fork.json('patch', 'list')).patches).toMatchObject([
    { title: 'Described', author: 'B <b@c>' },
    { title: 'Mailed', author: 'A <a@b>' },
  ]);
  expect(await fork.run('patch', 'show', 'dep')).toMatchObject(failing(8, /Did you mean `dep3.patch`/));
  expect(await fork.run('export', 'c', '-n', 'c')).toMatchObject(failing(1, /There is no engine\/c\./));
  expect(await fork.run('config', 'upstream.rfe', '2')).toMatchObject(failing(8, /Did you mean `upstream.ref`/));
  for (const [text, cause] of [
    ['{\n"a": 1,\n}', /:2: .*no comma/],
    ['// a\n{}', /:1: .*comments/],
    ['', /empty/],
  ] as const) {
    write(fork.root, { 'forge.json': text });
    expect(await fork.run('patch', 'list')).toMatchObject(failing(2, cause));
  }
});

import { runCommand } from 'mach-forge/testing';
import { read, snapshot, write } from '../../support/files.js';
import { failing, forkWith, numbered, NOTES } from '../../support/forks.js';

let template;

/** The second of three patches expects a line that upstream does not have. */
beforeAll(async () => {
  template = forkWith({ a: numbered('a'), b: numbered('b') });
  template.edit('a', { a5: 'one' });
  await template.exportAs('one');
  template.edit('a', { a15: 'two' });
  template.edit('b', { b15: 'two' });
  await template.exportAs('two');
  template.edit('a', { a25: 'three' });
  await template.exportAs('three');
  write(template.root, {
    'patches/002-ui-two.patch': template.patch(1).replace('-a15', '-old'),
    'forge.json': '{ "upstream": { "git": "x", "ref": "2.0" } }',
  });
});

async function pristine() {
  const fork = template.copy();
  await fork.ok('reset', '-y');
  return fork;
}

function expectMended(fork) {
  expect([fork.changes(), fork.byGit()]).toEqual([
    ['-a5 +one', '-a15 +mended -b15 +two', '-a25 +three'],
    snapshot(fork.engine),
  ]);
  expect(fork.rows().map((row) => row.sourceEsrVersion)).toEqual(['1.0', '2.0', '1.0']);
}

test('import --continue applies what it can, and says what it left out', async () => {
  const fork = await pristine();
  expect(await fork.run('import', '--continue')).toMatchObject(failing(6, /1 patch was left out:\n {2}patches\/002/));
  expect([read(fork.engine, 'a').match(/^[^a].*/gm), read(fork.engine, 'b')]).toEqual([
    ['one', 'three'],
    numbered('b'),
  ]);
});

test('import --merge leaves markers, and resolve rewrites the patch and applies the rest', async () => {
  const fork = template.copy();
  expect(await fork.run('import', '--merge')).toMatchObject(
    failing(6, /002-ui-two.patch has conflicts[^]*forge resolve/),
  );
  expect(await fork.run('resolve', '-y')).toMatchObject(failing(6, /a:15: this is a conflict marker/));
  write(fork.engine, { a: read(fork.engine, 'a').replace(/<{7} upstream\na15\n[^]*old\n={7}\ntwo\n.*/, 'mended') });
  expect((await fork.run('import', '--merge')).exitCode).toBe(6);
  expect((await fork.run('resolve')).exitCode).toBe(1);
  await runCommand(['resolve'], { cwd: fork.root, answers: [true] });
  expectMended(fork);
  expect((await fork.ok('resolve')).stderr).toContain('nothing to resolve');
});

test("FireForge's way works: make the change by hand in a pristine engine", async () => {
  const fork = await pristine();
  write(fork.root, {
    '.fireforge/state.json': JSON.stringify({ brand: 'x', pendingResolution: { patchFilename: '002-ui-two.patch' } }),
  });
  expect(await fork.run('doctor')).toMatchObject({
    exitCode: 1,
    stdout: expect.stringContaining('waits to be resolved'),
  });
  expect([await fork.run('resolve', '-y'), await fork.run('resolve')]).toMatchObject(
    [10, 1].map((code) => failing(code, /have not changed that file/)),
  );
  fork.edit('a', { a15: 'mended' });
  await fork.ok('resolve', '-y');
  expectMended(fork);
  expect(JSON.parse(read(fork.root, '.fireforge/state.json'))).toEqual({ brand: 'x' });
});

test.each([{}, { [NOTES]: null }])('a later patch that is applied is not swallowed (%j)', async (change) => {
  const fork = template.copy();
  write(fork.root, change);
  fork.edit('a', { two: 'mended' });
  expect(await fork.run('resolve', '-y')).toMatchObject(failing(10, /later patches[^]*003/));
});

test('an engine that has older versions of the patches is not taken for a settlement', async () => {
  const fork = template.copy();
  write(fork.root, {
    'patches/003-ui-three.patch': null,
    'patches/patches.json': null,
    'patches/001-ui-one.patch': fork.patch(0).replace('+one', '+theirs'),
  });
  expect(await fork.run('resolve', '-y')).toMatchObject(failing(10, /have changed since they were imported/));
});

test('a patch whose files are all gone exits 10, until its new file is named', async () => {
  const fork = forkWith({ moved: '0\n' }, { '1.patch': '--- a/gone\n+++ b/gone\n@@ -1 +1 @@\n-0\n+1\n' });
  write(fork.engine, { moved: '1\n' });
  expect(await fork.run('resolve', '-y')).toMatchObject(failing(10, /None of the files/));
  await fork.ok('resolve', 'moved', '-y');
  expect(fork.byGit()).toEqual(snapshot(fork.engine));
});

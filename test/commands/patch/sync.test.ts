import { directoryWith, snapshot } from '../../support/files.js';
import { failing } from '../../support/forks.js';
import { git } from '../../support/programs.js';
import { cloneOf, pair, startFork, upgrade } from '../../support/teams.js';

const headOf = ({ engine }) => git(engine, 'rev-parse', 'HEAD', '--symbolic-full-name', 'HEAD');
const stateOf = (clone) => [snapshot(clone.engine), headOf(clone)];

test('after a clone it fetches and applies, and then has nothing to do', async () => {
  const clone = cloneOf((await startFork()).root);
  expect((await clone.json('next')).steps[0].command).toBe('forge sync');
  expect(await clone.json('sync', '--dry-run')).toMatchObject({ dryRun: true, fetched: true, files: [] });
  expect(clone.git('status', '--porcelain', '--ignored')).toBe('');
  expect(await clone.json('sync')).toMatchObject({ fetched: true, patches: ['001-ui-one.patch'] });
  expect(clone.news('a')).toEqual(['a5 one']);
  expect((await clone.ok('sync')).stderr).toBe('The engine is up to date with upstream 1 and 1 patch.\n');
});

describe("after a colleague's upgrade", () => {
  async function behind() {
    const { first, second } = await pair();
    second.git('branch', 'old');
    await first.change('a', { 'a5 one': 'a5 fixed' });
    await upgrade(first);
    second.git('pull', '-q');
    second.edit('a', { a20: 'in a patched file' });
    second.edit('b', { b20: 'in another' });
    second.write({ 'engine/new': 'new\n' });
    return second;
  }

  test('it moves the engine with the edits, as one command that undo takes back', async () => {
    const clone = await behind();
    const before = stateOf(clone);
    expect(await clone.json('sync')).toMatchObject({ version: '2', fetched: true, carried: ['a', 'b'] });
    expect(['a', 'b', 'c', 'new'].map(clone.news)).toEqual([
      ['a5 fixed', 'in a patched file', 'a38 v2'],
      ['in another', 'b38 v2'],
      ['c38 v2'],
      ['new'],
    ]);
    expect((await clone.json('next')).steps[0].command).toBe('forge status');
    await clone.exportAs('mine');
    expect(clone.changes()[1]).toBe('-a20 +in a patched file -b20 +in another +new');
    for (let round = 0; round < 2; round++) await clone.ok('undo');
    expect(stateOf(clone)).toEqual(before);
    expect((await clone.ok('status')).stderr).toContain('asks for 2');
  });

  test('a base that the engine has had needs no download, and a dry run shows the move', async () => {
    const clone = await behind();
    await clone.ok('sync');
    clone.git('switch', '-q', 'old');
    const before = snapshot(clone.root, { times: true });
    expect((await clone.ok('sync', '--dry-run')).stdout).toContain('-c38 v2\n+c38\n');
    expect(snapshot(clone.root, { times: true })).toEqual(before);
    expect(await clone.json('sync')).toMatchObject({ version: '1', fetched: false });
    expect([clone.news('a'), clone.news('c')]).toEqual([['a5 one', 'in a patched file'], []]);
  });

  test("an edit that meets upstream's change gets markers", async () => {
    const clone = await behind();
    clone.edit('c', { c38: 'mine' });
    expect(await clone.run('sync')).toMatchObject(failing(6, /Your edits conflict[^]*engine\/c/));
    expect(clone.read('engine/c')).toMatch(/c38 v2\n\|{7}.*\nc38\n={7}\nmine/);
  });
});

test('patches that nobody has rebased are left to a rebase', async () => {
  const { second } = await pair();
  await second.change('b', { b37: 'near' }, 'near');
  await second.ok('config', 'upstream.version', '2');
  const before = stateOf(second);
  expect([await second.run('sync'), stateOf(second)]).toMatchObject([
    failing(6, /download --force.*forge rebase/),
    before,
  ]);
});

test('commits in the engine become edits, after a question, and stay reachable', async () => {
  const { second } = await pair();
  const base = headOf(second);
  second.edit('b', { b30: 'wip' });
  git(second.engine, 'commit', '-qam', 'Work');
  const before = stateOf(second);
  expect(await second.run('sync')).toMatchObject(failing(8, /becomes edits/));
  const { ref } = (await second.ok('sync', '--yes')).records.find(({ action }) => action === 'commits_kept').params;
  expect([headOf(second), git(second.engine, 'log', '-1', '--format=%s', ref)]).toEqual([base, 'Work\n']);
  await second.exportAs('wip');
  expect(second.changes()).toEqual(['-a5 +a5 one', '-b30 +wip']);
  for (let round = 0; round < 2; round++) await second.ok('undo');
  expect(stateOf(second)).toEqual(before);
});

test('an engine that is a dangling symlink is named, and gives way', async () => {
  const clone = cloneOf((await startFork()).root);
  clone.write({ engine: { link: `${directoryWith()}/gone` } });
  expect(clone.git('status', '--porcelain')).toBe('');
  expect(await clone.run('status')).toMatchObject(failing(1, /symlink to .*gone, which is not there/));
  await clone.ok('sync');
  expect(clone.news('a')).toEqual(['a5 one']);
});

test('a name may have accents, which its file does without', async () => {
  const { second } = await pair();
  await second.change('b', { b1: 'x' }, 'Zoë');
  expect(second.rows()[1]).toMatchObject({ filename: '002-ui-zoe.patch', name: 'Zoë' });
});

describe('line ends', () => {
  test('reach every clone, whatever core.autocrlf says', async () => {
    const first = await startFork();
    first.git('config', 'core.autocrlf', 'input');
    first.write({ 'engine/new.bat': 'x\r\n' });
    await first.exportAs('bat');
    first.commit();
    const clone = cloneOf(first.root, '-c', 'core.autocrlf=true');
    await clone.ok('sync');
    expect([snapshot(`${clone.root}/patches`), clone.read('engine/new.bat')]).toEqual([
      snapshot(`${first.root}/patches`),
      'x\r\n',
    ]);
  });

  test('are seen to by doctor in an older fork, also in a checkout that has converted them', async () => {
    const first = await startFork();
    first.write({ '.gitattributes': '* text=auto' });
    first.commit();
    const clone = cloneOf(first.root, '-c', 'core.autocrlf=true');
    await clone.ok('sync');
    expect([clone.patch(0), (await clone.ok('doctor')).stdout]).toEqual([
      expect.stringContaining('\r'),
      expect.stringMatching(/warn +attributes.*\n.*--repair-attributes/),
    ]);
    expect((await clone.ok('doctor', '--repair-attributes')).stdout).not.toContain('attributes');
    expect(snapshot(`${clone.root}/patches`)).toEqual(snapshot(`${first.root}/patches`));
    first.write({ 'engine/new.bat': 'x\r\n' });
    expect((await first.exportAs('bat')).stderr).toContain('git may change the line ends');
  });
});

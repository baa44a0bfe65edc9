import { directoryWith, write } from '../../support/files.js';
import { changing, forkAt, forkWith } from '../../support/forks.js';
import { treeWith } from '../../support/libraries.js';

const firstStep = async ({ json }) => (await json('next')).steps[0].command;

test('a fork is led from its download to its rebase', async () => {
  const config = '{ "upstream": { "url": "source/{version}", "version": "1" } }';
  const files = { 'source/1/a': 'one\n', 'source/2/a': 'two\n', 'patches/001-a.patch': changing('a', 'one', 'ours') };
  const fork = forkAt(directoryWith({ 'forge.json': config, ...files }));
  const steps = [await firstStep(fork)];
  for (const line of ['download', 'import', 'config upstream.version 2', 'download --force', 'rebase']) {
    await fork.run(...line.split(' '));
    steps.push(await firstStep(fork));
    if (!line.startsWith('config')) continue;
    const outdated = 'The config asks for 2, and the engine has 1.';
    expect(JSON.parse((await fork.run('verify', '--json')).stdout)).toMatchObject({
      ok: false,
      tried: false,
      outdated,
    });
    expect((await fork.json('next')).steps[1].command).toBe('forge download --force');
    expect((await fork.ok('doctor')).stdout).toContain(`warn  engine: ${outdated}`);
    expect((await fork.ok('status')).stderr).toContain(outdated);
  }
  expect(steps.map((each) => each.replace('forge ', ''))).toEqual([
    'sync',
    'sync',
    'status',
    'sync',
    'rebase',
    'rebase --continue',
  ]);
});

test('forge alone ends with the advice, even in a broken project, and help does not', async () => {
  const broken = forkAt(directoryWith({ 'forge.json': '{' }));
  expect((await broken.ok()).stdout).toMatch(/^Usage: [^]*\n\n.*forge.json:1: .*\n {2}forge doctor .*\n$/);
  expect((await broken.ok('--help')).stdout).not.toContain('forge doctor');
  expect(await firstStep(forkAt(directoryWith()))).toBe('forge new-command NAME');
  expect(await firstStep(forkAt(directoryWith({ 'patches/series': '' })))).toBe('forge setup');
  expect(await firstStep(treeWith({ 'a/moz.yaml': '' }))).toBe('forge vendor outdated');
});

test('a patch that is being mended leads to resolve, until it applies', async () => {
  const fork = forkWith({ a: 'two\n' }, { '001-a.patch': changing('a', 'one', 'ours') });
  await fork.run('import', '--merge');
  expect(await firstStep(fork)).toBe('forge resolve');
  expect((await fork.ok('status')).stderr).toContain('`forge resolve`');
  write(fork.root, { 'patches/001-a.patch': changing('a', 'two', 'ours') });
  expect(await firstStep(fork)).toBe('forge sync');
});

test('patches that are made for the new version are to be imported, and not rebased', async () => {
  const config = '{ "upstream": { "url": "source/{version}", "version": "1" } }';
  const files = { 'source/1/a': 'one\n', 'source/2/a': 'two\n', 'theirs/01_a.patch': changing('a', 'two', 'ours') };
  const fork = forkAt(directoryWith({ 'forge.json': config, ...files }));
  await fork.ok('download');
  expect((await fork.run('patch', 'adopt', 'theirs')).stderr).toContain('version that they were made for');
  for (const line of ['config upstream.version 2', 'download -f', 'patch adopt theirs'])
    await fork.ok(...line.split(' '));
  expect([fork.names(), await firstStep(fork)]).toEqual([['001-infra-a.patch'], 'forge sync']);
});

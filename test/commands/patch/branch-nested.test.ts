import { directoryWith, read, snapshot, write } from '../../support/files.js';
import { changing, failing, forkWith } from '../../support/forks.js';
import { commitAll, git } from '../../support/programs.js';

const BRANCH = 'forge-patches';

test('a patch that spans repositories has a commit in each, and comes back as one', async () => {
  const fork = forkWith(
    { '.gitignore': '/v8\n', a: '0\n' },
    {
      series: 'inner\nboth\n',
      inner: changing('v8/c', '0', '1'),
      both: `Description: Both\n${changing('a', '0', '1')}${changing('v8/b', '0', '1')}`,
    },
  );
  const inner = commitAll(write(`${fork.engine}/v8`, { b: '0\n', c: '0\n' }));
  const { commits } = await fork.json('patch', 'to-branch');
  expect(commits.map(({ repository, subject }) => `${repository} ${subject}`)).toEqual([
    'engine Both',
    'engine/v8 inner',
    'engine/v8 Both',
  ]);
  expect((await fork.json('patch', 'from-branch')).files).toEqual([]);

  const [top, work] = [fork.engine, inner].map((repository) => {
    const directory = directoryWith();
    git(repository, 'worktree', 'add', '-q', directory, BRANCH);
    return directory;
  });
  git(write(work, { b: '2\n' }), 'commit', '-q', '-a', '--amend', '-m', 'Renamed');
  git(write(top, { a: '3\n' }), 'commit', '-q', '-a', '-m', 'New');
  git(write(work, { c: '3\n' }), 'commit', '-q', '-a', '-m', 'New');
  expect(await fork.json('patch', 'from-branch')).toMatchObject({
    patches: ['inner', 'both', 'new.patch'],
    changed: ['both'],
  });
  expect(read(fork.root, 'patches/both')).toMatch(/^Description: Renamed\n/);
  expect((await fork.json('patch', 'from-branch')).files).toEqual([]);
  await fork.ok('import');
  expect([read(fork.engine, 'a'), snapshot(inner)]).toEqual(['3\n', snapshot(work)]);

  git(inner, 'branch', '-m', BRANCH, 'other');
  expect(await fork.run('patch', 'from-branch', '-y')).toMatchObject(failing(8, /patches in engine\/v8 too/));
});

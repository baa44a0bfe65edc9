// The records of branches and the choice of a variant must still open. Their sample never changes: see stored/README.md.
import { directoryWith, read, write } from '../support/files.js';
import { forkAt } from '../support/forks.js';
import { git, output } from '../support/programs.js';

function lay() {
  const { repositories, files } = JSON.parse(read(__dirname, 'stored', 'branches.json'));
  const fork = forkAt(directoryWith(files));
  git(fork.engine, 'init', '-q', '--template=');
  output('git', ['fast-import', '--quiet'], { cwd: fork.engine, input: repositories.engine.stream });
  write(fork.engine, { '.git/HEAD': repositories.engine.head });
  git(fork.engine, 'reset', '-q');
  return fork;
}

test('variant.json keeps the patch of its variant on', async () => {
  const { ok, engine } = lay();
  await ok('import');
  expect(read(engine, 'b')).toBe('3\n');
});

test.each([
  ['branches-made.json', ['made'], 'made'],
  ['branches-taken.json', [], 'taken'],
])('%s tells that the queue is newer than the branch', async (_file, args, range) => {
  const { root, json, patch } = lay();
  write(root, { 'patches/b.patch': patch(1).replace('+3', '+pulled') });
  expect(await json('patch', 'from-branch', ...args)).toMatchObject({ range, changed: [], dropped: [] });
  expect(patch(1)).toContain('+pulled');
});

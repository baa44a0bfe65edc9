// What Furnace and the build write is no edit of the user's, to any command of the queue.
import { read } from '../../support/files.js';
import { firefoxWith } from '../../support/firefox.js';

const [JAR, ELEMENTS] = ['toolkit/content/jar.mn', 'toolkit/content/customElements.js'];

/** With a patch to the jar.mn, into which Furnace has then written. */
async function furnished() {
  const fork = firefoxWith();
  fork.put({ [JAR]: `# ours\n${read(fork.engine, JAR)}` });
  await fork.exportAs('jar');
  for (const line of ['furnace create moz-hi', 'furnace apply']) await fork.ok(...line.split(' '));
  expect(read(fork.engine, JAR)).toContain('moz-hi');
  return fork;
}

test('import passes them, and no export takes them', async () => {
  const fork = await furnished();
  const jar = read(fork.engine, JAR);
  await fork.ok('import');
  await fork.ok('re-export', '--all', '--scan');
  expect((await fork.exportAs('all')).stderr).toContain('no edits');
  expect([fork.changes(), read(fork.engine, JAR)]).toEqual([['+# ours'], jar]);
  expect((await fork.ok('status', '--unmanaged')).stdout).toBe('No file is unmanaged.\n');
  expect((await fork.run('doctor')).stdout).toContain('edits: all are in patches');
});

test("the user's edits beside them are exported alone", async () => {
  const fork = await furnished();
  fork.edit(JAR, { '# ours': '# still ours' });
  fork.put({ [ELEMENTS]: `${read(fork.engine, ELEMENTS)}// more\n` });
  await fork.ok('re-export', '--all');
  await fork.ok('export', 'toolkit', '-n', 'more', '-c', 'ui');
  expect(fork.changes()).toEqual(['+# still ours', '+// more']);
});

test('they stay when the patches change, and do not come back once the component is gone', async () => {
  const fork = await furnished();
  await fork.ok('patch', 'delete', '1', '-y');
  await fork.ok('sync');
  expect(read(fork.engine, JAR)).toMatch(/^(?!# ours)[^]*moz-hi/);
  await fork.ok('furnace', 'remove', 'moz-hi', '--yes');
  await fork.ok('import');
  expect((await fork.ok('status')).stdout).toBe('The engine is pristine.\n');
});

test("a component's files are still exported when they are named", async () => {
  const fork = await furnished();
  const { filesAffected } = await fork.json(
    'export',
    'toolkit/content/widgets/moz-hi',
    '-n',
    'hi',
    '-c',
    'ui',
    '--skip-lint',
  );
  expect(filesAffected).toContain('toolkit/content/widgets/moz-hi/moz-hi.mjs');
});

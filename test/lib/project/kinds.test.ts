// A run loads only what it needs: a kind of upstream when the config chooses it, and simple-git to cross the network.
import { directoryWith, read, write } from '../../support/files.js';
import { firefoxWith } from '../../support/firefox.js';
import { forkAt } from '../../support/forks.js';
import { upstreamWith } from '../../support/libraries.js';
import { forge } from '../../support/programs.js';

const spy = directoryWith({
  'spy.js':
    "process.on('exit', () => require('node:fs').writeFileSync(process.env.LOADED, Object.keys(require.cache).join('\\n')));",
});

/** Which of the two a successful run has loaded. */
function loadedBy(root: string, line: string) {
  const env = { NODE_OPTIONS: `--require ${JSON.stringify(`${spy}/spy.js`)}`, LOADED: `${directoryWith()}/loaded` };
  expect([line, forge(root, line.split(' '), { env })]).toMatchObject([line, { exitCode: 0 }]);
  return [
    line,
    ...['firefox', 'simple-git'].filter((name) => new RegExp(`bundled-(pack-)?${name}`).test(read(env.LOADED))),
  ];
}

test("a fork of another upstream loads none of Firefox's code, and simple-git only to download", async () => {
  const upstream = upstreamWith({ 'a.js': 'one;\n' }, 'v1');
  upstream.commit({ b: 'b\n' }, 'v2');
  const { root, engine, ok } = forkAt(directoryWith());
  const loadsNeither = (...lines: string[]) =>
    expect(lines.map((line) => loadedBy(root, line))).toEqual(lines.map((line) => [line]));

  loadsNeither(`setup --git ${upstream.url} --ref v1`);
  expect(loadedBy(root, 'download')).toEqual(['download', 'simple-git']);
  write(engine, { 'a.js': 'two;\n' });
  await ok('config', 'tasks.build', '["git", "--version"]');
  loadsNeither(
    'status',
    'lint',
    'export-all -n a -c ui',
    'verify',
    'doctor',
    'import',
    'build',
    'help',
    'config upstream.ref v2',
  );
  await ok('download', '--force');
  loadsNeither('rebase');

  expect(loadedBy(firefoxWith().root, 'status')).toEqual(['status', 'firefox']);
});

test("another fork can turn one of Firefox's rules on, and has the rest listed as off", async () => {
  const { engine, ok, run } = forkAt(directoryWith());
  await ok('setup', '--git', upstreamWith({}, 'v1').url, '--ref', 'v1');
  await ok('download');
  write(engine, { 'a.js': "import './b.js';\n" });
  const listed = JSON.parse((await ok('lint', '--sarif')).stdout).runs[0].tool.driver.rules;
  expect(listed.find(({ id }) => id === 'relative-import').defaultConfiguration).toEqual({ enabled: false });
  await ok('config', 'lint.relative-import', 'error');
  expect(JSON.parse((await run('lint', '--json')).stdout).findings.map(({ rule }) => rule)).toEqual([
    'relative-import',
  ]);
  for (const words of [
    ['doctor', '--repair-furnace'],
    ['run', '--installed'],
    ['furnace', 'list'],
  ])
    expect(await run(...words)).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining('for a fork of Firefox'),
    });
});

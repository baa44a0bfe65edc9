import fs from 'node:fs';
import { runCommand } from 'mach-forge/testing';
import { directoryWith, read, SAVED_AS, snapshot, write } from '../../support/files.js';
import { changing, failing, FIREFOX_CONFIG, forkAt, forkWith } from '../../support/forks.js';
import { commitAll, describeWith, git } from '../../support/programs.js';

const FLAGS = [
  '--name',
  'My "Fox"',
  '--vendor',
  'Vé $&',
  '--app-id',
  'org.x.fox',
  '--binary-name',
  'my-fox',
  '--firefox-version',
  '147.0b1',
];
const configOf = ({ root }) => JSON.parse(read(root, 'forge.json'));

describe('setup', () => {
  test('writes a Firefox project from flags, and keeps what is there', async () => {
    const fork = forkAt(directoryWith({ '.gitignore': 'mine\r\ndist/', 'package.json': '{}' }));
    await fork.ok('setup', ...FLAGS, '--license', '0BSD');
    expect(configOf(fork)).toMatchObject({
      name: 'My "Fox"',
      firefox: { version: '147.0b1', product: 'firefox-beta' },
      build: { jobs: expect.any(Number) },
    });
    expect([read(fork.root, '.gitignore'), read(fork.root, 'package.json'), fork.rows()]).toEqual([
      'mine\r\ndist/\r\nnode_modules/\r\n/engine\r\n.forge/\r\n.fireforge/\r\n',
      '{}',
      [],
    ]);
    expect([read(fork.root, 'LICENSE'), read(fork.root, 'configs/common.mozconfig')]).toEqual([
      expect.stringContaining('by Vé $&\n'),
      expect.stringContaining('--with-app-name=${binaryName}\n'),
    ]);

    expect((await fork.run('setup', ...FLAGS)).exitCode).toBe(2);
    write(fork.root, { 'configs/linux.mozconfig': 'mine' });
    await fork.ok('setup', ...FLAGS, '--force');
    expect([configOf(fork).license, read(fork.root, 'configs/linux.mozconfig')]).toEqual(['EUPL-1.2', 'mine']);
  });

  test('asks on a terminal, with defaults that follow from the name', async () => {
    const root = directoryWith();
    await runCommand(['setup'], { cwd: root, answers: ['Firefox', 'My Fox 2', 'V', '', '', '', 'MPL-2.0'] });
    expect(configOf({ root })).toMatchObject({
      binaryName: 'myfox2',
      appId: 'org.myfox2.browser',
      firefox: { version: '140.0esr', product: 'firefox-esr' },
    });
  });

  test.each([
    [[], /give --name, --vendor/],
    [[...FLAGS, '--app-id', 'Nope'], /--app-id cannot be/],
    [[...FLAGS, '--name', ' '], /blank/],
    [[...FLAGS, '--product', 'firefox-esr'], /not of its product/],
    [[...FLAGS, '--license', 'MIT'], /license must be one of/],
    [[...FLAGS, '--git', 'x'], /more than one upstream/],
    [['--git', 'x'], /give --ref/],
    [['--url', 'x', '--upstream-version', '1', '--sha256', 'abc'], /64 hexadecimal/],
    [['--adopt', '.'], /not a git checkout/],
  ])('%j exits 8 and writes nothing', async (args, message) => {
    const fork = forkAt(directoryWith());
    expect([await fork.run('setup', ...args), fs.readdirSync(fork.root)]).toMatchObject([failing(8, message), []]);
  });

  test("adopts a checkout where it is, with its edits, and leaves the user's branch alone", async () => {
    const checkout = commitAll(directoryWith({ a: '0\n' }));
    git(checkout, 'tag', 'v1');
    write(checkout, { a: 'mine\n' });
    const fork = forkAt(commitAll(directoryWith()));
    await fork.ok('setup', '--adopt', checkout);
    await fork.exportAs('mine');
    expect([configOf(fork).upstream, fork.changes()]).toEqual([{ git: checkout, ref: 'v1' }, ['-0 +mine']]);
    expect(git(fork.root, 'status', '--porcelain')).not.toContain('engine');

    await fork.ok('download', '--force', '--from', directoryWith({ a: '0\n', b: '' }));
    expect([git(checkout, 'rev-parse', 'main'), snapshot(checkout)]).toEqual([
      git(checkout, 'rev-parse', 'v1'),
      { a: '- 0\n', b: '- ' },
    ]);
  });

  test('works here even below another project, and gives existing patches no manifest', async () => {
    const outer = directoryWith({ 'package.json': '{}', 'inner/patches/series': '' });
    await runCommand(['setup', '--git', 'x', '--ref', 'y'], { cwd: `${outer}/inner` });
    expect([fs.readdirSync(outer), fs.readdirSync(`${outer}/inner/patches`)]).toEqual([
      ['inner', 'package.json'],
      ['series'],
    ]);
  });
});

describe('config', () => {
  const TEXT = `${JSON.stringify({ ...FIREFOX_CONFIG, mine: [1, 2] }, undefined, 4).replace(/\[[^]*\]/, '[1,  2]')}\n`;
  const project = (content = TEXT) => forkAt(directoryWith({ 'fireforge.json': content }));

  test.each(Object.entries(SAVED_AS))(
    'sets a key and keeps every other byte of a file saved as %s',
    async (_name, save) => {
      const fork = project(save(TEXT));
      expect((await fork.ok('config', 'name', '123')).stdout).toBe('name = 123\n');
      expect(fs.readFileSync(`${fork.root}/fireforge.json`)).toEqual(save(TEXT.replace('"É"', '"123"')));
    },
  );

  test('reads, parses JSON, sets keys together, removes them, and can be undone', async () => {
    const fork = project();
    await fork.ok('config', 'build.jobs', '4', 'firefox.version', '146.0', 'firefox.product', 'firefox');
    await fork.ok('config', 'a.b', 'not json', '--force');
    await fork.ok('config', '--unset', 'mine');
    expect(await fork.json('config')).toEqual({
      ...FIREFOX_CONFIG,
      firefox: undefined,
      'firefox.version': '146.0',
      'firefox.product': 'firefox',
      'build.jobs': 4,
      'a.b': 'not json',
    });
    await fork.ok('undo');
    expect((await fork.ok('config', 'mine')).stdout).toBe('mine = [1,2]\n');
  });

  test.each([
    [['license']],
    [['nope']],
    [['constructor']],
    [['nope', '1']],
    [['build.jobs', '0']],
    [['firefox.version', '146.0']],
    [['name.x', '1', '-f']],
    [['__proto__.x', '1', '-f']],
    [['--unset', 'name']],
  ])('%j exits 8', async (args) => {
    const fork = project();
    expect([(await fork.run('config', ...args)).exitCode, read(fork.root, 'fireforge.json')]).toEqual([8, TEXT]);
  });

  test('exits 1 without a config', async () =>
    expect((await forkAt(directoryWith()).run('config', 'name')).exitCode).toBe(1));
});

describeWith('python3')('doctor', () => {
  const MACH = 'MIN_PYTHON_VERSION = (3, 6)\nMAX_PYTHON_VERSION_TO_CONSIDER = (3, 30)\n';
  const faultsOf = async (fork) =>
    JSON.parse((await fork.run('doctor', '--json')).stdout).checks.flatMap(({ check, ok, warning }) =>
      !ok ? check : warning ? `${check}?` : [],
    );

  test('passes a sound Firefox project, and names each fault', async () => {
    const fork = forkAt(directoryWith());
    await fork.ok('setup', ...FLAGS);
    await fork.ok('download', '--from', directoryWith({ mach: MACH, a: '0\n' }));
    expect(await faultsOf(fork)).toEqual([]);
    write(fork.engine, { mach: MACH.replace('(3, 6)', '(3, 29)') });
    git(fork.engine, 'checkout', '-q', '--detach');
    expect(await faultsOf(fork)).toEqual(['engine?', 'edits?', 'python']);
    git(fork.engine, 'checkout', '-q', '-b', 'other');
    write(fork.root, { configs: null, 'engine/mach': null });
    expect(await faultsOf(fork)).toEqual(expect.arrayContaining(['engine', 'mach', 'configs']));
  });

  test('finds a patch to a file that HEAD lacks', async () => {
    expect(await faultsOf(forkWith({}, { '1.patch': changing('a', '0', '1') }))).toEqual(['stack']);
  });
});

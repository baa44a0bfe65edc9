import fs from 'node:fs';
import { gzipSync } from 'node:zlib';
import { Pax } from 'tar/pax';
import { releaseOf, tarOf } from '../../support/archives.js';
import { directoryWith, read, snapshot, write } from '../../support/files.js';
import { CONFIG, failing, forkAt } from '../../support/forks.js';
import { describeWith, git, output } from '../../support/programs.js';

const TREE = {
  '.gitignore': 'ignored\n',
  '.gitattributes': '* text=auto\n*.bat eol=crlf\nid ident\n',
  ignored: 'kept all the same\n',
  crlf: 'a\r\nb\r\n',
  'lf.bat': 'a\n',
  id: '$Id$\n',
  empty: '',
  'bin/run': { executable: '#!/bin/sh\n' },
  'é "q"/x y': Buffer.from([0, 255]),
  [`${'long/'.repeat(40)}name`]: 'x',
  link: { link: '../outside' },
};

const from = async (source, options) => {
  const fork = forkAt(directoryWith({ 'forge.json': CONFIG }), options);
  return { fork, result: await fork.run('download', '--from', source) };
};

async function expectTree(source, options) {
  const { fork, result } = await from(source, options);
  expect(result).toMatchObject({ exitCode: 0 });
  fs.utimesSync(`${fork.engine}/crlf`, 1, 1);
  expect([snapshot(fork.engine), git(fork.engine, 'status', '--porcelain')]).toEqual([
    snapshot(directoryWith(TREE)),
    '',
  ]);
}

test("a directory arrives byte for byte, whatever its attributes and the user's settings say", async () => {
  const config = directoryWith({ config: '[core]\nautocrlf = true\n[commit]\ngpgSign = true\n' });
  await expectTree(write(directoryWith(TREE), { '.git/HEAD': 'x' }), {
    env: { GIT_CONFIG_GLOBAL: `${config}/config` },
  });
});

describeWith(
  'tar',
  'xz',
  'bzip2',
  'zstd',
  'zip',
)('an archive', () => {
  const pack = (program, ...args) => {
    const cwd = directoryWith();
    write(`${cwd}/top`, TREE);
    output(program, args, { cwd });
    return `${cwd}/out.any`;
  };

  test.each(['--gzip', '--xz', '--bzip2', '--zstd', '--format=pax'])('made by tar %s', (flag) =>
    expectTree(pack('tar', flag, '-cf', 'out.any', 'top')),
  );
  test('with no top folder', () => expectTree(pack('tar', '-cf', 'out.any', '-C', 'top', '.')));
  test('made by zip', () => expectTree(pack('zip', '-qry', 'out.any', 'top')));

  test('in xz needs no xz program, and one in bzip2 names the program that it needs', async () => {
    const env = { PATH: directoryWith({ git: { link: output('which', ['git']).trim() } }) };
    await expectTree(pack('tar', '--xz', '-cf', 'out.any', 'top'), { env });
    expect((await from(pack('tar', '--bzip2', '-cf', 'out.any', 'top'), { env })).result).toMatchObject(
      failing(7, /bzip2 cannot be run/),
    );
  });

  test.each([
    ['tar', '--xz', '-cf'],
    ['zip', '-qry'],
  ])('from %s that is cut short is refused', async (program, ...args) => {
    const file = pack(program, ...args, 'out.any', 'top');
    fs.truncateSync(file, fs.statSync(file).size - 40);
    expect((await from(file)).result).toMatchObject(failing(3, /cannot be read/));
  });
});

test.each([
  ['one file', ['a'], ['a']],
  ['one folder with an odd name', ['é "t"/a'], ['a']],
  ['a folder and a file', ['t/a', 'b'], ['b', 't']],
  ['two folders', ['t/a', 'u/a'], ['t', 'u']],
])('of an archive with %s, the right top is taken', async (_name, paths, names) => {
  const { fork } = await from(`${directoryWith({ archive: tarOf(paths.map((path) => ({ path }))) })}/archive`);
  expect(fs.readdirSync(fork.engine)).toEqual(['.git', ...names]);
});

test('a hard link becomes a copy', async () => {
  const archive = tarOf([
    { path: 't/a', content: 'x' },
    { path: 't/b', type: 'Link', linkpath: 't/a' },
  ]);
  expect(read((await from(`${directoryWith({ archive })}/archive`)).fork.engine, 'b')).toBe('x');
});

const WHOLE = tarOf([
  { path: 't/a', content: 'x' },
  { path: 't/b', content: 'y' },
]);

test.each([
  ['leads outside', tarOf([{ path: 't/../../x' }])],
  ['leads outside', tarOf([{ path: '/x' }])],
  ['leads into .git', tarOf([{ path: 't/.git/hooks/x' }])],
  ['leads into .git', tarOf([{ path: 't/a/.GIT./x' }])],
  ['lies beyond t/l', tarOf([{ path: 't/l', type: 'SymbolicLink', linkpath: '..' }, { path: 't/l/x' }])],
  ['both a file and a directory', tarOf([{ path: 't/l/x' }, { path: 't/l', type: 'SymbolicLink', linkpath: '..' }])],
  ['not in the archive', tarOf([{ path: 't/l', type: 'Link', linkpath: '../../x' }])],
  [
    'is too long a path',
    Buffer.concat([new Pax({ path: `${'deep/'.repeat(818)}x` }).encode(), tarOf([{ path: 'x' }])]),
  ],
  ['type FIFO', tarOf([{ path: 't/pipe', type: 'FIFO' }])],
  ['over the limit of 4 GiB', tarOf([{ path: 't/huge', size: 5 * 2 ** 30 }])],
  ['cut short', WHOLE.subarray(0, 1024)],
  ['cut short', gzipSync(WHOLE.subarray(0, 1600))],
  ['cannot be read', releaseOf({ a: 'x' }).subarray(0, -6)],
  ['no tar archive', Buffer.from('<html>Not found</html>'.repeat(99))],
  ['no files', tarOf([{ path: 't/', type: 'Directory' }])],
])('an archive that %s is refused, and leaves nothing (%#)', async (fault, archive) => {
  const { fork, result } = await from(`${directoryWith({ archive })}/archive`);
  expect([result, Object.keys(snapshot(fork.root))]).toMatchObject([
    failing(3, fault),
    ['.forge/', '.forge/.gitignore', '.forge/lock/', 'forge.json'],
  ]);
});

import fs from 'node:fs';
import { wildcardRegex } from '../../../lib/mozbuild/wildcards.js';
import { directoryWith, read, snapshot, write } from '../../support/files.js';
import { failing, forkAt } from '../../support/forks.js';

const SOURCES = {
  's/a': 'a',
  's/run': { executable: 'r' },
  's/d/b.css': 'b',
  's/d/.hidden.css': '',
  's/p': '#include inc\n',
  's/inc': '#expand __X__ __Y__\n',
};

function setUp(files = {}) {
  const { root, run, json } = forkAt(directoryWith({ ...SOURCES, ...files }));
  /** Fields are joined by `|`, and `~` is the directory. */
  const manifest = (...lines: string[]) =>
    write(root, { m: ['5', ...lines, ''].join('\n').replaceAll('|', '\x1f').replaceAll('~', root) });
  const argv = (more) => ['install-manifest', '--track', 'out/track', 'out', ...more, 'm'];
  const installed = () =>
    Object.fromEntries(Object.entries(snapshot(`${root}/out`)).filter(([name]) => name !== 'track'));
  const later = (name: string) => fs.utimesSync(`${root}/${name}`, new Date(), new Date(Date.now() + 5000));
  return {
    root,
    manifest,
    later,
    files: installed,
    install: (...more) => json(...argv(more)),
    attempt: (...more) => run(...argv(more)),
  };
}

const ALL = [
  '1|link|~/s/a',
  '2|d/copy|~/s/run',
  '3|made',
  '4|maybe',
  '5|w/**/*.css|~/s|**/*.css|w',
  '6|x/a|~/s|a|x',
  '7|p|~/s/p|~/deps/p|#|{"X": true, "Y": 1}|0',
  '8|text|"\\u00e9\\n"',
  '-1|skipped',
];

test('all eight types are installed, and a second run changes nothing', async () => {
  const { root, manifest, install, files } = setUp({ 'out/made': 'm' });
  manifest(...ALL);
  expect([(await install('--dry-run')).written.length, files()]).toEqual([6, { made: '- m' }]);
  await install();
  expect(files()).toMatchObject({
    link: `-> ${root}/s/a`,
    'd/copy': 'x r',
    'w/d/b.css': `-> ${root}/s/d/b.css`,
    'x/a': '- a',
    p: '- True 1\n',
    text: '- \xc3\xa9\n',
  });
  expect(read(root, 'out/track')).toContain(
    '\x1f#\x1f{"X": true, "Y": 1}\x1f0\n8\x1ftext\x1f"\\u00e9\\n"\n1\x1fw/d/b.css\x1f',
  );
  const before = snapshot(root, { times: true });
  expect([await install(), snapshot(root, { times: true })]).toEqual([
    { dryRun: false, kept: 8, written: [], removed: [] },
    before,
  ]);
});

test('a changed source, include or define is noticed', async () => {
  const { manifest, install, later, files } = setUp({ 'out/made': '' });
  manifest(...ALL);
  await install();
  expect([(await install('-DY=2')).written, files().p]).toEqual([['p'], '- True 2\n']);
  for (const name of ['s/inc', 's/run']) later(name);
  expect((await install('-DY=2')).written).toEqual(['d/copy', 'p']);
});

test('only what was installed is removed, and a file may become a directory', async () => {
  const { manifest, install, files } = setUp({ 'out/d/mine': '' });
  manifest('1|d/a|~/s/a', '1|e/f/a|~/s/a', '1|g|~/s/a');
  await install();
  manifest('2|g/a|~/s/a');
  expect([(await install()).removed, files()]).toEqual([
    ['d/a', 'e/f/a', 'g'],
    { 'd/': '', 'd/mine': '- ', 'g/': '', 'g/a': '- a' },
  ]);
});

test('nothing is written or removed through a symlink', async () => {
  const { root, manifest, install, files } = setUp({
    'out/p': { link: '../s/a' },
    'out/t': { link: '../s/a' },
    'out/d': { link: '../s/d' },
    'out/e': { link: '../s/d' },
    'out/track': '5\n4\x1fe/b.css\n',
  });
  const sources = snapshot(`${root}/s`);
  manifest('7|p|~/s/p|~/deps/p|#|{}|0', '8|t|"t"', '1|d/b.css|~/s/run', '1|l|~/s/a');
  await install();
  await install('--no-symlinks');
  expect([files(), snapshot(`${root}/s`)]).toMatchObject([{ t: '- t', 'd/b.css': 'x r', l: '- a' }, sources]);
});

test('nor through one that a killed run with the same process id has left', async () => {
  const { root, manifest, install } = setUp({ [`out/.forge-${process.pid}`]: { link: '../s/a' } });
  manifest('8|t|"t"');
  await install();
  expect([read(root, 'out/t'), read(root, 's/a')]).toEqual(['t', 'a']);
});

test('what a failed run has installed is still tracked', async () => {
  const { manifest, install, attempt } = setUp({ 's/bad': '#error no\n' });
  manifest('1|a|~/s/a', '7|b|~/s/bad|~/deps/b|#|{}|0');
  expect(await attempt()).toMatchObject(failing(1, /bad:1: ERROR: no/));
  manifest();
  expect((await install()).removed).toEqual(['a']);
});

test.each([
  [['9|a'], /m:2: there is no type/],
  [['1|a'], /m:2: an entry of type 1 has 3 fields, and this has 2/],
  [['8|a|text'], /not a JSON string/],
  [['1|../a|~/s/a'], /leads outside/],
  [['5|x|~/s|*|../x'], /leads outside/],
  [['8|ok|""', '1|a|~/none'], /m:3: there is no source/],
  [['3|a'], /is required/],
  [['4|a', '6|*|~/s|a|'], /m:3: a is also installed by .*m:2/],
  [['4|a', '4|a/b'], /needs a directory/],
])('%j is refused, and nothing is written', async (lines, message) => {
  const { root, manifest, attempt } = setUp();
  manifest(...lines);
  expect([await attempt(), fs.existsSync(`${root}/out`)]).toMatchObject([failing(1, message), false]);
});

test.each([
  ['**', 'a docs docs/a.txt docs/b/c.txt x.txt [x'],
  ['**/*.txt', 'docs/a.txt docs/b/c.txt x.txt'],
  ['docs/**', 'docs docs/a.txt docs/b/c.txt'],
  ['d*', 'docs docs/a.txt docs/b/c.txt'],
  ['**.txt', 'x.txt'],
  ['[*', '[x'],
  ['**/*.*t', 'docs/a.txt docs/b/c.txt x.txt'],
  ['**/d*/**/c*', 'docs/b/c.txt'],
])('the pattern %s matches %s', (pattern, matches) => {
  expect(
    'a docs docs/a.txt docs/b/c.txt x.txt [x'
      .split(' ')
      .filter((each) => wildcardRegex(pattern).test(each))
      .join(' '),
  ).toBe(matches);
});

test('a pattern with many stars gives its answer', () => {
  expect(wildcardRegex(`${'*a'.repeat(30)}b`).test('a'.repeat(200))).toBe(false);
  expect(wildcardRegex(`${'**/a/'.repeat(30)}b`).test('a/'.repeat(200))).toBe(false);
});

test('a pattern follows a symlink to a directory, but not in a circle', async () => {
  const { manifest, install } = setUp({ 'w/to': { link: '../s/d' }, 'w/up': { link: '.' }, 'w/no': { link: 'none' } });
  manifest('6|**|~/w|**|');
  expect((await install()).written).toEqual(['to/b.css']);
});

test.each([
  ['a link to itself', '1|mine|~/out/mine', {}],
  ['a pattern over the directory', '5|*|~/out|m*|', {}],
  ['a source by way of a symlink', '7|mine|~/alias/mine|~/deps|#|{}|1', { alias: { link: 'out' } }],
  ['a source that is a symlink to it', '1|mine|~/alias', { alias: { link: 'out/mine' } }],
  ['a dependency file that is the source', '7|p|~/s/p|~/s/p|#|{}|0', {}],
  ['a required file behind a symlink', '3|d/b.css\n8|d/new|""', { 'out/d': { link: '../s/d' } }],
])('nothing is lost to %s', async (_, line, files) => {
  const { root, manifest, attempt } = setUp({ 'out/mine': 'work', ...files });
  manifest(line);
  const before = snapshot(root);
  expect([await attempt(), snapshot(root)]).toMatchObject([failing(1, /would be lost|is required/), before]);
});

test('the track file is not written over a manifest', async () => {
  const { root, manifest } = setUp();
  manifest('5|*|~/s|*|');
  expect(await forkAt(root).run('install-manifest', '--track', 'm', 'out', 'm')).toMatchObject(
    failing(1, /would be lost/),
  );
});

test('a destination may climb as far as dist/bin, and no further', async () => {
  const { root, manifest } = setUp();
  const install = () => forkAt(root).run('install-manifest', '--track', 't', 'dist/bin/browser', 'm');
  manifest('8|../up|"u"', '8|a/../b|"b"');
  await install();
  expect([read(root, 'dist/bin/up'), read(root, 'dist/bin/browser/b')]).toEqual(['u', 'b']);
  manifest('8|../../up|"u"');
  expect(await install()).toMatchObject(failing(1, /leads outside/));
});

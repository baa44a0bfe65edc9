// `patch apply` as an install hook runs it: again and again, while the patches and the files change.
import fs from 'node:fs';
import path from 'node:path';
import { blobId } from '../../../lib/files/file-state.js';
import { directoryWith, snapshot, write } from '../../support/files.js';
import { creating, deleting, failing } from '../../support/forks.js';
import { folderWith, hunk, lines } from '../../support/patched-folders.js';
import { forge } from '../../support/programs.js';

const F = lines('1 2 3 4 5 6 7 8 9');
const five = (word = 'five', file = 'f') => hunk(file, 4, `4 -5 +${word} 6`);
const withFive = (word = 'five') => F.replace('5', word);
const [TWINS, NEW] = [lines('0 a b 1 a b 2'), hunk('f', 2, 'a +new b')];
const moving = (how: string, from: string, to: string) =>
  `diff --git a/${from} b/${to}\n${how} from ${from}\n${how} to ${to}\n`;
const withIds = (patch: string, ...texts: string[]) =>
  `diff --git a/f b/f\nindex ${texts.map((text) => blobId(Buffer.from(text)).slice(0, 7)).join('..')}\n${patch}`;

describe.each(['with the record', 'without it'])('a second run changes nothing, %s', (how) => {
  test.each([
    ['beside a similar block', { f: TWINS }, [NEW], { f: lines('0 a new b 1 a b 2') }],
    ['of a removal', { f: lines('0 a x b a x b') }, [hunk('f', 2, 'a -x b')], { f: lines('0 a b a x b') }],
    ['of patches on the same lines', { f: F }, [five(), hunk('f', 4, '4 -five +V 6')], { f: withFive('V') }],
    ['away from the stated line', { f: `0\n${F}` }, [five()], { f: `0\n${withFive()}` }],
    ['near it, beside a similar block', { f: `0\n${TWINS}` }, [NEW], { f: lines('0 0 a new b 1 a b 2') }],
    ['where the reverse fits elsewhere', { f: `${F}4\nfive\n6\n` }, [five()], { f: `${withFive()}4\nfive\n6\n` }],
    [
      'of patches that were each made from the original',
      { f: lines('0 1 2 a b 3 a b 4') },
      [hunk('f', 2, '1 +x 2'), hunk('f', 4, 'a +new b')],
      { f: lines('0 1 x 2 a new b 3 a b 4') },
    ],
    [
      'of files that come, go and move',
      { d: 'x\n', f: F, g: F },
      [
        creating('n/e', 'w') + moving('rename', 'f', 'h') + moving('copy', 'g', 'c'),
        deleting('d', 'x'),
        five('V', 'h'),
      ],
      { 'n/e': 'w\n', h: withFive('V'), g: F, c: F },
    ],
    ['of a file that becomes a folder', { d: 'x\n' }, [deleting('d', 'x'), creating('d/e', 'w')], { 'd/e': 'w\n' }],
  ])('%s, and the patches can be taken off', async (_name, files, patches, expected) => {
    const folder = folderWith(files, Object.fromEntries(patches.map((each, index) => [`${index}.patch`, each])));
    await folder.ok();
    if (how === 'without it') folder.forget();
    await folder.rests();
    folder.holds(expected);
    write(folder.root, { patches: null });
    await folder.ok();
    await folder.rests();
    folder.holds(files);
  });
});

describe('with no record', () => {
  test.each([
    ['an older version of the patch', lines('0 a old b 1 a b 2'), NEW, /only a similar block fits/],
    ['other lines, and the result elsewhere', lines('1 2 3 4 V 6 4 five 6'), five(), /only a similar block fits/],
    ['both sides, away from the stated line', lines('0 0 0 0 0 a new b 1 a b 2'), NEW, /may have this change already/],
    ['one line over and over', lines('0 x x x x 1'), hunk('f', 2, 'x +x x'), /may have this change already/],
  ])('a file with %s is refused', (_name, f, patch, message) =>
    folderWith({ f }, { 'p.patch': patch }).refuses(message),
  );

  test('blob ids tell what the lines cannot', async () => {
    const [before, after] = [lines('0 x x x 1'), lines('0 x x x x 1')];
    const folder = folderWith({ f: before }, { 'p.patch': withIds(hunk('f', 2, 'x +x x'), before, after) });
    await folder.ok();
    folder.forget();
    await folder.rests();
    folder.holds({ f: after });
  });

  test.each(['0.patch', '2.patch'])('a patch that is new is added: %s', async (name) => {
    const folder = folderWith({ f: lines('0 a new b 1 a b 2 3') }, { '1.patch': NEW, [name]: hunk('f', 7, '2 +x 3') });
    await folder.ok();
    folder.holds({ f: lines('0 a new b 1 a b 2 x 3') });
  });

  test('a source that is missing is an error, and an empty one a warning', async () => {
    const folder = folderWith({ f: F });
    expect(await folder.run('typo')).toMatchObject(failing(8, /There is no .*typo/));
    expect((await folder.ok()).stderr).toMatch(/has no patches, and there is no record/);
  });
});

describe('after a change', () => {
  async function patched(files = { f: F }, patch = five()) {
    const folder = folderWith(files, { 'p.patch': patch });
    await folder.ok();
    return folder;
  }

  test.each([
    ['an edit is kept', `${withFive()}mine\n`, five('V'), `${withFive('V')}mine\n`],
    ['also next to the patched line', withFive().replace('6', 'mine'), null, F.replace('6', 'mine')],
    ['an edit can go into the patch', withFive('mine'), five('mine'), withFive('mine')],
    ['a new release is patched', `0\n${F}`, five(), `0\n${withFive()}`],
    ['a new release is not given old lines', withFive('fixed'), null, withFive('fixed')],
    ['a new release takes a new patch', withFive('6'), hunk('f', 4, '4 -6 +six 6'), withFive('six')],
  ])('%s', async (_name, f, patch, expected) => {
    const folder = await patched();
    write(folder.root, { 't/f': f, 'patches/p.patch': patch });
    await folder.ok();
    await folder.rests();
    folder.holds({ f: expected });
  });

  test.each([
    ['a patched line', TWINS, NEW, lines('0 a mine b 1 a b 2'), NEW],
    ['some of the lines of a patch that goes', F, hunk('f', 4, '4 +a +b 5'), F.replace('5', 'a\nmine\n5'), null],
    ['a created file', undefined, creating('f', 'a'), lines('a mine'), null],
    ['a file that Spitfire writes', undefined, 't:new\no:/f\n+a\n', 'mine\n', 't:new\no:/f\n+a\n'],
  ])('an edit of %s is refused', async (_name, f, patch, edited, next) => {
    const folder = await patched(f ? { f } : {}, patch);
    write(folder.root, { 't/f': edited, 'patches/p.patch': next });
    await folder.refuses(/f has been edited since it was patched[^]*reinstall/);
  });

  test('Spitfire patches are applied once, and taken off', async () => {
    const files = { f: lines('foo foo') };
    const folder = await patched(files, 't:copy\ni:/\no:/d\ni:/f\n-foo\n+bar\n');
    await folder.rests();
    folder.holds({ f: lines('bar foo'), 'd/f': files.f });
    write(folder.source, { 'p.patch': null, README: '' });
    await folder.ok();
    folder.holds(files);
  });

  test('sources do not take each other off', async () => {
    const patches = { 'a.patch': five() + hunk('f', 8, '8 +a 9'), 'b.patch': hunk('f', 4, '4 -five +V 6') };
    const [folder, sources] = [folderWith({ f: F }, patches), ['patches/a.patch', 'patches/b.patch']];
    for (const each of sources) await folder.ok(each);
    await folder.rests(...sources);
    write(folder.source, { 'a.patch': five() });
    await folder.ok(sources[0]);
    await folder.rests(...sources);
    folder.holds({ f: withFive('V') });
    write(folder.source, { 'a.patch': five('cinq') });
    await folder.refuses(/patched since by \.\.\/patches\/b.patch/, sources[0]);
  });

  test('nor does one source, in two directories', async () => {
    const folder = folderWith({ 'a/f': F, 'b/f': F }, { 'p.patch': five() });
    for (const each of ['a', 'b', './a/']) await folder.ok('patches', '--directory', each);
    folder.holds({ 'a/f': withFive(), 'b/f': withFive() });
  });

  test('a dry run writes nothing, not even the record', async () => {
    const folder = await patched();
    write(folder.source, { 'p.patch': five('V') });
    const all = () => [folder.root, folder.records].map((each) => snapshot(each, { times: true }));
    const before = all();
    expect([(await folder.ok('patches', '--dry-run')).stdout, all()]).toEqual([
      expect.stringContaining('-five\n+V\n'),
      before,
    ]);
  });
});

describe('the record', () => {
  test.each(['record.json', blobId(Buffer.from(F))])('is not trusted with a damaged %s', async (name) => {
    const folder = folderWith({ f: F }, { 'p.patch': five() });
    await folder.ok();
    write(path.join(folder.records, fs.readdirSync(folder.records)[0]), { [name]: withFive().replace('1', '{') });
    await folder.rests();
    write(folder.source, { 'p.patch': null });
    await folder.ok();
    folder.holds({ f: F });
  });

  test.each([
    ['cannot be written', () => path.join(directoryWith({ file: '' }), 'file')],
    ['would lie in the folder', (tree) => path.join(tree, 'cache')],
  ])('is done without where it %s', async (_name, cache) => {
    const folder = folderWith({ f: F }, { 'p.patch': five() });
    folder.env.XDG_CACHE_HOME = cache(folder.tree);
    expect((await folder.ok()).stderr).toMatch(/There is no record in/);
    await folder.rests();
    expect([folder.text('f'), fs.existsSync(`${folder.tree}/cache/forge/patched`)]).toEqual([withFive(), false]);
  });

  test('holds only the latest contents, of folders that exist', async () => {
    const [gone, folder] = [1, 2].map(() => folderWith({ f: F }, { 'p.patch': five() }));
    await gone.ok();
    fs.rmSync(gone.tree, { recursive: true });
    Object.assign(folder.env, gone.env);
    for (const word of ['a', 'b', 'c']) {
      write(folder.source, { 'p.patch': five(word) });
      await folder.ok();
    }
    expect(fs.readdirSync(gone.records).map((name) => fs.readdirSync(path.join(gone.records, name)).length)).toEqual([
      3,
    ]);
  });

  test('outlasts kill -9 at any rename', async () => {
    const preload = path.join(directoryWith(), 'kill.cjs');
    fs.writeFileSync(
      preload,
      `const fs = require('node:fs'), { renameSync } = fs; let left = process.env.STEP;
      fs.renameSync = (from, to) => (/patched|pending/.test(from + to) && --left === 0 && process.kill(process.pid, 9), renameSync(from, to));`,
    );
    let step = 1;
    for (; ; step++) {
      const folder = folderWith({ f: F, g: F }, { 'p.patch': five() + five('five', 'g') });
      await folder.ok();
      write(folder.source, { 'p.patch': five('V') + creating('n', 'a') });
      const env = { ...folder.env, STEP: String(step), NODE_OPTIONS: `--require ${JSON.stringify(preload)}` };
      if (forge(folder.root, ['patch', 'apply', '--path', 't', '--patches', 'patches'], { env }).exitCode === 0) break;
      write(folder.source, { 'p.patch': five('cinq') });
      await folder.ok();
      folder.holds({ f: withFive('cinq'), g: F });
    }
    expect(step).toBeGreaterThan(7);
  });
});

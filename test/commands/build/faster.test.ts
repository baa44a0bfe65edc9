import fs from 'node:fs';
import fc from 'fast-check';
import { snapshot } from '../../support/files.js';
import { failing, forkAt, forkWith, sabotaged } from '../../support/forks.js';
import { rounds, start, until } from '../../support/programs.js';
import { empty, treeWith } from '../../support/trees.js';

const TREE = {
  'moz.build': 'include("t.mozbuild")\nDIRS += ["a", "b"]\n',
  't.mozbuild': '@template\ndef Module(name):\n    EXTRA_JS_MODULES += [name]\n',
  'a/moz.build': 'Module("A.mjs")\nDEFINES["OWN"] = 1\nexport("DEFINES")\nDIRS += ["c"]\nEXPORTS += ["a.h"]\n',
  'a/c/moz.build': 'FINAL_TARGET_PP_FILES += ["p.js"]\nFINAL_TARGET_FILES.w += ["w/**"]\n',
  'a/c/p.js': '#include i.inc\n#expand __OWN__ __APP__ __AB_CD__\n',
  'a/c/i.inc': 'one\n',
  'b/moz.build': 'JAR_MANIFESTS += ["jar.mn"]\n',
  'b/jar.mn': 'b.jar:\n% content b %\n  x\n',
  ...empty('a/A.mjs', 'a/B.mjs', 'a/a.h', 'a/c/w/1', 'b/x', 'b/y'),
};
const OPTIONS = { defines: { APP: '007' } };
const NOTHING = { read: 0, generated: [], written: [], removed: [], missing: [], left: [], failed: [] };

test('a build fills dist, and the next one writes nothing at all', async () => {
  const { root, build, built, all } = treeWith(TREE, OPTIONS);
  const [pristine, planned] = [all(), await build('--dry-run')];
  expect([all(), await build()]).toEqual([pristine, { ...planned, dryRun: false }]);
  expect(built('p.js')).toBe('one\n//@line 2 "$SRCDIR/a/c/p.js"\n1 7 en-US\n');
  expect(snapshot(`${root}/obj/dist`)).toMatchObject({
    'bin/modules/A.mjs': `-> ${root}/a/A.mjs`,
    'bin/chrome/b.manifest': '- content b b/\n',
    'bin/w/1': `-> ${root}/a/c/w/1`,
    'include/a.h': `-> ${root}/a/a.h`,
  });
  const before = all();
  expect([await build(), all()]).toMatchObject([{ ...NOTHING, kept: 7 }, before]);
});

test.each([
  ['a linked file', { 'a/A.mjs': 'new' }, {}],
  ['a file that nothing names', { 'b/other': '' }, {}],
  ['an included file', { 'a/c/i.inc': 'two\n' }, { written: ['dist/bin/p.js'] }],
  [
    'the files of a pattern',
    { 'a/c/w/1': null, 'a/c/w/d/2': '' },
    { written: ['dist/bin/w/d/2'], removed: ['dist/bin/w/1'] },
  ],
  [
    'a jar.mn',
    { 'b/jar.mn': TREE['b/jar.mn'].replace('  x', '  y') },
    { read: 4, written: ['dist/bin/chrome/b/y'], removed: ['dist/bin/chrome/b/x'] },
  ],
  [
    'a moz.build',
    { 'a/moz.build': `${TREE['a/moz.build']}Module("B.mjs")` },
    { read: 3, written: ['dist/bin/modules/B.mjs'] },
  ],
  ['an export', { 'a/moz.build': TREE['a/moz.build'].replace('= 1', '= 2') }, { read: 4, written: ['dist/bin/p.js'] }],
  [
    'a template',
    { 't.mozbuild': TREE['t.mozbuild'].replace('ES +=', 'ES.t +=') },
    { read: 6, written: ['dist/bin/modules/t/A.mjs'], removed: ['dist/bin/modules/A.mjs'] },
  ],
  ['the config', { 'c.json': '{"topobjdir": "obj", "defines": {"APP": 8}}' }, { read: 6, written: ['dist/bin/p.js'] }],
  ['outputs', { 'obj/dist/bin/w/1': null, 'obj/dist/bin/p.js': 'x' }, { written: ['dist/bin/w/1', 'dist/bin/p.js'] }],
  [
    "forge's own notes",
    { 'obj/faster/forge-stamps.json': '{', 'obj/faster/forge-directories.json': '' },
    { read: 6, written: ['dist/bin/p.js'] },
  ],
])('a change to %s costs only its own work', async (_, changes, work) => {
  const { build, edit } = treeWith(TREE, OPTIONS);
  await build();
  edit(changes);
  expect(await build()).toMatchObject({ ...NOTHING, ...work });
});

test('a source that is replaced by an older one is noticed, and so is one that is gone', async () => {
  const { root, build, built, edit, run } = treeWith({ ...TREE, old: 'old\n' });
  fs.utimesSync(`${root}/old`, 1, 1);
  await build('--no-symlinks');
  for (const name of ['a/c/i.inc', 'b/x']) fs.cpSync(`${root}/old`, `${root}/${name}`, { preserveTimestamps: true });
  await build('--no-symlinks');
  expect([built('p.js'), built('chrome/b/x')]).toEqual([expect.stringMatching(/^old/), 'old\n']);
  await build();
  edit({ 'b/x': null });
  for (const attempt of [1, 2])
    expect([attempt, await run('build', 'faster')]).toMatchObject([
      attempt,
      failing(1, /b\/jar.mn:3: there is no file b\/x, and nothing generates it/),
    ]);
  edit({ 'a/A.mjs': null });
  expect(await run('build', 'faster')).toMatchObject(failing(1, /a\/moz.build:1: there is no file a\/A.mjs/));
});

test('after any edits, a build gives what a fresh one does', async () => {
  const choices = Object.entries({
    'a/moz.build': [
      TREE['a/moz.build'],
      'DIRS += ["c"]\nDIST_SUBDIR = "s"\nexport("DIST_SUBDIR")',
      'Module("B.mjs")',
      'oops',
    ],
    'a/c/moz.build': [TREE['a/c/moz.build'], 'FINAL_TARGET_FILES += ["p.js", ("i.inc", "w")]'],
    'a/c/i.inc': ['one\n', 'two\n', '#error no\n'],
    'b/jar.mn': [TREE['b/jar.mn'], 'b.jar:\n  x (y)\n'],
    't.mozbuild': [TREE['t.mozbuild'], '@template\ndef Module(name):\n    EXPORTS += [name]\n'],
    'a/c/w/2': [''],
  }).flatMap(([file, texts]) => texts.map((text) => ({ [file]: text })));
  const [kept, fresh] = [treeWith(TREE), treeWith(TREE)];
  const outcome = async ({ root, run }, flags) => {
    const { exitCode } = await run('build', 'faster', ...flags);
    const files =
      exitCode === 0 ? Object.entries(snapshot(`${root}/obj/dist`)).filter(([name]) => name !== 'include/') : [];
    return [exitCode, JSON.stringify(files).replaceAll(root, '~')];
  };
  for (const [changes, copies] of fc.sample(fc.tuple(fc.constantFrom(...choices), fc.nat(4)), {
    seed: 3,
    numRuns: rounds(25),
  })) {
    for (const each of [kept, fresh]) each.edit(changes);
    fs.rmSync(`${fresh.root}/obj`, { recursive: true, force: true });
    const flags = copies === 0 ? ['--no-symlinks'] : [];
    expect(await outcome(kept, flags)).toEqual(await outcome(fresh, flags));
  }
});

test('--watch builds after each change, outlives an error, and stops at Ctrl-C', async () => {
  const { root, edit, built } = treeWith(TREE);
  const { child, seen, ended } = start(root, ['build', 'faster', '--watch', '--config', 'c.json']);
  const said = (pattern) =>
    until(
      () => pattern.test(seen.stderr),
      () => seen.stderr,
    );
  try {
    await said(/Watching/);
    edit({ 'c.json': '{' });
    await said(/not valid JSON/);
    edit({ 'c.json': '{"topobjdir": "obj"}', 'a/c/i.inc': '#error no\n' });
    await said(/i.inc:1: ERROR: no/);
    edit({ 'a/c/i.inc': 'mended\n' });
    await said(/ 1 written/);
    expect([built('p.js'), seen.stderr.match(/error: /g).length]).toEqual([expect.stringMatching(/^mended/), 2]);
  } finally {
    child.kill('SIGINT');
  }
  expect((await ended).exitCode).toBe(130);
});

test('odd but lawful entries land where they belong, and stay current', async () => {
  const long = Array(3).fill('d'.repeat(100)).join('/');
  const { root, build, built, edit, run } = treeWith({
    'moz.build': `FINAL_TARGET_PP_FILES.a += ["b_c"]
FINAL_TARGET_PP_FILES.a_b += ["c"]
FINAL_TARGET_PP_FILES["${long}"] += ["c"]
FINAL_TARGET_FILES += ["**/*.js", "link"]
MOZ_SRC_FILES += ["s/*.js"]
JAR_MANIFESTS += ["jar.mn"]`,
    ...{
      b_c: '#literal 1',
      c: '#literal 2',
      's/a.js': '',
      'jar.mn': '[..] bin/up.jar:\n  c',
      link: { link: 'far/x' },
      'far/x': '',
    },
  });
  expect((await build()).written.map((each) => each.slice('dist/bin/'.length)).sort()).toEqual([
    'a/b_c',
    'a_b/c',
    `${long}/c`,
    'link',
    'moz-src/s/a.js',
    's/a.js',
    'up/c',
  ]);
  edit({ b_c: '#literal 3' });
  expect([(await build()).written, built('a/b_c')]).toEqual([['dist/bin/a/b_c'], '3\n']);
  fs.rmSync(`${root}/far/x`);
  expect(await run('build', 'faster')).toMatchObject(failing(1, /:4: link is a symlink that leads nowhere/));
});

test('after kill -9, the next build removes what the last had installed', async () => {
  const files = {
    'moz.build': 'FINAL_TARGET_FILES += ["s/*"]',
    ...empty(...'abcdefghijklmnopqrst'.split('').map((each) => `s/${each}`)),
  };
  const { root, build, edit } = treeWith(files);
  const installed = () => fs.readdirSync(`${root}/obj/dist/bin`).filter((name) => !name.startsWith('.'));
  expect(sabotaged(root, 'kill', 45, ['build', 'faster', '--config', 'c.json']).signal).toBe('SIGKILL');
  expect(installed().length).toBeGreaterThan(0);
  edit({ 'moz.build': '' });
  await build();
  expect(installed()).toEqual([]);
});

test('every build warns of a variable that it does not know', async () => {
  const { ok, edit } = treeWith({ 'moz.build': '\nEXTRA_JS_MODULE += ["a"]\nFINAL_TARGET_FILES += ["a"]', a: '' });
  for (const changes of [{}, {}, { other: '' }]) {
    edit(changes);
    expect((await ok('build', 'faster')).stderr).toMatch(
      /EXTRA_JS_MODULE, .*Did you mean `EXTRA_JS_MODULES`.*moz.build:2/,
    );
  }
});

test('a subdirectory is not taken for the top', async () => {
  const { root, build } = treeWith(TREE);
  await build();
  expect(await forkAt(`${root}/b`).run('build', 'faster', '--config', '../c.json')).toMatchObject(
    failing(1, /is built from/),
  );
});

test('in a project the tree is the engine, and objects in there are no edit', async () => {
  const { ok, json } = forkWith(
    TREE,
    {},
    { 'c.json': '{"topobjdir": "engine/out"}', machrc: '[build]\nconfig = c.json\n' },
  );
  const before = await json('status');
  expect([(await json('build', 'faster')).written.length, await json('status')]).toEqual([7, before]);
  expect((await ok('file-info', 'missing-bugzilla', 'engine/b/x')).stdout).toBe('b/x\n');
});

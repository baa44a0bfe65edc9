import { read, SAVED_AS, write } from '../../support/files.js';
import { CONTENT, firefoxWith, isKeptForGood, TREE } from '../../support/firefox.js';
import { failing } from '../../support/forks.js';

const SCRIPTS = {
  [`${CONTENT}/one.js`]: 'var One = {};',
  [`${CONTENT}/two.js`]: 'const Two = {};',
  'browser/components/t/three.js': '',
  [`${CONTENT}/my.inc`]: '',
};
const ONE = [
  'wire',
  'one',
  '--init',
  'One.init()',
  '--destroy',
  'One.stop( "a" );',
  '--dom',
  'engine/browser/base/content/my.inc',
];
const order = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map(([, name]) => name).join(' ');

test('wire adds whole lines, once, and unwire takes back exactly those', async () => {
  const { ok, json, text, tree } = firefoxWith(SCRIPTS);
  const before = tree();
  expect([(await ok(...ONE, '--dry-run')).stdout.match(/^-[^-]/gm), tree()]).toEqual([null, before]);
  expect((await json(...ONE)).edits).toEqual({ load: true, init: true, destroy: true, dom: true, package: true });
  expect(text(`${CONTENT}/browser-init.js`)).toContain(`  onLoad() {
    // x: init one.js
    try {
      if (typeof One !== "undefined") {
        One.init();
      }
    } catch (e) {
      console.error("One.init() failed:", e);
    }
    // Upstream's own.
    first();`);
  expect(text(`${CONTENT}/browser.xhtml`)).toContain('<before/>\n#include my.inc\n#ifdef A');
  expect((await json(...ONE.with(5, "One.stop('a')"))).files).toEqual([]);
  await ok('unwire', 'one.js');
  expect([tree(), (await json('unwire', 'one')).files]).toEqual([before, []]);
});

test('loads and inits keep their order, --after takes a script or an object, and the last is destroyed first', async () => {
  const { ok, text } = firefoxWith(SCRIPTS);
  await ok(...ONE);
  await ok('wire', 'two', '--init', 'Two.init()', '--destroy', 'Two?.stop()');
  await ok('wire', 'three', '--subscript-dir', 'browser/components/t', '--init', 'Three.init()', '--after', 'One');
  expect(order(text(`${CONTENT}/browser-main.js`), /content\/(\w+)\.js"/g)).toBe('one three two');
  expect(order(text(`${CONTENT}/browser-init.js`), /typeof (\w+)/g)).toBe('One Three Two Two One');
  expect(text('browser/base/jar.mn')).toContain('content/browser/three.js    (../components/t/three.js)');
  await ok('unwire', 'three');
  await ok('wire', 'three', '--subscript-dir', 'browser/components/t', '--init', 'Three.init()', '--after', 'one');
  expect(order(text(`${CONTENT}/browser-init.js`), /typeof (\w+)/g)).toBe('One Three Two Two One');
});

test('blocks with no marker are known by their shape', async () => {
  const { ok, put, text, tree } = firefoxWith(SCRIPTS);
  const before = tree();
  await ok('wire', 'two', '--init', 'Two.init()');
  const [main, init] = [`${CONTENT}/browser-main.js`, `${CONTENT}/browser-init.js`];
  put({ [main]: text(main).replace(/ *\/\/ x:.*\n/, ''), [init]: text(init).replace('x: init two.js', 'Two starts.') });
  await ok('unwire', 'two');
  expect(tree()).toEqual(before);
});

/** No line can be added at the top of its onUnload. Each case leaves it as it is, so they share it. */
const cramped = firefoxWith({
  ...SCRIPTS,
  [`${CONTENT}/browser-init.js`]: TREE[`${CONTENT}/browser-init.js`].replace('onUnload() {\n', 'onUnload() {'),
});

test.each([
  [['one', '--init', 'One.init'], 1, /not one call/],
  [['one', '--init', 'my-x.init()'], 1, /not one call/],
  [['one', '--init', 'a(); b()'], 1, /not one call/],
  [['one', '--destroy', 'One.constructor()'], 1, /not one call/],
  [['../one'], 1, /cannot be the name/],
  [['none'], 8, /no file engine\/browser\/base\/content\/none.js/],
  [['one', '--dom', 'none.inc', '-n'], 8, /no file/],
  [['one', '--subscript-dir', '../..'], 8, /not a path in engine/],
  [['one', '--after', 'On'], 8, /Nothing that is wired/],
  [['one', '--init', 'One.init()', '--destroy', 'One.stop()'], 1, /browser-init.js:\d+: code follows/],
])('wire %j changes nothing', async (args, exitCode, message) => {
  const { run, tree } = cramped;
  const before = tree();
  expect([await run('wire', ...args), tree()]).toMatchObject([failing(exitCode, message), before]);
});

test("unwire leaves upstream's scripts alone", async () => {
  expect(await cramped.run('unwire', 'browser-init')).toMatchObject(failing(8, /loaded by upstream/));
});

describe('files stay as they were saved', () => {
  const names = [`${CONTENT}/browser-main.js`, 'browser/base/jar.mn'];
  const [plain, saved] = [firefoxWith(SCRIPTS), firefoxWith(SCRIPTS)];
  beforeAll(() => plain.ok('wire', 'one'));

  test.each(Object.entries(SAVED_AS))('%s', async (_, save) => {
    saved.put(Object.fromEntries(names.map((name) => [name, save(TREE[name])])));
    await saved.ok('wire', 'one');
    for (const name of names) expect(saved.tree()[name]).toBe(`- ${save(plain.text(name)).toString('latin1')}`);
  });
});

describe('register', () => {
  test.each([
    [
      `${CONTENT}/a.js`,
      'browser/base/jar.mn',
      /%content\/browser\/\n {8}content\/browser\/a.js {4}\(content\/a.js\)\n/,
    ],
    [`${CONTENT}/beta.js`, 'browser/base/jar.mn', /#endif\n {8}content\/browser\/beta.js/],
    [
      'browser\\themes\\shared\\sub\\b.css',
      'browser/themes/shared/jar.inc.mn',
      /\n {2}skin\/classic\/browser\/sub\/b.css {4}\(..\/shared\/sub\/b.css\)\n.*z.css/,
    ],
    [
      `${CONTENT}/test/b/browser.toml`,
      'browser/base/moz.build',
      /a\/browser.toml",\n {4}"content\/test\/b\/browser.toml",\n.*Z/,
    ],
    [
      'toolkit/content/widgets/moz-a/moz-a.mjs',
      'toolkit/content/jar.mn',
      /:\n {3}content\/global\/elements\/moz-a.mjs {2}\(widgets\/moz-a\/moz-a.mjs\)\n/,
    ],
    [
      'browser/modules/x/New.sys.mjs',
      'browser/modules/x/moz.build',
      /^# SPDX.*\n\nEXTRA_JS_MODULES.x \+= \[\n {4}"New.sys.mjs",\n\]\n$/,
    ],
  ])('%s goes into %s, once, and status asks for it until then', async (file, manifest, expected) => {
    const { ok, json, put, text } = firefoxWith();
    put({ [file.replaceAll('\\', '/')]: '' });
    expect((await ok('status')).stderr).toMatch(/nothing packages/);
    await ok('register', file);
    expect([text(manifest), (await json('register', file)).added, (await ok('status')).stderr]).toEqual([
      expect.stringMatching(expected),
      false,
      '',
    ]);
  });

  test('a new directory of modules is entered, and a list of MOZ_SRC_FILES is used', async () => {
    const { ok, put, text } = firefoxWith();
    put({ 'browser/modules/x/moz.build': 'MOZ_SRC_FILES += ["Z.sys.mjs"]\n', 'browser/modules/x/a.sys.mjs': '' });
    await ok('register', 'browser/modules/x/a.sys.mjs');
    expect([text('browser/modules/x/moz.build'), text('browser/modules/moz.build')]).toEqual([
      'MOZ_SRC_FILES += ["a.sys.mjs", "Z.sys.mjs"]\n',
      expect.stringContaining('\n\nDIRS += [\n    "x",\n]\n'),
    ]);
  });

  test('--after leaves a condition first, and an unknown one warns', async () => {
    const { ok } = firefoxWith();
    expect((await ok('register', `${CONTENT}/zz.js`, '--after', 'dev.js', '-n')).stdout).toMatch(
      / #endif\n\+ +content\/browser\/zz.js/,
    );
    expect((await ok('register', `${CONTENT}/zz.js`, '--after', 'none.js', '-n')).stderr).toMatch(/it is sorted/);
  });

  const refusing = firefoxWith({ [`${CONTENT}/é.js`]: '', 'toolkit/content/widgets/other/moz-button.css': '' });

  test.each([
    [`${CONTENT}/test/a/browser_a.js`, 8, /knows no manifest/],
    [`${CONTENT}/absent.js`, 8, /There is no file/],
    [`${CONTENT}/é.js`, 8, /cannot name/],
    ['toolkit/content/widgets/other/moz-button.css', 1, /jar.mn:2: .* comes from widgets\/moz-button/],
  ])('%s is refused', async (file, exitCode, message) => {
    expect(await refusing.run('register', file)).toMatchObject(failing(exitCode, message));
  });
});

test("unwire leaves upstream's entry, and a fragment that another script has too", async () => {
  const { ok, text } = firefoxWith({ ...SCRIPTS, [`${CONTENT}/Zeta.js`]: '' });
  for (const name of ['one', 'Zeta']) await ok('wire', name, '--dom', `${CONTENT}/my.inc`);
  await ok('wire', 'two', '--init', 'Two.init()');
  await ok('wire', 'three', '--subscript-dir', 'browser/components/t', '--init', 'Three.init()', '--after', 'one');
  await ok('unwire', 'Zeta');
  expect(order(text(`${CONTENT}/browser-init.js`), /typeof (\w+)/g)).toBe('Three Two');
  expect(text('browser/base/jar.mn') + text(`${CONTENT}/browser.xhtml`)).toMatch(/Zeta.js[^]*#include my.inc/);
});

describe('an edit in what unwire removes', () => {
  const [MAIN, INIT] = [`${CONTENT}/browser-main.js`, `${CONTENT}/browser-init.js`];
  const wired = firefoxWith(SCRIPTS);
  beforeAll(() => wired.ok(...ONE));

  test.each([
    [INIT, /(?<= {8})One.init\(\);/, '$& precious();'],
    [INIT, /(?<= {8})One.init\(\);/, 'One.init(precious);'],
    [INIT, /(?<= {8})One.init\(\);/, '$& // precious'],
    [INIT, 'One.init() failed', 'precious'],
    [INIT, 'x: init one.js', 'precious'],
    [INIT, 'e);\n    }', '$& finally { precious(); }'],
    [MAIN, 'e);', '$& precious();'],
    [MAIN, 'one.js", this', 'one.js", precious'],
    ['browser/base/jar.mn', /^ (?=.*one.js)/m, '*'],
  ])('is named and kept: %s, %s to %s', async (file, from, to) => {
    const { root, engine, ok } = wired.copy();
    write(engine, { [file]: read(engine, file).replace(from, to) });
    expect((await ok('unwire', 'one', '-n')).stderr).toMatch(/would overwrite your edits/);
    expect((await ok('unwire', 'one')).stderr).toMatch(new RegExp(`overwriting your edits.*\\n +engine/${file}\\n$`));
    expect([read(engine, file), isKeptForGood(root)]).toEqual([TREE[file], true]);
  });

  test.each([
    ["forge's blocks", (text) => text],
    ['formatted ones', (text) => text.replace(/(?<=loadSubScript\()(.*one.js",)/, '\n      $1\n     ')],
    [
      "FireForge's",
      (text) =>
        text
          .replace(/ *\/\/ x: load.*\n/, '')
          .replace(/x: (init|destroy) one.js/g, 'One: $1')
          .replace('stop( "a" )', 'stop()')
          .replace(/(?<=console.error\().*(?=, e)/g, '"It failed:"'),
    ],
  ])('is not seen in %s', async (_, reshape) => {
    const { root, engine, ok } = wired.copy();
    for (const file of [MAIN, INIT]) write(engine, { [file]: reshape(read(engine, file)) });
    expect((await ok('unwire', 'one')).stderr).not.toMatch(/warning/);
    expect([read(engine, MAIN), read(engine, INIT), isKeptForGood(root)]).toEqual([TREE[MAIN], TREE[INIT], false]);
  });
});

import fs from 'node:fs';
import { removeStories, writeStories } from '../../../lib/firefox/furnace/stories.js';
import { read, write } from '../../support/files.js';
import { CONTENT, elementsScript, firefoxWith, isKeptForGood, NOTICE, TREE } from '../../support/firefox.js';
import { failing } from '../../support/forks.js';
import { commitAll, git } from '../../support/programs.js';

const BUTTON = 'toolkit/content/widgets/moz-button/moz-button.css';
const [OWN, OVERRIDE] = ['components/custom/moz-own', 'components/overrides/moz-button/moz-button.css'];
const checksOf = ({ stdout }) =>
  JSON.parse(stdout).findings.map(({ check, line }) => (line ? `${check}:${line}` : check));
const setFurnace = (root: string, more: object) =>
  write(root, { 'furnace.json': JSON.stringify({ ...JSON.parse(read(root, 'furnace.json')), ...more }) });

test.each([false, true])(
  'a component is made, deployed and removed without a trace (list in a variable: %p)',
  async (isInVariable) => {
    const { root, ok, json, text, tree } = firefoxWith({
      'toolkit/content/customElements.js': elementsScript(isInVariable),
    });
    const before = tree();
    for (const tag of ['moz-own', 'moz-with-a-rather-long-name'])
      await ok('furnace', 'create', tag, '--localized', '--with-tests', '-d', 'a */ b');
    expect((await json('furnace', 'validate')).findings).toEqual([]);
    expect((await ok('furnace')).stderr).toMatch(/have changed since/);
    await ok('furnace', 'deploy');
    expect(text('toolkit/content/customElements.js')).toMatch(
      /button.mjs"\],\n {4}\["moz-own", ".*moz-own.mjs"\],\n[^]*toggle.mjs",\n {4}\],\n {4}\[\n {6}"moz-with-a/,
    );
    expect(text('toolkit/locales/en-US/toolkit/global/moz-own.ftl')).toMatch(/^# SPDX[^]*moz-own-label = /);
    expect(text(`${CONTENT}/test/x/browser.toml`)).toMatch(
      /"head.js"\]\n\n\["browser_x_own.js"\]\n\n\["browser_x_with_a/,
    );
    expect(Object.values(await json('furnace', 'status', 'moz-own'))).not.toContain(false);
    expect([
      (await json('furnace', 'apply')).files,
      (await ok('furnace')).stderr,
      (await json('lint', 'toolkit/content/widgets')).findings,
    ]).toEqual([[], '', []]);
    for (const tag of ['moz-own', 'moz-with-a-rather-long-name']) await ok('furnace', 'remove', tag, '--force');
    expect([tree(), fs.existsSync(`${root}/${OWN}`)]).toEqual([before, false]);
    await ok('undo');
    expect(read(root, 'components/custom/moz-with-a-rather-long-name/moz-with-a-rather-long-name.css')).toMatch(
      /display: block/,
    );
  },
);

test('an override answers only for what it adds, and is applied again after a reset', async () => {
  const { root, ok, run, json, text, tree } = firefoxWith();
  const before = tree();
  await ok('furnace', 'override', 'moz-button', '-t', 'full');
  setFurnace(root, { tokenPrefix: '--x-' });
  write(root, {
    [OVERRIDE]: `${TREE[BUTTON]}i { left: var(--theirs); color: #fff; top: var(--new) }\n`,
    'components/overrides/moz-button/moz-button.mjs': `${TREE[BUTTON.replace('css', 'mjs')]}more();\n`,
  });
  expect(checksOf(await run('furnace', 'validate', '--json'))).toEqual([
    'raw-color-value:16',
    'token-prefix-violation:16',
  ]);
  expect([await run('furnace', 'deploy'), tree()]).toMatchObject([failing(9, /2 errors.*Nothing was changed/), before]);

  write(root, {
    [OVERRIDE]: `${TREE[BUTTON]}i { left: 0 }\n`,
    'components/overrides/moz-button/moz-button-extra.css': '',
  });
  await ok('furnace', 'deploy', 'moz-button');
  expect([text('toolkit/content/jar.mn'), (await ok('furnace', 'diff', 'moz-button')).stdout]).toEqual([
    expect.stringContaining('moz-button-extra.css'),
    expect.stringContaining('+i { left: 0 }'),
  ]);
  expect((await json('furnace', 'diff', 'moz-button')).files).toMatchObject([
    { change: 'created' },
    { file: `engine/${BUTTON}`, change: 'modified', diff: expect.stringContaining('+i { left: 0 }') },
    { change: 'modified', diff: expect.stringContaining('+more();') },
  ]);
  await ok('reset', '--yes');
  expect((await run('doctor')).stdout).toMatch(/warn {2}furnace: the engine differs/);
  await run('doctor', '--repair-furnace');
  expect([text(BUTTON), (await json('furnace', 'apply')).files]).toEqual([expect.stringContaining('left: 0'), []]);
  await ok('furnace', 'remove', 'moz-button', '--yes');
  expect(tree()).toEqual(before);
});

test('an edit in the engine that apply replaces is named, and undo brings it back', async () => {
  const { root, ok, put, text } = firefoxWith();
  await ok('furnace', 'override', 'moz-button', '-t', 'css-only');
  write(root, { [OVERRIDE]: 'a {}\n' });
  expect((await ok('furnace', 'apply')).stderr).not.toMatch(/warning/);
  put({ [BUTTON]: 'mine {}\n' });
  expect((await ok('furnace', 'apply')).stderr).toMatch(/have edits that are not in components[^]*moz-button.css/);
  await ok('undo');
  expect(text(BUTTON)).toBe('mine {}\n');
});

test('refresh merges three ways, and marks a conflict', async () => {
  const { root, engine, ok, run, put } = firefoxWith();
  await ok('furnace', 'override', 'moz-button', '-t', 'css-only');
  write(root, { [OVERRIDE]: TREE[BUTTON].replace('top: 0', 'top: 1px') });
  const upgrade = (version: string, next: string, text: string) => {
    write(root, {
      '.forge/engine.json': JSON.stringify({
        version: 1,
        bases: [{ upstream: version, commit: git(engine, 'rev-parse', 'HEAD').trim() }],
      }),
    });
    put({ [BUTTON]: text });
    commitAll(engine);
    return ok('config', 'firefox.version', next);
  };
  await upgrade('140.9.0esr', '153.0esr', TREE[BUTTON].replace('#fff', '#eee'));
  expect(checksOf(await run('furnace', 'validate', '--json'))).toContain('stale-override');
  await ok('furnace', 'refresh');
  expect([read(root, OVERRIDE), checksOf(await run('furnace', 'validate', '--json'))]).toEqual([
    expect.stringMatching(/#eee[^]*top: 1px/),
    [],
  ]);
  await upgrade('153.0esr', '154.0esr', TREE[BUTTON].replace('top: 0', 'top: 2px'));
  expect((await run('furnace', 'refresh')).exitCode).toBe(9);
  expect(checksOf(await run('furnace', 'validate', '--json'))).toEqual(['conflict-markers:14']);
});

describe('validate', () => {
  const element = (markup: string, more = '') =>
    `class A extends MozLitElement { ${more}\n render() { return html\`${markup}\`; } }\ncustomElements.define("moz-own", A);`;
  const FOCUS = 'static shadowRootOptions = { delegatesFocus: true };';
  const fork = firefoxWith();
  beforeAll(() => fork.ok('furnace', 'create', 'moz-own'));

  test.each([
    [
      {
        'moz-own.mjs': '// import "./a.mjs"; customElements.define()\nimport a from "../a.mjs";\nclass A extends B {}',
      },
      ['relative-import:2', 'no-custom-element-define', 'not-moz-lit-element:3'],
    ],
    [
      { 'moz-own.mjs': element('<div @click=${() =>\n a > b}>\n Hello</div>') },
      ['no-aria-role:2', 'no-keyboard-handler:2', 'no-delegates-focus:2', 'hardcoded-text:4'],
    ],
    [
      {
        'moz-own.mjs': element(
          '<div role="tab" @click=${a} @keyup=${a} data-l10n-id="a"><b>Hello</b></div> × ${b} <!-- Hello -->',
          FOCUS,
        ),
      },
      [],
    ],
    [{ 'moz-own.mjs': element('Hello', '// furnace-ignore: hardcoded-text') }, []],
    [{ 'moz-own.mjs': '\n(' }, ['syntax-error:2']],
    [
      { 'moz-own.css': '#fff { /* #000 */ a: url(#abc) "#abc";\n b: 1px\n RGB(0 0 0); c: var(--x-a, #12345) }' },
      ['raw-color-value:3', 'missing-token-link'],
    ],
    [{ 'other.css': '', 'moz-own-part.css': '', 'a.stories.mjs': '' }, ['filename-mismatch']],
    [{ 'moz-own.mjs': null, 'moz-own.css': null }, ['missing-mjs', 'missing-css']],
  ])('%j gives %j', async (files, checks) => {
    const { root, run } = fork.copy();
    setFurnace(root, { tokenPrefix: '--x-' });
    write(`${root}/${OWN}`, files);
    expect(checksOf(await run('furnace', 'validate', '--json'))).toEqual(checks);
  });

  test('the engine is judged as it will be', async () => {
    const { engine, run } = fork.copy();
    write(engine, {
      'toolkit/content/customElements.js': elementsScript(true).replace('"old"', '"moz-own"'),
      'toolkit/content/jar.mn':
        'toolkit.jar:\n#ifdef A\n content/global/elements/moz-own.mjs (widgets/moz-own/moz-own.mjs)\n#endif\n',
    });
    expect(checksOf(await run('furnace', 'validate', '--json'))).toEqual([
      'wrong-registration-pattern',
      'missing-jar-mn-mjs',
    ]);
  });
});

test('scan, list and the refusals', async () => {
  const { root, ok, run, json } = firefoxWith();
  expect((await ok('furnace', 'list')).stdout).toMatch(/no furnace.json/);
  expect(await run('furnace', 'validate')).toMatchObject(failing(9, /no furnace.json/));
  expect((await ok('furnace', 'create', 'my-own', '--compose', 'moz-card', '--no-register')).stderr).toMatch(
    /does not start with moz-[^]*moz-card is not among/,
  );
  expect((await json('furnace', 'scan')).widgets[0]).toEqual({
    tag: 'moz-button',
    css: true,
    ftl: true,
    registered: true,
    tracked: null,
  });
  expect((await ok('furnace', 'list')).stdout).toMatch(/my-own +custom\n0 stock, 0 overrides, 1 custom/);
  for (const [args, exitCode] of [
    ['create', 8],
    ['create one', 8],
    ['create moz-button', 9],
    ['create my-own', 9],
    ['override moz-button', 8],
    ['override moz-none -t full', 9],
    ['override moz-toggle -t css-only', 9],
    ['diff my-own', 9],
    ['remove my-own', 9],
    ['status none', 9],
  ])
    expect([args, (await run('furnace', ...args.split(' '))).exitCode]).toEqual([args, exitCode]);
  setFurnace(root, {
    custom: { 'my-own': { description: '', targetPath: '../out', register: true, localized: false } },
  });
  expect(await run('furnace', 'apply')).toMatchObject(
    failing(9, /furnace.json:1: custom.my-own.targetPath must be a path inside/),
  );
});

describe('tokens', () => {
  const FILE = 'browser/themes/shared/x-tokens.css';
  const SHEET =
    ':root {\n  /* = Colors = */\n  --x-a: red;\n\n  /* =====\n   * Space\n   * ===== */\n  --x-b: 1px\n}\n';
  const furnace = { 'furnace.json': '{ "tokenPrefix": "--x-", "tokenAllowlist": ["--ok"] }' };
  const add = (name, value, category, ...more) => [
    'token',
    'add',
    '--category',
    category,
    ...(more.length > 0 ? more : ['--mode', 'static']),
    '--',
    name,
    value,
  ];

  test('one goes last in its category, its dark value into the dark :root, and its rows into the document', async () => {
    const document = '| Colors | a |\n| | b |\n| Space | c |\n\nNot yet mapped:\n\n| Name |\n\n| override | 2 |\n';
    const { root, ok, json, text } = firefoxWith(
      { [FILE]: SHEET },
      { ...furnace, 'docs/design/SRC_TOKENS.md': document },
    );
    await ok(...add('c', '#fff', 'Colors', '--mode', 'override', '--dark-value', '#000', '--description', 'a | b */'));
    expect(read(root, 'docs/design/SRC_TOKENS.md')).toBe(
      '| Colors | a |\n| | b |\n|  | `--x-c` | `#fff` | — | override |\n| Space | c |\n\nNot yet mapped:\n\n| Name |\n| `--x-c` | `#fff` | a \\| b */ |\n\n| override | 3 |\n',
    );
    await ok(...add('--x-d', 'var(--x-b)', 'space', '--mode', 'override', '--dark-value', '2px'));
    expect(text(FILE)).toBe(
      `${SHEET.replace('red;', 'red;\n  /* a | b * / */\n  --x-c: #fff; /* override */').replace('1px', '1px;\n  --x-d: var(--x-b); /* override */')}\n@media (prefers-color-scheme: dark) {\n  :root {\n    --x-c: #000;\n    --x-d: 2px;\n  }\n}\n`,
    );
    expect((await json('token', 'add', 'a', '0', '--category', 'Colors', '--mode', 'auto')).added).toBe(false);
  });

  const refusing = firefoxWith({ [FILE]: SHEET }, furnace);

  test.each([
    [add('--y-a', '0', 'Colors'), 8],
    [add('a;b', '0', 'Colors'), 8],
    [add('n', '0; } b { c: d', 'Colors'), 8],
    [add('n', '0', 'Colors', '--mode', 'override'), 8],
    [add('n', '0', 'None'), 1],
  ])('%j is refused', async (args, exitCode) => {
    expect((await refusing.run(...args)).exitCode).toBe(exitCode);
  });

  test('coverage counts whole files, and the added lines alone', async () => {
    const { run, json, put } = firefoxWith({}, furnace);
    put({
      [FILE]: SHEET,
      [BUTTON]: `${TREE[BUTTON]}i { a: var(--x-a) var(--ok) }`,
      'new/dir/a.css': `${NOTICE}i { a: var(--x-a) #000 /* #111 */ }`,
    });
    expect(await json('token', 'coverage')).toMatchObject({
      whole: { tokens: 2, allowed: 1, unknown: 1, rawColors: 2, percent: 40 },
      added: { percent: 67 },
    });
    expect(await run('token', 'coverage', '--threshold', '70')).toMatchObject(failing(1, /67%/));
  });
});

test("remove takes only the component's own, and names the edits that go with it", async () => {
  const { root, ok, run, put, tree } = firefoxWith();
  const before = tree();
  await ok('furnace', 'create', 'moz-own', '--with-tests');
  await ok('furnace', 'apply');
  write(root, { 'furnace.json': read(root, 'furnace.json').replace('widgets/moz-own', 'widgets/mine/moz-own') });
  await ok('furnace', 'apply');
  write(root, { [`${OWN}/moz-button.css`]: '' });
  expect(await run('furnace', 'apply')).toMatchObject(failing(9, /comes from widgets\/moz-button/));
  put({
    'toolkit/content/widgets/mine/moz-own/a.svg': '',
    [`${CONTENT}/test/x/browser.toml`]: '[DEFAULT]\nprefs = ["mine=true"]\n',
    [`${CONTENT}/test/x/head.js`]: 'mine',
  });
  expect([(await ok('furnace', 'remove', 'moz-own', '-y')).stderr, tree()]).toEqual([
    expect.stringMatching(/have edits[^]*a.svg\n.*browser.toml\n.*head.js/),
    before,
  ]);
});

test("remove leaves another component's test of the same name, and its files in the same directory", async () => {
  const { root, ok, tree } = firefoxWith();
  await ok('furnace', 'create', 'moz-x-own', '--with-tests');
  write(root, { 'furnace.json': read(root, 'furnace.json').replace('widgets/moz-x-own', 'widgets/x-own') });
  await ok('furnace', 'create', 'x-own');
  await ok('furnace', 'deploy', 'moz-x-own');
  const before = tree();
  await ok('furnace', 'apply');
  await ok('furnace', 'remove', 'x-own', '--yes');
  expect(tree()).toEqual(before);
});

test.each([
  [{ [`${OWN}/a.ftl`]: '', 'components/custom/moz-other/a.ftl': '' }, /would both be/],
  [{ [`${OWN}/moz-own.css`]: '\n<<<<<<< a\n' }, /moz-own.css:2 has a conflict/],
])('apply refuses %j', async (files, message) => {
  const { root, ok, run } = firefoxWith();
  for (const tag of ['moz-own', 'moz-other']) await ok('furnace', 'create', tag, '--localized');
  write(root, files);
  expect(await run('furnace', 'apply')).toMatchObject(failing(9, message));
});

test('a dark value goes only where it holds in the dark, and wins', async () => {
  const block = (query, selector = ':root') => `@media ${query} { ${selector} { } }\n`;
  const dark = '(prefers-color-scheme: dark)';
  const sheet = `${block(dark)}:root {\n  /* ===\n  Tokens\n  Colors of the brand */\n}\n${block(`not ${dark}`)}${block(dark, ':root[private]')}`;
  const { ok, text } = firefoxWith({ 'browser/themes/shared/x-tokens.css': sheet });
  await ok('token', 'add', 'a', 'white', '--category', 'Colors', '--mode', 'override', '--dark-value', 'black');
  expect(text('browser/themes/shared/x-tokens.css')).toMatch(
    /brand \*\/\n {2}--a: white;[^]*private\] \{ \} \}\n\n@media.*\n {2}:root \{\n {4}--a: black;/,
  );
});

const [JAR, ELEMENTS] = ['toolkit/content/jar.mn', 'toolkit/content/customElements.js'];

describe("an edit among a component's entries", () => {
  const applied = firefoxWith();
  beforeAll(async () => {
    await applied.ok('furnace', 'create', 'moz-own', '--with-tests');
    await applied.ok('furnace', 'apply');
  });

  test.each([
    [JAR, /^ (?=.*moz-own.css)/m, '*'],
    [ELEMENTS, 'moz-own.mjs"],', '$& // Mine.'],
    [ELEMENTS, 'moz-own.mjs"', '$&, mine'],
    [`${CONTENT}/test/x/browser.toml`, /$/, 'skip-if = ["mine"]\n'],
    ['browser/base/moz.build', 'x/browser.toml",', '$& # Mine.'],
  ])('is named by remove: %s, %s', async (file, from, to) => {
    const { engine, ok } = applied.copy();
    write(engine, { [file]: read(engine, file).replace(from, to) });
    expect((await ok('furnace', 'remove', 'moz-own', '-y')).stderr).toMatch(
      new RegExp(`have edits.*\\n +engine/${file}\\n$`),
    );
  });

  test('is not seen where there is none', async () => {
    expect((await applied.copy().ok('furnace', 'remove', 'moz-own', '-y')).stderr).not.toMatch(/warning/);
  });

  test('is kept for good when apply takes the registration out', async () => {
    const { root, engine, ok } = applied.copy();
    write(engine, { [ELEMENTS]: read(engine, ELEMENTS).replace('moz-own.mjs"],', '$& // Mine.') });
    write(root, { 'furnace.json': read(root, 'furnace.json').replace('"register": true', '"register": false') });
    expect([(await ok('furnace', 'apply')).stderr, isKeptForGood(root)]).toEqual([
      expect.stringMatching(/have edits/),
      true,
    ]);
  });
});

test('refresh changes only the version in override.json', async () => {
  const { root, ok } = firefoxWith();
  const note = 'components/overrides/moz-button/override.json';
  await ok('furnace', 'override', 'moz-button', '-t', 'css-only');
  write(root, { [note]: '{ "baseVersion": "140.9.0esr", "why": "mine" }' });
  await ok('config', 'firefox.version', '153.0esr');
  await ok('furnace', 'refresh', '--from', 'HEAD');
  expect(read(root, note)).toBe('{ "baseVersion": "153.0esr", "why": "mine" }');
});

test('a story that was edited stays', () => {
  const { root, engine } = firefoxWith();
  const directory = `${engine}/browser/components/storybook/stories/furnace`;
  writeStories({
    context: { root },
    components: [{ tag: 'moz-a', kind: 'custom' }],
    furnace: { stock: ['moz-b', 'moz-c'] },
  });
  fs.appendFileSync(`${directory}/moz-b.stories.mjs`, '// Mine.\n');
  removeStories(root);
  expect(fs.readdirSync(directory)).toEqual(['moz-b.stories.mjs']);
});

test('remove names the patches that hold its entries, and validate finds those once they are back', async () => {
  const { root, engine, ok, run, json } = firefoxWith();
  for (const tag of ['moz-own', 'moz-own-too']) await ok('furnace', 'create', tag);
  await ok('furnace', 'deploy', 'moz-own');
  write(root, {
    'patches/001-ui-jar.patch': git(engine, 'diff', JAR),
    'patches/002-ui-list.patch': git(engine, 'diff', ELEMENTS),
  });
  expect((await json('furnace', 'validate')).findings).toEqual([]);
  expect((await ok('furnace', 'remove', 'moz-own-too', '-y')).stderr).not.toMatch(/warning/);
  expect((await ok('furnace', 'remove', 'moz-own', '-y')).stderr).toMatch(
    /entries for moz-own.*\n +001-ui-jar.patch\n +002-ui-list.patch/,
  );
  await ok('import');
  const result = await run('furnace', 'validate', '--json');
  expect([result.exitCode, checksOf(result)]).toEqual([
    9,
    ['dangling-entry:4', 'dangling-entry:5', 'dangling-entry:5'],
  ]);
});

import { LINK_TO_FORGE } from '../../support/compiler.js';
import { write } from '../../support/files.js';
import { firefoxWith, NOTICE } from '../../support/firefox.js';
import { creating, failing, forkWith } from '../../support/forks.js';
import { forge } from '../../support/programs.js';

const OLD = { 'old.js': `${NOTICE}old();\n`, 'old.css': `${NOTICE}a { color: #fff; }\n`, 'bare.js': 'old();\n' };
const FURNACE = { 'furnace.json': '{ "tokenPrefix": "--x-", "tokenAllowlist": ["--ok"] }' };
const found = ({ stdout }) => JSON.parse(stdout).findings.map(({ rule, line }) => (line ? `${rule}:${line}` : rule));
const fork = firefoxWith(OLD, FURNACE);

test.each([
  [{ 'a.js': 'a();', 'b.ftl': '# SPDX-License-Identifier: 0BSD\n', 'c.txt': '' }, ['missing-license-header:1']],
  [
    {
      'a.mjs': `${NOTICE}// import "./no.js"\nconst s = 'from "./no.js"';\nimport {\n a } from\n "./a.js";\nCu.import("../b.js");`,
    },
    ['relative-import:6'],
  ],
  [
    { 'a.js': `${NOTICE}#ifdef A\nconst a = 1;\n#else\nconst a = 2;\n#endif\nChromeUtils.importESModule("./a.mjs");` },
    ['relative-import:7'],
  ],
  [
    {
      'old.css': `${OLD['old.css']}#fff { /* #000 */ a: red var(--ok) var(--x-a) }\nb { a: var(--no); b: hsla(0 0 0) }`,
    },
    ['token-prefix-violation:4', 'raw-color-value:4'],
  ],
  [
    { 'a.css': '// SPDX-License-Identifier: 0BSD\n', 'b.js': `${NOTICE}import a from /* c */ "./a.js";` },
    ['missing-license-header:1', 'relative-import:2'],
  ],
  [{ 'a.css': `${NOTICE}a { color: #fff` }, ['syntax-error:2']],
  [
    { 'old.js': `${OLD['old.js']}mine();\n`, 'bare.js': 'old();\n// X: mine\n' },
    ['modified-file-missing-header:1', 'missing-modification-comment:3'],
  ],
  [
    {
      'a.sys.mjs': `${NOTICE}/** A. */\n\nexport const a = "export var x";\nexport async function b() {}\nexport { a as c };`,
    },
    ['missing-jsdoc:5'],
  ],
  [
    {
      'a.js': `${NOTICE}obs.addObserver(f(), "x-ready");\nobs.notifyObservers(null, "x-tab-opened", "x");\nobs.addObserver(this, "quit");`,
    },
    ['observer-topic-naming:2'],
  ],
  [{ 'a.js': NOTICE + '\n'.repeat(649) }, ['file-too-large:1', 'large-patch-lines']],
  [Object.fromEntries([...'abcdef'].map((name) => [name, ''])), ['large-patch-files']],
  [
    {
      'a.css':
        '/* forge-ignore-file: missing-license-header */\n/* fireforge-ignore: raw-color-value, token-prefix-violation */\na { b: #fff var(--no) }\na { b: #000 }',
    },
    ['raw-color-value:4'],
  ],
  [{ 'a.js': `// forge-ignore: missing-license-header, file-too-large, large-patch-lines${'\n'.repeat(700)}` }, []],
])('case %#', async (files, expected) => {
  const { engine, run } = fork.copy();
  write(engine, files);
  expect(found(await run('lint', '--json'))).toEqual(expected);
});

test.each(['EUPL-1.2', 'MPL-2.0', '0BSD', 'GPL-2.0-or-later'])('--fix adds the notice of %s', async (license) => {
  const { ok, run, put, text } = firefoxWith({}, {}, { license });
  put({ 'a.js': '#!/usr/bin/env node\r\na();\r\n', 'a.css': '@charset "UTF-8";\n', 'a.ftl': 'a = b\n' });
  expect((await run('lint', '--fix', '--dry-run')).stdout).toMatch(
    /^\+# [^]*^ERROR \[missing-license-header\] a.css: line 1/m,
  );
  expect((await ok('lint', '--fix')).stderr).toMatch(/Added the notice to 3 files. 0 errors/);
  expect(text('a.js')).toMatch(/^#!.*\r\n\/[/*] [^]*\r\n\r\na\(\);\r\n$/);
});

test('the exports and verify run it, with the severities of the config', async () => {
  const { ok, run, json, put, names } = firefoxWith();
  put({ 'a.js': 'a();\n' });
  const exporting = ['export', 'a.js', '-n', 'a', '-c', 'ui'];
  expect(await run(...exporting)).toMatchObject(failing(1, /ERROR \[missing-license-header\] a.js[^]*--skip-lint/));
  expect((await ok(...exporting, '--skip-lint')).stderr).toMatch(/\[missing-license-header\]/);
  expect(names()).toEqual(['001-ui-a.patch']);
  put({ 'a.js': 'b();\n' });
  expect((await run('re-export', '--all')).exitCode).toBe(1);
  expect((await json('verify')).warnings).toHaveLength(1);
  await ok('config', 'lint.missing-license-header', 'error');
  expect(JSON.parse((await run('verify', '--json')).stdout).errors).toMatchObject([
    { rule: 'missing-license-header', file: 'a.js', line: 1, patch: '001-ui-a.patch' },
  ]);
  const [{ results, tool }] = JSON.parse((await run('lint', '--per-patch', '--sarif')).stdout).runs;
  expect([results, tool.driver.rules.length]).toMatchObject([
    [
      {
        level: 'error',
        locations: [{ physicalLocation: { artifactLocation: { uri: 'engine/a.js' }, region: { startLine: 1 } } }],
      },
    ],
    14,
  ]);
  await ok('config', 'lint.missing-license-header', 'warning');
  await ok('re-export', '--all');
  await ok('config', 'lint.missing-licence-header', 'off');
  expect(await run('lint')).toMatchObject(failing(2, /Did you mean `missing-license-header`/));
});

test('an import before its module exists is told from a text that looks like one', async () => {
  const { run } = forkWith(
    {},
    {
      '1-a.patch': creating('a.js', 'import("./late.js");'),
      '2-b.patch': creating('b.js', 'log(`from "./late.js"`);'),
      '3-c.patch': creating('late.js', ''),
    },
  );
  expect(JSON.parse((await run('lint', '--json')).stdout).findings).toMatchObject([
    { rule: 'forward-import', file: 'a.js', line: 1 },
  ]);
});

test("another upstream has none of Firefox's rules, and a plugin can add one", () => {
  const rule = `import { CommandProvider, type LintRule } from 'mach-forge';
const rule: LintRule = {
  severity: 'error',
  check: ({ syntaxTree }) => (syntaxTree as any).body.filter((node) => node.type === 'DebuggerStatement').map((node) => ({ line: node.loc.start.line, message: 'remove it' })),
};
@CommandProvider({ context: { 'lint:no-debugger': () => rule } })
export class Rules {}`;
  const { root, engine } = forkWith({}, {}, { 'forge-commands/rules.ts': rule, ...LINK_TO_FORGE });
  write(engine, { 'a.js': 'import "./b.js";\ndebugger;\n\ndebugger; // forge-ignore: no-debugger\n' });
  expect(forge(root, ['lint'])).toMatchObject({ exitCode: 1, stdout: 'ERROR [no-debugger] a.js: line 2: remove it\n' });
});

import { CHECKOUT, directoryWith } from '../support/files.js';
import { output, sourceFiles } from '../support/programs.js';

const CASES = [
  ['driver/run.ts', "import '../core/session.js';", true],
  ['core/session.ts', "import '../driver/run.js';", false],
  ['settings/store.ts', "export * from '../logging/logger.js';", false],
  ['base/text.ts', "void import('../core/session.js');", false],
  ['core/session.ts', "export type T = typeof import('../index.js');", false],
  ['core/session.ts', "import 'mach-forge';", false],
  ['driver/run.ts', "import '../commands/import.js';", false],
  ['commands/import.ts', "import 'mach-forge'; import './patch/queue.js';", true],
  ['commands/import.ts', "import '../base/text.js';", false],
  ['commands/patch/queue.ts', "import '../diff/parse.js';", true],
  ['commands/diff/parse.ts', "import '../patch/queue.js';", false],
  ['commands/patch/queue.ts', "import '../_shared.js';", false],
  ['commands/updatebot/run.ts', "import '../vendor/run.js';", true],
  ['commands/updatebot/run.ts', "import '../patch/queue.js';", false],
];

test("the project's ESLint configuration enforces the import directions", () => {
  const script = `const eslint = new (require('eslint').ESLint)({ overrideConfig: require('typescript-eslint').configs.disableTypeChecked });
    Promise.all(JSON.parse(process.argv[1]).map(([filePath, code]) => eslint.lintText(code, { filePath })))
      .then((results) => console.log(JSON.stringify(results.map(([{ messages }]) => messages.map(({ ruleId }) => ruleId)))));`;
  const results = JSON.parse(output(process.execPath, ['-e', script, JSON.stringify(CASES)], { cwd: CHECKOUT }));
  expect(results).toEqual(CASES.map(([, , isAllowed]) => (isAllowed ? [] : ['forge/import-directions'])));
});

test('no source file imports itself, by any route', () => {
  const script = `import('./scripts/import-cycles.mjs').then(({ importCycles }) =>
    console.log(JSON.stringify(JSON.parse(process.argv[1]).map((each) => importCycles(...each)))));`;
  const sample = directoryWith({ 'a.ts': "import type { B } from './d/b.js';", 'd/b.ts': "await import('../a.js');" });
  const cases = [
    [sample, ['a.ts', 'd/b.ts']],
    [CHECKOUT, sourceFiles()],
  ];
  expect(JSON.parse(output(process.execPath, ['-e', script, JSON.stringify(cases)], { cwd: CHECKOUT }))).toEqual([
    [['d/b.ts', 'a.ts']],
    [],
  ]);
});

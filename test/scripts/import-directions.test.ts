import { CHECKOUT, directoryWith } from '../support/files.js';
import { output, sourceFiles } from '../support/programs.js';

const CASES = [
  ['driver/run.ts', "import '../core/session.js';", true],
  ['core/session.ts', "import '../driver/run.js';", false],
  ['settings/store.ts', "export * from '../logging/logger.js';", false],
  ['base/text.ts', "void import('../core/session.js');", false],
  ['core/session.ts', "export type T = typeof import('../index.js');", false],
  ['core/session.ts', "import 'mach-forge';", false],
  ['driver/run.ts', "import '../commands/patch/import.js';", false],
  ['base/text.ts', "export type { LintRule } from '../lib/plugins/lint-rule.js';", false],
  ['index.ts', "export type { LintRule } from './lib/plugins/lint-rule.js';", true],
  ['index.ts', "export { fieldsUnder } from './lib/plugins/fields.js';", false],
  ['commands/patch/import.ts', "import 'mach-forge'; import '../../lib/queue/store/read.js';", true],
  ['commands/patch/import.ts', "import '../../base/text.js';", false],
  ['commands/patch/import.ts', "import '../shared/plan.js'; import './shared/flags.js';", true],
  ['commands/patch/import.ts', "import './status.js';", false],
  ['commands/patch/import.ts', "import '../build/shared/flags.js';", false],
  ['lib/queue/store/read.ts', "import '../../diff/parse/patch.js';", true],
  ['lib/diff/parse/patch.ts', "import '../../queue/store/read.js';", false],
  ['lib/diff/make.ts', "import '../merge/lines.js';", false],
  ['lib/queue/store/read.ts', "import '../../vendor/workplace.js';", false],
  ['lib/queue/store/read.ts', "import '../../../commands/shared/plan.js';", false],
  ['lib/queue/store/read.ts', "import '../../../base/text.js';", false],
  ['lib/updatebot/run.ts', "import '../vendor/workplace.js';", true],
  ['lib/updatebot/run.ts', "import '../queue/store/read.js';", false],
  ['lib/other/a.ts', "import '../files/file-state.js';", false],
  ['commands/firefox/wire.ts', "import '../../lib/firefox/config.js';", true],
  ['commands/patch/status.ts', "void import('../../lib/firefox/config.js');", false],
  ['lib/project/config.ts', "void import('../firefox/upstream.js');", false],
  ['lib/project/kinds.ts', "void import('../firefox/upstream.js');", true],
  ['lib/project/kinds.ts', "import '../firefox/upstream.js';", false],
];

/** For each case, the rules that it breaks. */
function brokenRules(cases) {
  const script = `const eslint = new (require('eslint').ESLint)({ overrideConfig: require('typescript-eslint').configs.disableTypeChecked });
    Promise.all(JSON.parse(process.argv[1]).map(([filePath, code]) => eslint.lintText(code, { filePath })))
      .then((results) => console.log(JSON.stringify(results.map(([{ messages }]) => messages.map(({ ruleId }) => ruleId)))));`;
  return JSON.parse(output(process.execPath, ['-e', script, JSON.stringify(cases)], { cwd: CHECKOUT }));
}

test("the project's ESLint configuration enforces the import directions, and that no library prints", () => {
  const unfit = ["process.stdout.write('');", 'declare const mark: never; @mark export class A {}'];
  expect(brokenRules([...CASES, ...unfit.map((code) => ['lib/git/git.ts', code])])).toEqual([
    ...CASES.map(([, , isAllowed]) => (isAllowed ? [] : ['forge/import-directions'])),
    ...unfit.map(() => ['no-restricted-syntax']),
  ]);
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

import { typeErrors } from '../support/compiler.js';

// Each row: a declaration, the args that fit it, and args that must not compile.
const ROWS = [
  ["'--jobs', { type: 'int' }", '{ jobs?: number }', '{ jobs: string }', '{ jobs?: string }', '{ jobs: number }'],
  ["'-j', '--jobs', { type: 'int', default: 1 }", '{ jobs: number }', '{ jobs: string }'],
  ["'--jobs', { type: 'int', default: '1' }", '{ jobs: number }', '{ jobs: string }'],
  ["'--jobs', { type: 'float', required: true }", '{ jobs: number }', '{ jobs: boolean }'],
  [
    "'--dry-run', '-n', { action: 'store_true' }",
    '{ dryRun: boolean }',
    '{ dryRun: string }',
    '{ dry_run: boolean }',
    "{ 'dry-run': boolean }",
  ],
  ["'--colour', { action: 'boolean_optional' }", '{ colour?: boolean }', '{ colour: boolean }'],
  ["'-x', { action: 'count' }", '{ x: number }', '{ x: boolean }'],
  ["'--tag', { action: 'append', dest: 'all_tags' }", '{ allTags: string[] }', '{ allTags: string }'],
  ["'--tag', { action: 'append', default: ['a'] }", '{ tag: string[] }', '{ tag: number[] }'],
  ["'--pair', { action: 'append', nargs: 2, type: 'int' }", '{ pair: number[][] }', '{ pair: number[] }'],
  ["'--mode', { choices: ['a', 'b'], default: 'a' }", "{ mode: 'a' | 'b' }", "{ mode: 'a' }"],
  ["'--fast', { action: 'store_const', const: 9, default: 1 }", '{ fast: number }', '{ fast: string }'],
  ["'--level', { nargs: '?', const: 'x', default: 'y' }", '{ level: string }', '{ level: string[] }'],
  ["'--url', { type: (word) => new URL(word), required: true }", '{ url: URL }', '{ url: string }'],
  ["'file'", '{ file: string }', '{ file: number }'],
  ["'--name'", '{ name?: string }', '{ name: string }'],
  ["'file', { nargs: '?', type: 'path' }", '{ file?: string }', '{ file: string }'],
  ["'files', { nargs: '*' }", '{ files: readonly string[] }', '{ files: string }'],
  [
    "'rest', { nargs: '...', complete: (typed, context) => [typed, context.cwd] }",
    '{ rest: string[] }',
    '{ rest: string }',
  ],
  ["'--unused'", 'object'],
];

const method = (declaration: string, args: string, name: string) =>
  `  @Command('${name}')\n  @CommandArgument(${declaration})\n  ${name}(_args: ${args}, _context: CommandContext): void {}`;
const expectingError = (text: string) =>
  text.replace('  @CommandArgument', '  // @ts-expect-error\n  @CommandArgument');

const SOURCE = `
import { Command, CommandArgument, CommandProvider, SettingsProvider, SubCommand, Forge, type CommandContext } from 'mach-forge';

declare module 'mach-forge' {
  interface CommandContext { readonly answer: number }
  interface SettingTypes { 'deploy.region': 'eu' | 'us' }
}

@SettingsProvider
export class Declared { static settings = [{ name: 'deploy.region', type: 'string', description: '' }]; }

// @ts-expect-error
@SettingsProvider()
export class Undeclared {}

@CommandProvider({ context: { answer: () => 42 } })
export class Commands {
  constructor(readonly context: CommandContext) {}
${ROWS.flatMap(([declaration, fitting, ...wrong], row) => [
  method(declaration, fitting, `fits${row}`),
  ...wrong.map((args, index) => expectingError(method(declaration, args, `wrong${row}_${index}`))),
]).join('\n')}

  @SubCommand('a', 'b')
  @CommandArgument('--none')
  static async bare(): Promise<number> { return 1; }

  // @ts-expect-error
  @Command('text')
  text(): string { return ''; }

  // @ts-expect-error
  @CommandArgument('--x', { help: '', defualt: 1 })
  misspelt(): void {}

  typed(): ['eu' | 'us', number, boolean] {
    // @ts-expect-error
    this.context.settings.get('deploy.region') satisfies number;
    return [this.context.settings.get('deploy.region'), this.context.answer, this.context.settings.get('forge.metrics')];
  }
}

// @ts-expect-error
new Forge({ context: { answer: () => 'text' } });
`;

test.each([false, true])(
  'handlers are checked against their declarations (experimentalDecorators: %p)',
  (experimentalDecorators) => {
    expect(typeErrors({ 'commands.ts': SOURCE }, { experimentalDecorators })).toBe('');
  },
);

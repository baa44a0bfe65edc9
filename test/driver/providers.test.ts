import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { runCommand } from 'mach-forge/testing';
import { CHECKOUT, directoryWith, SAVED_AS, write } from '../support/files.js';
import { forge, output } from '../support/programs.js';
import { IMPORTS, printing, project, provider } from '../support/providers.js';

const stdoutOf = (cwd, ...args) => {
  const { stdout, stderr } = forge(cwd, args);
  return stdout + stderr;
};

const plugin = (name, files, more = {}) => ({
  [`node_modules/${name}/package.json`]: JSON.stringify({
    name,
    version: '1.0.0',
    forge: { providers: ['commands'] },
    ...more,
  }),
  ...Object.fromEntries(Object.entries(files).map(([file, text]) => [`node_modules/${name}/${file}`, text])),
});
const dependingOn = (...names) => ({
  'package.json': JSON.stringify({ devDependencies: Object.fromEntries(names.map((name) => [name, '*'])) }),
});

describe('what counts as a provider', () => {
  test('every kind of source file, and nothing else in the directory', () => {
    const commonJs = (name) =>
      printing(name, 1)
        .replace(/import (.*) from 'mach-forge'/, "const $1 = require('mach-forge')")
        .replace('export class', 'class') + 'module.exports = { Provider };';
    const ignored = ['_helper.ts', '.hidden.ts', 'a.test.ts', 'a.spec.js', 'a.d.ts', 'sub/nested.ts', 'notes.md'];
    const cwd = project({
      ...Object.fromEntries(
        ['ts', 'mts', 'cts', 'js', 'mjs'].map((kind) => [`forge-commands/a.${kind}`, printing(`is-${kind}`, 1)]),
      ),
      'forge-commands/b.cjs': commonJs('is-cjs'),
      'forge-commands/c.js': commonJs('is-plain'),
      'forge-commands/d.ts': printing('is-default', 1).replace('export class', 'export default class'),
      ...Object.fromEntries(ignored.map((name) => [`forge-commands/${name}`, 'this does not compile'])),
    });
    const { stdout, stderr } = forge(cwd, ['commands']);
    expect([stdout.match(/(?<=is-).*/g), stderr]).toEqual([
      ['cjs', 'cts', 'default', 'js', 'mjs', 'mts', 'plain', 'ts'],
      '',
    ]);
    for (const name of ['cjs', 'cts', 'mjs']) expect(stdoutOf(cwd, `is-${name}`)).toBe('1');
  });

  test('a file reads the same however it was saved', () => {
    const cwd = project(
      Object.fromEntries(
        Object.values(SAVED_AS).map((save, index) => [
          `forge-commands/${index}.ts`,
          save(printing(`c${index}`, "'é'")),
        ]),
      ),
    );
    expect(Object.values(SAVED_AS).map((_, index) => stdoutOf(cwd, `c${index}`))).toEqual(['é', 'é', 'é', 'é', 'é']);
  });

  test('in a repository with no manifest, forge-commands marks the root', async () => {
    const top = directoryWith({ 'forge-commands/_none.ts': '', 'src/file': '' });
    const { stdout } = await runCommand(['plugins', '--json'], { cwd: path.join(top, 'src') });
    expect(JSON.parse(stdout).root).toBe(top);
  });

  test('the root is the nearest with forge.json, before any with package.json', () => {
    const top = directoryWith({
      'fireforge.json': '{}',
      'forge-commands/a.ts': printing('where', '[context.root, context.cwd]'),
      'engine/package.json': '{}',
    });
    const expected = `${top},${path.join(top, 'engine')}`;
    expect(stdoutOf(path.join(top, 'engine'), 'where')).toBe(expected);
    expect(stdoutOf(directoryWith(), '-C', top, '-C', 'engine', 'where')).toBe(expected);
    expect(stdoutOf(directoryWith(), 'where', '-C', path.join(top, 'engine'))).toBe(expected);
  });
});

test('an alias may lead to a command of another directory', () => {
  const cwd = project({
    machrc: '[alias]\nthere = -C sub inner\nshort = inner',
    'sub/package.json': '{}',
    'sub/forge-commands/a.ts': printing('inner', 1),
  });
  expect([stdoutOf(cwd, 'there'), stdoutOf(cwd, 'short', '-C', 'sub')]).toEqual(['1', '1']);
});

describe('compiled code behaves as its source would', () => {
  test('import.meta, relative imports of every kind, and lazy ones', () => {
    const cwd = project({
      'forge-commands/a.ts': printing('show', 'JSON.stringify(await results())', {
        top: `import { url } from '../lib/where.js'; import data from '../lib/data.json' with { type: 'json' }; import { old } from '../lib/old.cjs'; import { index } from '../lib';
          const results = async (name = 'plain') => [import.meta.url, import.meta.dirname, __filename, url, data.a, old, index, globalThis.lazyRan, (await import('../lib/lazy')).lazy,
            (await import(\`../lib/\${name}.mjs\`)).plain, import.meta.resolve('./x'), await import('absent').catch(() => 'optional')];`,
      }),
      'lib/where.ts': 'export const url: string = await Promise.resolve(import.meta.url);',
      'lib/data.json': '{ "a": 1 }',
      'lib/old.cjs': "exports.old = require('./typed').typed + require('path').basename(__dirname);",
      'lib/typed.ts': 'export enum Kind { A = 2 }; export const typed = Kind.A;',
      'lib/index.ts': 'export const index = 3;',
      'lib/lazy.ts': 'globalThis.lazyRan = true; export const lazy = 4;',
      'lib/plain.mjs': 'export const plain = 5;',
    });
    const [url, file] = [(name) => pathToFileURL(path.join(cwd, name)).href, (name) => path.join(cwd, name)];
    const { stdout, stderr } = forge(cwd, ['show']);
    expect(stderr).toBe('');
    expect(JSON.parse(stdout)).toEqual([
      url('forge-commands/a.ts'),
      file('forge-commands'),
      file('forge-commands/a.ts'),
      url('lib/where.ts'),
      1,
      '2lib',
      3,
      null,
      4,
      5,
      url('forge-commands/x'),
      'optional',
    ]);
  });

  test('a module that two providers share is one module, and so is a provider that another imports', () => {
    const cwd = project({
      'forge-commands/_state.ts':
        "import { UserError } from 'mach-forge'; import './_cycle.ts'; export let count = 0; export function bump() { count++; return new UserError(''); }",
      'forge-commands/_cycle.ts': "import { bump } from './_state.ts'; export const early = () => bump();",
      'forge-commands/a.ts': provider(
        'outer',
        "bump(); list.push(1); await context.dispatch('inner'); await context.dispatch('simple');",
        { top: "import { bump } from './_state'; import { list } from './c';" },
      ),
      'forge-commands/b.ts': printing('inner', 'count', { top: "import { count } from './_state.js';" }),
      'forge-commands/c.ts': printing('simple', 'list.length', { top: 'export const list = [];' }),
    });
    expect(stdoutOf(cwd, 'outer')).toBe('11');
  });

  test('dependencies resolve from the source, with the conditions of an import', () => {
    const cwd = project({
      'node_modules/modern/package.json': '{ "type": "module", "exports": { "import": "./a.js" } }',
      'node_modules/modern/a.js': "export default await 'esm';",
      'node_modules/classic/index.js': "exports.named = 'cjs';",
      'forge-commands/a.ts': printing('show', '[modern, named]', {
        top: "import modern from 'modern'; import { named } from 'classic';",
      }),
    });
    expect(stdoutOf(cwd, 'show')).toBe('esm,cjs');
  });

  test('a file may declare the names that CommonJS has', () => {
    const top = "import path from 'node:path'; const __dirname = import.meta.dirname; const module = 1;";
    expect(
      stdoutOf(
        project({ 'forge-commands/a.ts': printing('show', 'path.basename(__dirname) + module', { top }) }),
        'show',
      ),
    ).toBe('forge-commands1');
  });

  test('in a CommonJS project, TypeScript imports from CommonJS packages as it would under tsc', () => {
    const top =
      "import { hidden, hidden as again } from 'opaque'; import * as all from 'opaque'; import main from 'compiled';";
    const cwd = project({
      'node_modules/opaque/index.js': 'module.exports = JSON.parse(\'{ "hidden": 1 }\');',
      'node_modules/compiled/index.js': 'exports.__esModule = true; exports.default = 2;',
      'forge-commands/a.ts': printing('show', '[hidden, again, all.hidden, main]', { top }),
    });
    expect(stdoutOf(cwd, 'show')).toBe('1,1,1,2');
  });

  test('a lazy import that is broken fails only when it runs', () => {
    const cwd = project({
      'lib/mac.ts': "export { watch } from './deeper';",
      'lib/deeper.ts': "export { watch } from 'only-on-mac';",
      'forge-commands/a.ts': printing('show', "await import('../lib/mac').catch(({ message }) => message)"),
    });
    expect(stdoutOf(cwd, 'show')).toMatch(/^[^\n]*deeper.ts:1: "only-on-mac" cannot be found/);
  });

  test("a tsconfig's base need not be installed yet", () => {
    const cwd = project({
      'tsconfig.json': '{ "extends": "base/tsconfig.json" }',
      'forge-commands/a.ts': printing('show', 'mode', {
        top: 'var mode; const probe = (_, where) => { mode = typeof where; };',
        decorators: '@probe',
      }),
    });
    expect(stdoutOf(cwd, 'show')).toBe('object');
    write(cwd, {
      'node_modules/base/package.json': '{}',
      'node_modules/base/tsconfig.json': '{ "compilerOptions": { "experimentalDecorators": true } }',
    });
    expect(stdoutOf(cwd, 'show')).toBe('string');
  });

  test('a tsconfig is honoured, and both decorator modes work in one process', () => {
    const probe = 'const probe = (...given) => { globalThis.modes = [...(globalThis.modes ?? []), typeof given[1]]; };';
    const cwd = project({
      'package.json': '{ "forge": { "providers": ["legacy/a.ts"] } }',
      'legacy/tsconfig.json':
        '{ "extends": "./base.json", /* aliases */ "compilerOptions": { "paths": { "@/*": ["./lib/*"] } } }',
      'legacy/base.json': '{ "compilerOptions": { "experimentalDecorators": true } }',
      'legacy/lib/next.ts': "export const next = 'standard';",
      'legacy/a.ts': provider('legacy', 'return context.dispatch(next, [args.word]);', {
        top: `import { next } from '@/next'; ${probe}`,
        decorators: "@probe @CommandArgument('word')",
      }),
      'forge-commands/b.ts': printing('standard', '[args.word, globalThis.modes]', {
        top: probe,
        decorators: "@probe @CommandArgument('word')",
      }),
    });
    expect(stdoutOf(cwd, 'legacy', 'w')).toBe('w,string,object');
    write(cwd, { 'legacy/base.json': '{}' });
    expect(stdoutOf(cwd, 'legacy', 'w')).toBe('w,object,object');
  });

  test("providers load inside jest's sandbox too, top-level await included", async () => {
    const cwd = project({
      'forge-commands/a.ts': provider('fail', 'throw new UserError(text);', { top: "const text = await 'Mine.';" }),
    });
    expect(await runCommand(['fail'], { cwd })).toMatchObject({ exitCode: 1, stderr: 'error: Mine.\n' });
  });
});

describe('plugins', () => {
  test('come from direct dependencies, in npm, pnpm and linked layouts', () => {
    const linked = directoryWith({
      'package.json': '{ "forge": { "providers": ["a.ts"] } }',
      'a.ts': printing('linked', 'own', { top: "import own from 'own';" }),
      'node_modules/own/index.js': 'module.exports = 3;',
    });
    const cwd = project({
      ...dependingOn('@scope/flat', 'stored', 'linked', 'not-installed'),
      ...plugin('@scope/flat', { 'commands/a.js': printing('flat', 1) }),
      ...plugin('indirect', { 'commands/a.js': printing('indirect', 0) }),
      ...plugin('.pnpm/stored@1/node_modules/stored', {
        'commands/a.js': printing('stored', 'sibling', { top: "import sibling from 'sibling';" }),
      }),
      'node_modules/.pnpm/stored@1/node_modules/sibling/index.js': 'module.exports = 2;',
      'node_modules/stored': { link: '.pnpm/stored@1/node_modules/stored' },
      'node_modules/linked': { link: linked },
    });
    expect(['flat', 'stored', 'linked'].map((name) => stdoutOf(cwd, name))).toEqual(['1', '2', '3']);
    expect(forge(cwd, ['indirect']).exitCode).toBe(2);
  });

  test('a later level shadows an earlier one, and forge: still reaches the built-in', () => {
    const cwd = project({
      ...dependingOn('p'),
      ...plugin('p', {
        'commands/a.js': printing('assemble', "'plugin'"),
        'commands/b.js': printing('commands', "'shadow'"),
      }),
      'forge-commands/a.ts': printing('assemble', "'project'"),
    });
    expect([stdoutOf(cwd, 'assemble'), stdoutOf(cwd, 'commands')]).toEqual(['project', 'shadow']);
    expect(stdoutOf(cwd, 'forge:commands', '--verbose')).toMatch(/^assemble +forge-commands.a\.ts$/m);
    expect(stdoutOf(cwd, 'plugins')).toMatch(
      /Plugin p@1.0.0:[^]*Shadowed:\n {2}assemble +forge-commands.a.ts shadows node_modules.*\n {2}commands .* shadows the built-in/,
    );
    expect(JSON.parse(stdoutOf(cwd, 'plugins', '--json')).shadowed).toHaveLength(2);
  });

  test("a shadowed built-in's sub-commands do not catch the arguments of the user's command", () => {
    const cwd = project({
      'forge-commands/a.ts': printing('patch', 'args.word', { decorators: "@CommandArgument('word')" }),
    });
    expect([stdoutOf(cwd, 'patch', 'list'), stdoutOf(cwd, 'forge:patch', 'list', '--help')]).toEqual([
      'list',
      expect.stringContaining('List the patches'),
    ]);
  });

  test('a name claimed twice at one level is an error only when it is run', () => {
    const cwd = project({
      'forge-commands/a.ts': printing('same', 1),
      'forge-commands/b.ts': printing('same', 2),
      'forge-commands/c.ts': printing('other', 3),
    });
    expect(forge(cwd, ['same'])).toMatchObject({
      exitCode: 1,
      stdout: '',
      stderr: expect.stringMatching(/a\.ts and in .*b\.ts/),
    });
    expect(stdoutOf(cwd, 'other')).toBe('3');
  });

  test("a sub-command joins another package's parent, and one without a parent names its file", () => {
    const sub = (parent) => printing('x', "'sub'").replace("@Command('x'", `@SubCommand('${parent}', 'extra'`);
    const cwd = project({
      ...dependingOn('p'),
      ...plugin('p', { 'commands/a.js': sub('mine') }),
      'forge-commands/a.ts': printing('mine', 1),
      'forge-commands/orphan.ts': sub('gone'),
    });
    expect(stdoutOf(cwd, 'mine', 'extra')).toBe('sub');
    expect(forge(cwd, ['gone', 'extra'])).toMatchObject({
      exitCode: 1,
      stderr: expect.stringMatching(/orphan\.ts declares `gone extra`/),
    });
    expect(stdoutOf(cwd, 'help')).toMatch(/warning: .*orphan\.ts/);
  });

  test('add context fields, which load their provider only when they are read', () => {
    const fields = `${IMPORTS} console.log('loaded'); let made = 0; @CommandProvider({ context: { db: ({ cwd }) => ++made + typeof cwd } }) export class Fields {}`;
    const cwd = project({
      ...dependingOn('p'),
      ...plugin('p', { 'commands/a.js': fields }),
      'forge-commands/a.ts': printing('reads', '[context.db, context.db]'),
      'forge-commands/b.ts': printing('ignores', 1),
    });
    expect([stdoutOf(cwd, 'ignores'), stdoutOf(cwd, 'reads')]).toEqual(['1', 'loaded\n1string,1string']);
  });

  test('the decorators and errors of a second copy of the package are understood', () => {
    const cwd = project({
      'forge-commands/a.ts': provider('fail', "throw new UserError('Mine.');").replace("'mach-forge'", "'copy'"),
    });
    fs.cpSync(path.join(CHECKOUT, 'dist'), path.join(cwd, 'node_modules', 'copy'), { recursive: true });
    expect(stdoutOf(cwd, 'fail')).toBe('error: Mine.\n');
  });
});

describe('a provider that fails to load', () => {
  test.each([
    ['\n\nconst = ;', /bad\.ts:3: Expected identifier/],
    ["\nimport './absent';", /bad\.ts:2: ".\/absent" cannot be found/],
    ["type T = 1;\n\nthrow new Error('boom');", /bad\.ts:3: boom/],
    ['process.exit(0);', /bad\.ts:1: it calls process.exit/],
    ["process.kill(process.pid, 'SIGKILL');", /bad\.ts: its process ended/],
    [printing('x', 1).replace('export class', 'class'), /exports no provider class/],
    [printing('x', 1).replace('@CommandProvider\n', ''), /needs @CommandProvider/],
    [printing('x', 1, { decorators: "@CommandArgument('--a') @CommandArgument('--a')" }), /--a is declared twice/],
    [
      `${IMPORTS} @SettingsProvider export class S { static settings = [{ name: 'a.b', type: 'number' }] }`,
      /type of the setting a.b/,
    ],
    [Buffer.from('// caf\xe9', 'latin1'), /bad\.ts:1: .*Save the file as UTF-8/],
  ])('costs one warning, and the others run: %j', (source, message) => {
    const cwd = project({ 'forge-commands/bad.ts': source, 'forge-commands/good.ts': printing('good', 1) });
    const result = {
      exitCode: 0,
      stdout: '1',
      stderr: expect.stringMatching(new RegExp(`^warning: not loaded: .*${message.source}.*\n$`)),
    };
    expect([forge(cwd, ['good']), forge(cwd, ['good'])]).toMatchObject([result, result]);
  });

  test.each([
    ['{\n"a": 1,\n}', 'package.json:3: it is not valid JSON'],
    ['null', 'package.json: it must hold a JSON object'],
    ['{ "forge": ["commands"] }', 'package.json: the list belongs in "forge": { "providers"'],
  ])('may be the package.json %j', async (text, message) => {
    expect((await runCommand(['commands'], { cwd: project({ 'package.json': text }) })).stderr).toContain(message);
  });

  test('is listed by plugins, as is a plugin whose directory is missing', () => {
    const cwd = project({ ...dependingOn('p'), ...plugin('p', {}), 'forge-commands/bad.ts': 'const = ;' });
    expect(JSON.parse(stdoutOf(cwd, 'plugins', '--json')).failed.map(({ file }) => path.basename(file))).toEqual([
      'commands',
      'bad.ts',
    ]);
  });
});

describe('a bug', () => {
  const cwd = project({
    'forge-commands/_lib.ts':
      "interface Gone {\n  a: 1;\n}\nexport function helper() {\n  throw new Error('deep', { cause: new Error('deeper') });\n}",
    'forge-commands/own.ts': provider('own', 'args.a.b;'),
    'forge-commands/calls.ts': provider('calls', 'helper();', { top: "import { helper } from './_lib';" }),
    'forge-commands/outer.ts': provider('outer', "await context.dispatch('own');"),
  });

  test.each([
    ['own', /own\.ts:7:\d+[^]*This is a bug in the command `own`/],
    ['outer', /This is a bug in the command `own`/],
    [
      'calls',
      /_lib\.ts:5:9[^]*calls\.ts:7:5[^]*Caused by: Error: deeper[^]*bug in code that the command `calls` called/,
    ],
  ])('in %s is blamed on the right code, with a stack in its source', (command, report) => {
    expect(forge(cwd, [command])).toMatchObject({ exitCode: 1, stderr: expect.stringMatching(report) });
  });

  test("in forge is called one, with a stack in forge's source", () => {
    write(cwd, { 'sabotage.js': "process.stdout.write = () => { throw new Error('sabotaged'); };" });
    const { stderr } = forge(cwd, ['help'], { env: { NODE_OPTIONS: '--require ./sabotage.js' } });
    expect(stderr).toMatch(/builtins.help\.ts:\d+[^]*This is a bug in forge/);
  });
});

(process.getuid?.() === 0 ? describe : describe.skip)("another user's root (needs root, to change owners)", () => {
  test.each(['.', 'package.json', 'forge-commands'])(
    'is not loaded when %s is theirs, until the user trusts it',
    (theirs) => {
      const cwd = project({
        'forge-commands/a.ts': printing('theirs', 1),
        machrc: '[forge]\ntrusted_roots = *\n[alias]\nhelp = theirs',
      });
      output('chown', ['4321', theirs], { cwd });
      const options = { env: { XDG_CONFIG_HOME: directoryWith(), SUDO_UID: '' } };
      expect(forge(cwd, ['theirs'], options)).toMatchObject({
        exitCode: 2,
        stderr: expect.stringContaining('belongs to another user'),
      });
      expect(forge(cwd, ['help'], options).stdout).toContain('Usage');
      forge(cwd, ['settings', 'set', 'forge.trusted_roots', cwd], options);
      expect(forge(cwd, ['theirs'], options)).toMatchObject({ stdout: '1', stderr: '' });
    },
  );
});

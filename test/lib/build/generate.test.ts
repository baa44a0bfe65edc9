import fs from 'node:fs';
import { read, write } from '../../support/files.js';
import { failing, forkAt } from '../../support/forks.js';
import { describeWith } from '../../support/programs.js';
import { treeWith } from '../../support/trees.js';

const PREPROCESSOR = '/python/mozbuild/mozbuild/action/preprocessor.py:generate';

const generated = (name: string, flags: Record<string, unknown>, list = 'GENERATED_FILES') =>
  `${list} += ["${name}"]\n${Object.entries(flags)
    .map(([flag, value]) => `${list}["${name}"].${flag} = ${value === true ? 'True' : JSON.stringify(value)}\n`)
    .join('')}`;
const installed = (name: string, ...rest) => `${generated(name, ...rest)}FINAL_TARGET_FILES += ["!${name}"]\n`;

test("Mozilla's simple generators run with no Python, each after what it needs", async () => {
  const files = {
    'moz.build': `DIRS += ["d"]\n${installed('app.ini', { script: PREPROCESSOR, inputs: ['!buildid.h', 'app.in'], flags: ['-DA=a b', '-DB', '-UB', '-Fsubstitution'] })}${generated('buildid.h', { script: 'build/variables.py:buildid_header' })}`,
    'app.in': '@A@ @MOZ_BUILDID@\n#ifdef B\nno\n#endif\n',
    'd/moz.build': 'CONFIGURE_SUBST_FILES += ["s.mk"]\n',
    'd/s.mk.in': '#if @L@ @NO@ @DEPTH@ @relativesrcdir@ @srcdir_rel@\n',
  };
  const { root, build, built, edit } = treeWith(files, {
    substs: { L: ['x', 'y'] },
    env: { MOZ_BUILD_DATE: '20260102030405' },
  });
  expect((await build()).generated).toEqual(['buildid.h', 'app.ini', 'd/s.mk']);
  expect([built('app.ini'), read(root, 'obj/d/s.mk')]).toEqual(['a b 20260102030405\n', '#if x y @NO@ .. d ../../d\n']);

  const time = fs.statSync(`${root}/obj/app.ini`).mtimeMs;
  edit({ 'app.in': files['app.in'].replace('no', 'never') });
  expect([(await build()).generated, fs.statSync(`${root}/obj/app.ini`).mtimeMs]).toEqual([['app.ini'], time]);
  await forkAt(root).ok('build', 'faster', '--config', 'c.json');
  expect(built('app.ini')).toBe('a b 20260102030405\n');
  edit({ 'obj/buildid.h': null });
  await forkAt(root).ok('build', 'faster', '--config', 'c.json');
  expect(built('app.ini')).toMatch(/^a b (?!20260102030405)20\d{12}\n$/);
});

test('a TypeScript generator runs again when its code, an input or a dependency that it names changes', async () => {
  const { build, built, edit } = treeWith({
    'moz.build': installed(
      'out',
      { script: 'gen.ts:make', inputs: ['in'], flags: ['$(x) "y"'] },
      'LOCALIZED_GENERATED_FILES',
    ),
    'gen.ts': `import fs from 'node:fs';
import { shout } from 'package';
import { word } from './word.js';
export async function make(output: { write(text: string): void }, input: string, flag: string, { locale }: { locale: string }) {
  const extra = import.meta.dirname + '/extra';
  output.write(shout([word, fs.readFileSync(input), fs.readFileSync(extra), flag, locale].join()));
  return new Set([extra]);
}`,
    'node_modules/package/index.js': 'exports.shout = (text) => text.toUpperCase();',
    ...{ 'word.ts': 'export const word: string = "w";', in: 'i', extra: 'e' },
  });
  expect([await build('--dry-run'), await build()]).toMatchObject(
    Array(2).fill({ generated: ['out'], written: ['dist/bin/out'] }),
  );
  expect([built('out'), (await build()).generated]).toEqual(['W,I,E,$(X) "Y",EN-US', []]);
  for (const changes of [{ 'word.ts': 'export const word = "v";' }, { in: 'j' }, { extra: 'f' }]) {
    edit(changes);
    expect((await build()).generated).toEqual(['out']);
  }
  expect(built('out')).toMatch(/^V,J,F/);
});

test('a forced generator runs once in every build, and what follows from it only if it differs', async () => {
  const { root, build, built, edit } = treeWith({
    'moz.build':
      generated('a', { script: 'g.cjs', force: true }) + installed('b', { script: PREPROCESSOR, inputs: ['!a'] }),
    'g.cjs': `const fs = require('fs');
exports.main = (output) => { fs.appendFileSync('runs', 'x'); output.write('#literal ' + fs.readFileSync(__dirname + '/secret')); };`,
    secret: '1',
  });
  await build();
  expect((await build()).generated).toEqual(['a']);
  edit({ secret: '2' });
  expect([(await build()).generated, built('b'), read(root, 'obj/runs')]).toEqual([['a', 'b'], '2\n', 'xxx']);
});

test.each([
  ['export const main = () => 1;', /returned 1/],
  ['export function main(output) {\n  output.write("half");\n  throw new Error("why");\n}', /Error: why[^]*g.mjs:3/],
  ['export const other = 1;', /exports no function main/],
  ['export const main = () => process.exit(0);', /ended before/],
  ['\nexport const = ;', /g.mjs:2: Expected/],
  ['import "./none.js";', /g.mjs:1: Could not resolve/],
  [null, /no such script/],
])('the generator %j fails by name, and the rest is built', async (script, message) => {
  const { root, run } = treeWith({
    'moz.build': `${installed('out', { script: 'g.mjs' })}FINAL_TARGET_FILES += ["moz.build"]`,
    ...(script && { 'g.mjs': script }),
  });
  const result = await run('build', 'faster');
  expect([result, result]).toMatchObject([
    failing(1, message),
    failing(1, /moz.build:1: out cannot be generated by g.mjs:main/),
  ]);
  expect([fs.readdirSync(`${root}/obj/dist/bin`), fs.existsSync(`${root}/obj/out`)]).toEqual([['moz.build'], false]);
});

test('generators that set each other off are stopped', async () => {
  const { run } = treeWith({
    'moz.build': ['a', 'b'].map((name) => generated(name, { script: PREPROCESSOR, inputs: [`${name}.in`] })).join(''),
    'a.in': '#include obj/b\nmore\n',
    'b.in': '#include obj/a\n',
    'obj/b': '',
  });
  expect(await run('build', 'faster')).toMatchObject(failing(1, /do not come to rest after 10 rounds/));
});

test('what forge cannot make is named, and is installed once it is there', async () => {
  const text = `${generated('unused.h', { script: 'g.py' })}${installed('by-make', {})}FINAL_TARGET_FILES += ["!/lib/compiled"]\n`;
  const { build, edit, run } = treeWith({ 'moz.build': text, 'g.py': '' });
  for (const result of [await build(), await build()])
    expect(result).toMatchObject({ left: ['unused.h', 'by-make'], missing: ['dist/bin/by-make', 'dist/bin/compiled'] });
  edit({ 'obj/lib/compiled': '' });
  expect((await build()).written).toEqual(['dist/bin/compiled']);
  edit({ 'moz.build': installed('needed', { script: 'g.py:f' }) });
  expect(await run('build', 'faster')).toMatchObject(
    failing(1, /needed cannot be generated by g.py:f. It needs Python/),
  );
  edit({ 'moz.build': generated('a', { script: 'g.py', inputs: ['!a'] }) });
  expect(await run('build', 'faster')).toMatchObject(failing(1, /a is made from itself/));
});

describeWith('python3')('in a tree that configure has set up', () => {
  test("the generators that dist/bin needs go to the tree's entry point, and the compiler's do not run", async () => {
    const { root, edit, built } = treeWith({
      'moz.build':
        installed('out', { script: 'g.py:f', inputs: ['in'], flags: ['a b'] }, 'LOCALIZED_GENERATED_FILES') +
        generated('for.cpp', { script: 'g.py' }),
      'python/mozbuild/action/file_generate.py': `import os, sys
locale, script, function, output, depfile = sys.argv[1:6]
open(output, "w").write("|".join(os.path.basename(each) for each in sys.argv[1:]))
os.makedirs(os.path.dirname(depfile), exist_ok=True)
open(depfile, "w").write("target: ../extra\\n")`,
      ...{ 'g.py': '', in: '', extra: '', 'obj/config.statusd/substs/PYTHON3': '"python3"' },
    });
    const build = () => forkAt(root, { env: { PYTHONPATH: `${root}/python` } }).json('build', 'faster');
    expect([await build(), await build()]).toMatchObject([{ generated: ['out'], left: [] }, { generated: [] }]);
    expect(built('out')).toBe('--locale=en-US|g.py|f|out|out.pp|out.stub|in|a b');
    edit({ extra: 'new' });
    expect((await build()).generated).toEqual(['out']);
  });
});

describe('a generated file does not go stale', () => {
  const COPY =
    'import fs from "node:fs";\nexport function main(output, input) { output.write(fs.readFileSync(input)); }';
  const copying = { script: 'g.mjs', inputs: ['in'] };

  test('in a copy of the tree, or in a dry run', async () => {
    const { root, build } = treeWith({ 'moz.build': installed('out', copying), 'g.mjs': COPY, in: 'old' });
    await build('--no-symlinks');
    const copy = forkAt(root).copy();
    write(copy.root, { in: 'new' });
    await copy.ok('build', 'faster', '--config', 'c.json');
    write(root, { in: 'newer' });
    expect([read(copy.root, 'obj/out'), (await build('--no-symlinks', '-n')).written]).toEqual([
      'new',
      ['dist/bin/out'],
    ]);
  });

  test('when it includes a later one without saying so', async () => {
    const text = installed('a', { script: PREPROCESSOR, inputs: ['a.in'] }) + generated('b', copying);
    const { build, built, edit } = treeWith({
      'moz.build': text,
      'a.in': '#include obj/b\n',
      'g.mjs': COPY,
      in: 'old',
    });
    await build();
    edit({ in: 'new' });
    expect([built('a'), (await build()).generated, built('a')]).toEqual(['old', ['a', 'b'], 'new']);
  });

  test('when a file changes after it was read, or a package changes', async () => {
    const { build, built, edit } = treeWith({
      'moz.build': installed('out', { script: 'g.cjs' }),
      'g.cjs': `const fs = require('fs');
exports.main = (output) => {
  const text = fs.readFileSync('../extra', 'utf8');
  output.write(text + require('package'));
  if (text === 'old') fs.writeFileSync('../extra', 'new');
  return [require('url').pathToFileURL('../extra')];
};`,
      ...{ extra: 'old', 'node_modules/package/index.js': 'module.exports = 1;' },
    });
    await build();
    expect(built('out')).toBe('new1');
    edit({ 'node_modules/package/index.js': 'module.exports = 2;' });
    await build();
    expect(built('out')).toBe('new2');
  });

  test('when its generator is gone', async () => {
    const jar = 'JAR_MANIFESTS += ["jar.mn"]\n';
    const { build, edit, run } = treeWith({
      'moz.build': jar + generated('out', copying),
      'jar.mn': 'j.jar:\n  out',
      'g.mjs': COPY,
      in: '',
    });
    await build();
    edit({ 'moz.build': jar });
    expect(await run('build', 'faster')).toMatchObject(failing(1, /nothing generates it[^]*2 removed/));
  });
});

test.each([
  [
    'a generator',
    { 'moz.build': generated('/dist/bin/s/mine', { script: PREPROCESSOR }), 'obj/dist/bin/s': { link: '../../../s' } },
    /is in the way/,
  ],
  [
    'a dist/bin that is a symlink',
    { 'moz.build': 'FINAL_TARGET_FILES += [("c.json", "mine")]', 'obj/dist/bin': { link: '../../s' } },
    /leads into the source/,
  ],
  [
    'objects among the sources',
    { 'moz.build': generated('mine', { script: PREPROCESSOR }), 's/moz.build': '', 'c.json': '{"topobjdir": "s"}' },
    /holds the source/,
  ],
])('a source is not lost to %s', async (_, files, message) => {
  const { root, run } = treeWith({ 's/mine': 'work', ...files });
  expect([await run('build', 'faster'), read(root, 's/mine')]).toMatchObject([failing(1, message), 'work']);
});

test.each([
  ['by its name', 'fs.writeFileSync(output.name, "text")'],
  ['in a callback, with a timer left running', 'fs.stat(".", () => output.write("text")); setInterval(() => {}, 50)'],
])('a generator may write its output %s', async (_, body) => {
  const { build, built } = treeWith({
    'moz.build': installed('out', { script: 'g.mjs' }),
    'g.mjs': `import fs from 'node:fs';\nexport function main(output) { ${body}; }`,
  });
  await build();
  expect(built('out')).toBe('text');
});

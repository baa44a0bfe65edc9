import fs from 'node:fs';
import fc from 'fast-check';
import { UserError } from 'mach-forge';
import { Preprocessor } from '../../../lib/mozbuild/preprocess/preprocessor.js';
import { directoryWith, read, SAVED_AS } from '../../support/files.js';
import { failing, forkAt } from '../../support/forks.js';
import { output, rounds } from '../../support/programs.js';

const cwd = directoryWith({ 'sub/in.txt': '#define IN 1\nin @A@\n', 'sub/self': '#include self\n' });

function preprocess(text: string, defines = {}) {
  const preprocessor = new Preprocessor({ marker: '#', directivesAreOptional: true, cwd, warn: () => {} });
  for (const [name, value] of Object.entries(defines)) preprocessor.defines.set(name, value);
  preprocessor.process('input', text);
  return preprocessor.output.toString();
}

test.each([
  ['ONE', true],
  ['ZERO', false],
  ['U', false],
  ['!U', false],
  ['U || 1', false],
  ['ZERO || ONE', true],
  ['WORD == browser', true],
  ['WORD && ONE', true],
  ['DIGITS == 1', false],
  ['YES == 1 && NO == 0 && defined(NO)', true],
  ['!defined(U) != ZERO', true],
])('#if %s is %s', (condition, holds) => {
  const defines = { ONE: 1n, ZERO: 0n, WORD: 'browser', DIGITS: '1', YES: true, NO: false };
  expect(preprocess(`#if ${condition}\nyes\n#else\nno\n#endif\n`, defines)).toBe(holds ? 'yes\n' : 'no\n');
});

test.each([
  ['#if 0\n#if (\n#else\na\n#endif\n#elifdef U\nb\n  #elifndef U\nc\n#elif 1\nd\n#endif\n', 'c\n'],
  ['#if 1\na\n#else\nb\n#else\nc', 'a\nc'],
  ['#define A 007\n#define B\n#define C  x\n#expand [__A__][__B__][__C__][__U__]\n', '[7][][ x][]\n'],
  ['#define A 1\n#undef A\n# comment\n  # text\r#literal #x\r\n', '  # text\n#x\n'],
  ['#define A @B@\n#filter attemptSubstitution\n@A@ @U@ @LINE@\n', '@B@ @U@ 3\n'],
  ['#filter emptyLines dumbComments none\n  // a\n\n \n#unfilter emptyLines\n// b\n', ' \n\n'],
  ['#define A sub\n#includesubst @A@/in.txt\n#expand __IN__\n', 'in @A@\n1\n'],
])('%j gives %j', (text, output) => expect(preprocess(text)).toBe(output));

test.each([
  ['#if 0\n#defin A\n', 'input:2: INVALID_CMD'],
  ['# if A\n', 'input:1: AMBIGUOUS_COMMENT'],
  ['#define\n', 'SYNTAX_DEF'],
  ['#if (A)\n', 'SYNTAX_ERR'],
  ['#if 1A\n', 'SYNTAX_ERR'],
  ['#endif\n', 'SYNTAX_ERR'],
  ['#ifdef A B\n', 'INVALID_VAR'],
  ['#filter substitution\n#include sub/in.txt\n', /in.txt:2: UNDEFINED_VAR.*\n {2}included from input:2/],
  ['#include sub\n', 'FILE_NOT_FOUND'],
  ['#error why\n', 'input:1: ERROR: why'],
  ['#include sub/self\n', 'INCLUDE_LIMIT'],
  [`#define A x\n#filter substitution\n${`#define A ${'@A@'.repeat(1000)}\n`.repeat(3)}`, 'SIZE_LIMIT'],
  [
    `#define A ${'x'.repeat(1 << 20)}\n#filter substitution\n#define A ${'@A@'.repeat(20)}\n#expand ${'__A__ '.repeat(32)}`,
    'SIZE_LIMIT',
  ],
  ['# comment\ntext\n', 'no useful preprocessor directives'],
])('%# fails with its place and its code', (text, message) => expect(() => preprocess(text)).toThrow(message));

test.each(['#if (NAME', '#ifdef -NAME', '#NAME', '#include NAME', '#filter substitution\n@NAME@'])(
  'the error for %j quotes only the ends of a long name',
  (text) => expect(() => preprocess(text.replace('NAME', 'n'.repeat(100_000)))).toThrow(/^.{1,600}n…n.{1,600}$/),
);

test('any text gives an output or an error for the user, and text with no marker comes back', () => {
  const pieces =
    '# #if #ifdef #elif #else #endif #define #undef #expand #filter #include #literal substitution A @A@ __A__ 1 ! == && || defined( ) sub/in.txt é \0'.split(
      ' ',
    );
  const texts = fc
    .array(fc.constantFrom(...pieces, ' ', ' ', '\n', '\n', '\r'), { maxLength: 30 })
    .map((some) => some.join(''));
  const property = fc.property(texts, (text) => {
    const plain = text.replace(/[#\r]/g, '');
    expect(preprocess(plain)).toBe(plain);
    try {
      preprocess(text);
    } catch (error) {
      expect(error).toBeInstanceOf(UserError);
    }
  });
  fc.assert(property, { seed: 4, numRuns: rounds(2000) });
});

describe('the command', () => {
  test('writes line markers, an output and its dependencies', async () => {
    const { root, ok } = forkAt(
      directoryWith({ 'a.js': 'one\n#include b.inc\nthree\n#if 0\n#endif\nsix', 'b.inc': '#if 1\nb\n#endif\n' }),
    );
    await ok('preprocess', 'a.js', '-o', 'out/a b.js', '--depend', 'deps/a');
    expect(read(root, 'out/a b.js')).toBe(`one\nb\n//@line 3 "${root}/a.js"\nthree\n//@line 6 "${root}/a.js"\nsix`);
    const words = ['a.js', 'b.inc'].map((name) => `${root.replaceAll(' ', '\\ ')}/${name}`).join(' ');
    expect(read(root, 'deps/a')).toBe(`out/a\\ b.js: ${words}\n${words}:\n`);
  });

  test('takes its options in order, and standard input', async () => {
    const { ok } = forkAt(cwd, { stdin: '%ifndef B\n@A@ @C@\n%endif\n' });
    expect(
      (await ok('preprocess', '-DA=1', '-UA', '-DA=x=y', '-DB', '-UB', '-D', 'C', '-Fsubstitution', '--marker=%'))
        .stdout,
    ).toBe('x=y 1\n');
  });

  test.each(Object.entries(SAVED_AS))('reads a file saved as %s', async (_, save) => {
    expect((await forkAt(directoryWith({ a: save('#literal é\n') })).ok('preprocess', 'a')).stdout).toBe('é\n');
  });

  test.each([
    ['utf-8-sig', (text) => Buffer.from(`\ufeff${text}`)],
    ['utf-16-be', (text) => Buffer.from(text, 'utf16le').swap16()],
    ['latin-1', (text) => Buffer.from(text, 'latin1')],
  ])('writes a long output as %s', async (encoding, encode) => {
    const text = `${'é'.repeat(999)}\n`.repeat(2500);
    const { root, ok } = forkAt(directoryWith({ a: `#if 1\n${text}` }));
    await ok('preprocess', 'a', '-o', 'out', '--output-encoding', encoding);
    expect(fs.readFileSync(`${root}/out`).equals(encode(text))).toBe(true);
  });

  test('writes into a pipe, and does not replace it', async () => {
    const { root, ok } = forkAt(directoryWith({ a: '#literal x\n' }));
    output('mkfifo', [`${root}/pipe`]);
    const reader = fs.openSync(`${root}/pipe`, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
    await ok('preprocess', 'a', '-o', 'pipe');
    expect(fs.readFileSync(reader, 'utf8')).toBe('x\n');
    fs.closeSync(reader);
  });

  test('encodes, and writes nothing after an error or over an input', async () => {
    const { root, ok, run } = forkAt(directoryWith({ a: '#literal é\n', plain: 'text\n' }));
    await ok('preprocess', 'a', '-o', 'out', '--output-encoding', 'utf-16');
    expect(await run('preprocess', 'a', '-o', 'out', '--output-encoding', 'ascii')).toMatchObject(
      failing(1, /cannot hold/),
    );
    expect(await run('preprocess', 'plain', '-o', 'out')).toMatchObject(failing(1, /no preprocessor directives/));
    fs.symlinkSync('.', `${root}/alias`);
    for (const outputs of [['a'], ['alias/a'], ['out', '--depend', 'a']])
      expect(await run('preprocess', 'a', '-o', ...outputs)).toMatchObject(failing(1, /is an input too/));
    expect(await run('preprocess', 'a', '-o', 'out', '--depend', 'out')).toMatchObject(failing(1, /one file/));
    expect(fs.readFileSync(`${root}/out`, 'hex')).toBe('fffee9000a00');
  });
});

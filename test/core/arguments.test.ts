import os from 'node:os';
import path from 'node:path';
import { CommandArgument, UserError } from 'mach-forge';
import { classWith, parse, runWith } from '../support/providers.js';

const USUAL = [
  ['--text', '-s'],
  ['--flag', '-f', { action: 'store_true' }],
  ['--jobs', '-j', { type: 'int' }],
  ['--a.b'],
  ['words', { nargs: '*' }],
];
const BUILT = {
  parser: (yargs) =>
    yargs
      .option('text', { type: 'string', alias: 's' })
      .option('flag', { type: 'boolean', alias: 'f' })
      .option('jobs', { type: 'number', alias: 'j' })
      .option('a.b', { type: 'string' })
      .positional('words', { type: 'string', array: true }),
};

describe.each([
  ['@CommandArgument', USUAL, {}],
  ['a parser builder', [], BUILT],
])("yargs does not change the user's words, with %s", (_name, declarations, options) => {
  test.each([
    [['-s', '1e3', '007', '1e3'], { text: '1e3', words: ['007', '1e3'] }],
    [['--a.b', 'x'], { 'a.b': 'x' }],
    [['--flag', 'true'], { flag: true, words: ['true'] }],
    [['--text="q"', '"w"'], { text: '"q"', words: ['"w"'] }],
    [['-sx', '-j4'], { text: 'x', jobs: 4 }],
    [['-fsx'], { flag: true, text: 'x' }],
    [['-s', 'a', '-s', 'b'], { text: 'b' }],
    [['--text=', '-j', '-3'], { text: '', jobs: -3 }],
    [['--text=--flag'], { text: '--flag' }],
    [['a', '-f', 'b', '--', '-f', '--'], { flag: true, words: ['a', 'b', '-f', '--'] }],
  ])('%j', async (argv, expected) => {
    expect((await parse(declarations, argv, options)).args).toMatchObject(expected);
  });

  test.each([
    [['-s'], '-s needs a value'],
    [['-s', '--flag'], '-s needs a value'],
    [['--jobs', 'many'], '--jobs cannot be "many"'],
    [['--flag=1'], '--flag takes no value'],
    [['--job', '1'], 'Did you mean `--jobs`?'],
    [['--__proto__', 'x'], 'There is no option --__proto__'],
  ])('%j is wrong usage', async (argv, message) => {
    expect(await parse(declarations, argv, options)).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining(message),
      args: undefined,
    });
  });
});

describe("nargs '...'", () => {
  const declarations = [
    ['--jobs', '-j', { type: 'int' }],
    ['--all', '-a', { action: 'store_true' }],
    ['target'],
    ['rest', { nargs: '...' }],
  ];

  test.each([
    [
      ['t', '--x=1', '-j2', 'y', '-z'],
      ['--x=1', 'y', '-z'],
    ],
    [
      ['--x', 't', 'y'],
      ['--x', 'y'],
    ],
    [
      ['t', '--', '-j', '--', '1'],
      ['-j', '--', '1'],
    ],
    [
      ['t', '-v', '--help', '-C', 'nowhere'],
      ['-v', '--help', '-C', 'nowhere'],
    ],
    [['t', '-ax'], ['-ax']],
    [['t'], []],
  ])('%j leaves %j', async (argv, rest) => {
    expect((await parse(declarations, argv)).args).toMatchObject({ target: 't', rest, all: false });
  });
});

test('a path is made absolute, a default one too, and an empty one is refused', async () => {
  const declarations = [
    ['--in', { type: 'path' }],
    ['--out', { type: 'path', default: 'out' }],
    ['--home', { type: 'path' }],
  ];
  const { args } = await parse(declarations, ['-C', os.tmpdir(), '--in', 'a/../b', '--home=~/x']);
  expect(args).toEqual({
    in: path.join(os.tmpdir(), 'b'),
    out: path.join(os.tmpdir(), 'out'),
    home: path.join(os.homedir(), 'x'),
  });
  expect((await parse(declarations, ['--in', ''])).exitCode).toBe(2);
});

test('a function converts, and what it throws is wrong usage', async () => {
  const type = (word) => {
    if (word === 'bad') throw new UserError('it is bad.', { hint: 'Be good.' });
    return word.length;
  };
  expect((await parse([['word', { type }]], ['four'])).args).toEqual({ word: 4 });
  expect(await parse([['word', { type }]], ['bad'])).toMatchObject({
    exitCode: 2,
    stderr: 'error: word cannot be "bad": it is bad.\nhint: Be good.\n',
  });
});

test('an integer too large to hold exactly is refused', async () => {
  expect((await parse([['n', { type: 'int' }]], ['9007199254740993'])).exitCode).toBe(2);
});

test('a handler cannot change the default of the next run', async () => {
  const provider = classWith(
    ({ tag }, { stdout }) => void stdout.write(String(tag.push('x'))),
    [['--tag', { action: 'append', default: ['a'] }]],
  );
  expect([(await runWith([provider], ['try'])).stdout, (await runWith([provider], ['try'])).stdout]).toEqual([
    '2',
    '2',
  ]);
});

test.each([
  [['a', 'b'], 'one positional'],
  [['--x', { action: 'toggle' }], 'action must be'],
  [['x', { action: 'store_true' }], 'needs a flag'],
  [['--x', { nargs: '...' }], 'for a positional'],
  [['--x', { choices: [1] }], 'need a type'],
  [['--x', { nargs: 0 }], 'nargs must be'],
  [['--x', { action: 'store_const' }], 'needs a const'],
  [['--x', { defualt: 1 }], 'no option called defualt'],
])('the declaration %j is refused', (declaration, message) => {
  expect(() => CommandArgument(...declaration)).toThrow(message);
});

describe('a parser builder', () => {
  const parser = (yargs) =>
    yargs
      .option('size', { type: 'number', default: 3, describe: 'How big.', coerce: (size) => size * 2 })
      .option('colour', { type: 'boolean', default: true })
      .option('kind', { choices: ['a', 'b'] })
      .option('tag', { type: 'string', array: true })
      .option('point', { type: 'number', nargs: 2 })
      .option('pair', { type: 'string', nargs: 2 })
      .option('outDir', { type: 'string', requiresArg: true })
      .count('loud')
      .conflicts('kind', 'tag')
      .positional('file', { type: 'string', demandOption: true });

  test('keeps what yargs does well', async () => {
    const { args } = await parse(
      [],
      [
        '--out-dir=-"d"',
        '--no-colour',
        '--loud',
        '--loud',
        '--point',
        '1',
        '-2',
        '--pair',
        '007',
        '"x"',
        'f',
        '--tag',
        'a',
        'b',
        '--tag',
        'c',
      ],
      { parser },
    );
    expect(args).toMatchObject({
      outDir: '-"d"',
      size: 6,
      colour: false,
      loud: 2,
      point: [1, -2],
      pair: ['007', '"x"'],
      file: 'f',
      tag: ['a', 'b', 'c'],
    });
  });

  test.each([[[]], [['f', '--kind', 'c']], [['f', '--kind', 'a', '--tag', 't']], [['f', 'g']]])(
    'refuses %j',
    async (argv) => {
      expect(await parse([], argv, { parser })).toMatchObject({ exitCode: 2, args: undefined });
    },
  );

  test('takes types from choices and defaults, whatever its own configuration', async () => {
    const loose = (yargs) =>
      yargs
        .parserConfiguration({ 'strip-dashed': true })
        .option('level', { choices: [1, 2] })
        .option('colour', { default: true })
        .option('word', {});
    expect(
      (await parse([], ['--level', '2', '--no-colour', 'f', '--word', '1e3'], { parser: loose })).args,
    ).toMatchObject({ level: 2, colour: false, word: '1e3', _: ['f'] });
  });

  test('without positionals, leaves other words in _', async () => {
    expect((await parse([], ['007', '--', '-x'], { parser: (yargs) => yargs })).args._).toEqual(['007', '-x']);
  });

  test('runs for its own help, and not for the list of commands', async () => {
    const builder = jest.fn(parser);
    const provider = classWith(() => {}, [], { parser: builder });
    await runWith([provider], ['help']);
    expect(builder).not.toHaveBeenCalled();
    expect((await runWith([provider], ['try', '--help'])).stdout).toMatch(
      /try \[options\] file\n[^]*--size SIZE +How big. \(default: 3\)/,
    );
  });
});

import fc from 'fast-check';
import { setOption, unsetOption } from '../../settings/edit.js';
import { parseMachrc } from '../../settings/machrc.js';
import { SettingsStore } from '../../settings/store.js';
import { directoryWith, write } from '../support/files.js';
import { askPython, describeWith, rounds } from '../support/programs.js';

const SECTIONS = ['a', 'b', 'a.b', 'A', ' c ', '__proto__', 'x]y', 'list'];
const VALUES = [
  '1',
  'true',
  'null',
  '"quoted"',
  "'q'",
  'a # b',
  'a ; b',
  'a = b: c',
  'C:\\dir\\n',
  '%(k)s',
  '[list]',
  'é',
  '',
  'a  b',
];
const option = fc.constantFrom('k', 'K', 'key', 'two words', 'k.dot', 'k[]', 'constructor', 'm', 'n', 'o', 'p');
const value = fc.constantFrom(...VALUES);
const indent = fc.constantFrom('', '', '', '', ' ', '  ', '\t');
const joined = (...parts) => fc.tuple(...parts).map((each) => each.join(''));

const header = joined(fc.constant('['), fc.constantFrom(...SECTIONS, 'DEFAULT'), fc.constantFrom(']', ']', '] # why'));
const line = fc.oneof(
  {
    weight: 14,
    arbitrary: joined(
      indent,
      option,
      fc.constantFrom('=', ' = ', ': ', ' :', '\t=\t'),
      value,
      fc.constantFrom('', ' '),
    ),
  },
  { weight: 4, arbitrary: joined(indent, header) },
  { weight: 3, arbitrary: joined(fc.constant('    '), value) },
  { weight: 5, arbitrary: joined(indent, fc.constantFrom('', '# note', '; note = 1')) },
  fc.constantFrom('no delimiter', '= nameless', '[open', '[]'),
);
const machrc = fc
  .tuple(header, fc.array(line, { maxLength: 9 }), fc.constantFrom('\n', '\r\n', '\r'), fc.boolean())
  .map(([first, lines, end, isEnded]) => [first, ...lines].join(end) + (isEnded ? end : ''));

const REFERENCE = `
import configparser, io
def attempt(texts):
    parser = configparser.RawConfigParser()
    parser.optionxform = str
    try:
        for text in texts: parser.read_file(io.StringIO(text, newline=None))
    except Exception:
        return 'refused'
    return sorted([section, *item] for section in parser.sections() for item in parser.items(section))
results = [attempt(texts) for texts in cases]`;

describeWith('python3')("against Python's configparser", () => {
  test('generated files, read one over the other, give the same values or are refused by both', () => {
    const cases = fc.sample(fc.array(machrc, { minLength: 1, maxLength: 2 }), { seed: 21, numRuns: rounds(3000) });
    const expected = askPython(REFERENCE, cases);
    const directory = directoryWith();
    const ours = (texts) => {
      write(directory, { ...texts });
      try {
        const store = new SettingsStore(
          texts.map((_, index) => `${directory}/${index}`),
          directory,
          {},
        );
        return SECTIONS.flatMap((section) =>
          [...store.assignments(section)].map(([name, { text }]) => [section, name, text]),
        );
      } catch (error) {
        expect(error.message).toMatch(/\/[01]:\d+: /);
        return 'refused';
      }
    };
    const sorted = (result) => (result === 'refused' ? result : result.map((each) => JSON.stringify(each)).sort());
    cases.forEach((texts, index) => expect([texts, sorted(ours(texts))]).toEqual([texts, sorted(expected[index])]));
    expect(expected.filter((result) => result === 'refused').length).toBeGreaterThan(cases.length / 10);
    expect(expected.filter((result) => result !== 'refused').length).toBeGreaterThan(cases.length / 4);
  });
});

function valuesIn(text) {
  return new Map(
    [...parseMachrc(text, 'f')].flatMap(([section, { entries }]) =>
      [...entries.values()].map((entry) => [`${section}/${entry.option}`, entry.value]),
    ),
  );
}

test('an edit changes one value, and no other value or comment', () => {
  const comments = (text) => text.match(/[#;] (note|why)/g);
  const change = fc.oneof(value, fc.constantFrom('two\nlines', '\nbelow', undefined));
  const property = fc.property(machrc, fc.constantFrom('a', 'b'), option, change, (text, section, name, next) => {
    let expected;
    try {
      expected = valuesIn(text);
    } catch {
      fc.pre(false);
    }
    const key = `${section}/${name}`;
    fc.pre(!expected.get(key)?.includes('# why'));
    const edited =
      next === undefined
        ? unsetOption(text, 'f', { section, option: name })
        : setOption(text, 'f', { section, option: name }, next);
    if (next === undefined) expected.delete(key);
    else expected.set(key, next);
    expect(valuesIn(edited)).toEqual(expected);
    expect(comments(edited)).toEqual(comments(text));
  });
  fc.assert(property, { seed: 22, numRuns: rounds(3000), examples: [['[DEFAULT]\n[b]\n  [DEFAULT]', 'b', 'k', '1']] });
});

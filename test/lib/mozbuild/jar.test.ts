import fc from 'fast-check';
import { parseJar } from '../../../lib/mozbuild/jar.js';
import { rounds } from '../../support/programs.js';

const parse = (lines: string[]) => parseJar(lines.map((text, index) => ({ text, place: `jar.mn:${index + 1}` })));

test.each([
  [['  a'], /jar.mn:1: this line is in no section/],
  [['x.jar:', 'a'], /jar.mn:2: this is no line/],
  [['x.jar:', '+ a (b)'], /no line/],
  [['x.jar:', '  a (b+c)'], /no line/],
  [['x.jar:', '  a* (b)'], /no line/],
  [['x.jar:', '* a (*.js)'], /a pattern cannot be preprocessed/],
  [['x.jar:', '  a/ (b)'], /needs the name/],
  [['x.jar:', '% contnet a b'], /no registration "contnet"/],
  [['x.jar:', '% constructor a b'], /no registration/],
  [['x.jar:', '% skin a b'], /skin needs 3 words/],
])('%j is refused', (lines, message) => expect(() => parse(lines)).toThrow(message));

const name = fc.stringMatching(/^[a-z0-9_@-]{1,4}(\/[a-z0-9._-]{1,4})?$/);
const space = fc.constantFrom(' ', '\t', '    ');
const entry = fc.record({ destination: name, source: fc.option(name), isPreprocessed: fc.boolean(), space });
const section = fc.record({
  name,
  base: fc.option(name, { nil: undefined }),
  entries: fc.array(entry, { maxLength: 4 }),
});
const linesOf = ({ name, base, entries }) => [
  `${base ? `[${base}] ` : ''}${name}.jar:`,
  '  # a comment',
  ...entries.map(
    (each) =>
      `${each.isPreprocessed ? '*' : ''}${each.space}${each.destination}${each.source ? `${each.space}(${each.source})` : ''}${each.space}`,
  ),
];

test('what is written is what is read', () => {
  const property = fc.property(fc.array(section, { maxLength: 3 }), (sections) => {
    expect(parse(sections.flatMap(linesOf))).toMatchObject(
      sections.map((each) => ({
        ...each,
        entries: each.entries.map(({ destination, source, isPreprocessed }) => ({
          destination,
          isPreprocessed,
          source: source ?? destination.split('/').at(-1),
        })),
      })),
    );
  });
  fc.assert(property, { seed: 7, numRuns: rounds(200) });
});

test('any line is read whole, or refused with its place', () => {
  const piece = fc.constantFrom(
    ...'  |\t|*|%|(|)|[|]|a|b/c|..|.jar:|relativesrcdir |:|+|% content |#|é|\0|$&'.split('|'),
  );
  const lines = fc
    .sample(fc.array(piece, { maxLength: 7 }), { seed: 7, numRuns: rounds(5000) })
    .map((each) => each.join(''));
  const outcomes = lines.map((line) => {
    try {
      const [{ entries }] = parse(['x.jar:', line]);
      const words = entries.flatMap(({ destination, source }) =>
        line.includes('(') ? [destination, source] : destination,
      );
      return entries.length === 0 ? 'other' : words.join('') === line.replace(/^\*|\s|\(%?|\)/g, '') ? 'entry' : line;
    } catch (error) {
      return error.name === 'UserError' && error.message.startsWith('jar.mn:2: ') ? 'refused' : line;
    }
  });
  expect([...new Set(outcomes)].sort()).toEqual(['entry', 'other', 'refused']);
});

import fc from 'fast-check';
import { quoteWords, splitWords } from '../../base/shell-words.js';
import { describeWith, output } from '../support/programs.js';

const text = (...characters) => fc.string({ unit: fc.constantFrom(...characters), maxLength: 8 });

test('splitting takes quoting back', () => {
  const words = fc.array(text('a', ' ', "'", '"', '\\', '$', '\n', '#', 'é'));
  fc.assert(
    fc.property(words, (each) => void expect(splitWords(quoteWords(each))).toEqual(each)),
    { seed: 23, numRuns: 500 },
  );
});

describeWith('bash')('against a shell', () => {
  test('the same words come out', () => {
    const lines = fc
      .sample(text('a', 'b', ' ', "'", '"', '\\', 'é'), { seed: 24, numRuns: 1500 })
      .filter((line) => splitWords(line));
    const script = lines.map((line) => `printf '<%s>' x ${line} ; echo`).join('\n');
    expect(output('bash', [], { input: script })).toBe(
      lines.map((line) => `${['x', ...splitWords(line)].map((word) => `<${word}>`).join('')}\n`).join(''),
    );
    expect(lines.length).toBeGreaterThan(500);
  });
});

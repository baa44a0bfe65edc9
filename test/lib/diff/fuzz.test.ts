// Damaged patches of every dialect must apply or fail with a message and a line, and never crash.
import fc from 'fast-check';
import { emptyTally } from '../../../lib/diff/apply/hunks.js';
import { formatChange } from '../../../lib/diff/make.js';
import { messageOf } from '../../../lib/queue/store/message.js';
import { outcomeOf, PatchFailure, toPatch } from '../../../lib/queue/store/patch-file.js';
import { directoryWith, write } from '../../support/files.js';
import { changing, creating, numbered } from '../../support/forks.js';
import { commitAll, git, rounds } from '../../support/programs.js';

const state = (text, mode = '100644') => ({ mode, content: Buffer.from(text, 'latin1') });
const FILES = new Map([
  ['a', state(numbered('a'))],
  ['bin', state('\0\x01')],
  ['large', state(`\0${numbered('b', 300)}`)],
  ['d/é', state('0\n')],
  ['p.js', state('pref("a", 1);\n')],
]);
const TREE = {
  read: (name) => FILES.get(name),
  list: (directory) => [...FILES.keys()].filter((name) => name.startsWith(directory)),
};
const change = (from, to, after) => formatChange({ from, to, before: FILES.get(from), after });

/** Only git writes deltas. */
function deltaByGit() {
  const directory = commitAll(directoryWith({ large: FILES.get('large').content }));
  const patch = git(write(directory, { large: `\0${numbered('b', 301)}` }), 'diff', '--binary');
  if (!patch.includes('\ndelta ')) throw new Error('git has written no delta.');
  return patch;
}

const SEEDS = [
  deltaByGit(),
  change('a', 'b c', state(numbered('a').replace('a3\n', '').replace('a30\n', 'x'), '100755')) +
    change('d/é', undefined, undefined),
  `From ${'0'.repeat(40)} Mon Sep 17 00:00:00 2001\nSubject: =?UTF-8?q?=C3=A9?=\n\nText\n---\n${change('bin', 'bin', state('\0\x02'))}-- \n2.0\n`,
  `Index: x\n${changing('d/\xc3\xa9', '0', '1')}${creating('l', 'a', '120000')}`,
  't:marker\ni:/a\n#a3\n+x\n-a5\nt:pref\ni:/p.js\no:/q.js\n+pref("a", 2);\nt:copy\ni:/d\no:/e\nt:new\no:/n\n+x\ni:/a\n-a9\n+y\n',
];
const SCRAPS = [
  '\n',
  '\r\n',
  '\0',
  '\xff',
  '"',
  '\\',
  '/',
  '../',
  '.git/',
  '-',
  '+',
  ' ',
  '@@ -',
  '0',
  '99999999999999999999',
  '/dev/null',
  '--- ',
  'diff --git ',
  'literal ',
  'delta ',
  'i:',
  'o:/',
  '#',
  '\\ No newline\n',
];

const damage = fc.noBias(
  fc.tuple(fc.nat(), fc.nat(12), fc.oneof(fc.constant(''), fc.constantFrom(...SCRAPS), fc.nat())),
);

test('seeded damage gives a result or a clear error', () => {
  const seen = { applied: 0, refused: 0 };
  const property = fc.property(
    fc.constantFrom(...SEEDS),
    fc.array(damage, { maxLength: 4 }),
    fc.nat(3),
    (seed, cuts, way) => {
      const text = cuts.reduce((old, [at, length, scrap]) => {
        const start = at % old.length;
        return (
          old.slice(0, start) +
          (typeof scrap === 'number' ? old.substr(scrap % old.length, 60) : scrap) +
          old.slice(start + length)
        );
      }, seed);
      const patch = toPatch({ name: 'x', reverse: way === 3 }, Buffer.from(text, 'latin1'));
      const sides = way === 2 ? { current: '', base: '', incoming: '' } : undefined;
      try {
        messageOf(patch);
        const outcome = outcomeOf(patch, TREE, {
          leniency: way > 0 ? { maxFuzz: 3, sides, tally: emptyTally() } : undefined,
        });
        for (const [name, file] of outcome)
          expect([name, (file?.content.length ?? 0) < 10_000]).toEqual([
            expect.not.stringMatching(/(^|\/)(\.\.|\.git|)(\/|$)/),
            true,
          ]);
        seen.applied++;
      } catch (error) {
        if (!(error instanceof PatchFailure)) throw error;
        expect(error.message).toMatch(/^patches\/x:[1-9]\d*: (?!.*(undefined|NaN))\S/);
        seen.refused++;
      }
    },
  );
  fc.assert(property, { seed: 7, numRuns: rounds(5000) });
  expect(Math.min(seen.applied, seen.refused)).toBeGreaterThan(1000);
});

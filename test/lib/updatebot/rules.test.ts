import fc from 'fast-check';
import { soundsLikeSecurity } from '../../../lib/updatebot/alert/filters.js';
import { reasonToWait } from '../../../lib/updatebot/frequency.js';
import { block, code, fit, inert } from '../../../lib/updatebot/report/text.js';
import { slugOf } from '../../../lib/updatebot/tasks.js';
import { rounds } from '../../support/programs.js';

const DAY = 86_400_000;

test.each([
  ['every', 0, 0, true],
  ['release', 100, 9, false],
  ['2 weeks', 13.9, 9, false],
  ['2 weeks', 14, 0, true],
  ['2 weeks', undefined, 0, true],
  ['1 day', 0.9, 9, false],
  ['3 days', 3, 0, true],
  ['1 commit', 0, 1, true],
  ['10 commits', undefined, 9, false],
  ['1 week,3 commits', 7, 2, false],
  ['1 week, 3 commits', 6, 3, false],
  ['2 days, 3 commits', 2, 3, true],
])('the frequency %s, after %p days and %i commits, allows a job: %p', async (frequency, days, commits, isDue) => {
  const latest = days === undefined ? undefined : { created: new Date(0).toISOString(), releases: ['7'] };
  const now = { latest, now: (days ?? 0) * DAY, release: async () => '7', newCommits: async () => commits };
  expect((await reasonToWait(frequency, now)) === undefined).toBe(isDue);
});

test.each([
  ['Fix CVE-2022-37434', true],
  ['Fix a heap-buffer-overflow in inflate', true],
  ['Avoid use after free', true],
  ['Found by OSS-Fuzz', true],
  ['Fix a bug that dereferences NULL', true],
  ['Prevent stack exhaustion', true],
  ['Update the README', false],
  ['Add a DOS makefile', false],
  ['Fuzzy matching for names', false],
])('%s sounds like security: %p', (message, expected) => {
  expect(soundsLikeSecurity(message)).toBe(expected);
});

test("upstream's text mentions nobody and closes nothing, even outside code", () => {
  const references = [
    '@octocat',
    '(@org/team)',
    'Fixes #12',
    'closes o/r#3',
    'GH-7',
    'https://github.com/o/r/issues/9',
  ];
  for (const text of [...references, 'bug 123', 'Bug #4', '[:nick]', 'Co-authored-by: A', '[skip ci]', '@\x07octocat'])
    expect(inert(text)).toMatch(/^[^\u200b]+\u200b[^\u200b]/);
  expect(inert('a@example.org, std::x, #include, pkg@1.2')).toBe('a@example.org, std::x, #include, pkg@1.2');
});

test('no text leaves its code, and none passes the limit', () => {
  const text = fc.string({ unit: fc.constantFrom('`', '```', '\n', '\r', '~~~', 'a', ' ', '😀', '<!--') });
  fc.assert(
    fc.property(text, fc.nat(30), (each, limit) => {
      for (const [, fence, inside] of [
        /^(`+)\n([^]*)\n\1$/.exec(block(each)),
        /^(`+)(?!`)(.*[^`])\1$/.exec(code(each)),
      ])
        expect(inside).not.toContain(fence);
      const cut = fit(limit, [() => each]);
      expect([Buffer.byteLength(cut) <= limit, each.startsWith(cut)]).toEqual([true, true]);
    }),
    { seed: 7, numRuns: rounds(200) },
  );
});

test('each directory has a branch name of its own, that git takes', () => {
  const directories = [
    '',
    'top',
    'a/b',
    'a-b',
    'a--b',
    'a.b',
    'a b',
    'a/-b',
    'a-/b',
    'é',
    'è',
    '.a',
    'a.lock',
    'x'.repeat(300),
  ];
  const slugs = directories.map((each) => slugOf(`${each && `${each}/`}moz.yaml`));
  expect([new Set(slugs).size, slugs.filter((slug) => !/^\w[\w-]{0,200}$/.test(slug))]).toEqual([
    directories.length,
    [],
  ]);
});

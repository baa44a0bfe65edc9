import fc from 'fast-check';
import { formatMail } from '../../../lib/queue/store/mail.js';
import { read, write } from '../../support/files.js';
import { changing, creating, forkWith } from '../../support/forks.js';
import { describeWith, forge, git, output, rounds } from '../../support/programs.js';

const EXPORT = ['format-patch', '--keep-subject', '--no-stat', '--no-signature', '--zero-commit', '--stdout'];
const headersIn = (mails: string) => mails.split(/^diff --git a\/f\d+ [^]*?^\+x\n\n?/m).slice(0, -1);

const HOSTILE = [
  'From: Other <o@example.org>',
  'Subject: other',
  '---',
  '--- a/f\n+++ b/f\n@@ -1 +1 @@\n-0\n+1',
  '  --- a/f\n  +++ b/f\n  @@ -1 +1 @@\n  -0\n  +1',
  'diff --git a/f b/f\ndeleted file mode 100644',
  'Index: f\n1c1\n< 0\n---\n> 1',
  `From ${'1'.repeat(40)} Mon Sep 17 00:00:00 2001`,
  '[PATCH] x',
];

test('the first lines of a new patch are what git am and git format-patch give back', () => {
  const phrase = (words: string[], most: number) =>
    fc.array(fc.constantFrom(...words), { minLength: 1, maxLength: most, size: 'max' }).map((each) => each.join(' '));
  const mail = fc.record({
    subject: fc.oneof(
      phrase(['a', 'mend', 'the_thing', 'f(x)?', 'x'.repeat(33), 'y'.repeat(80)], 14),
      phrase(['a', 'café', '日本語', '😀', '=?', 'f(x)?', 'the_thing'], 20),
    ),
    body: fc
      .array(fc.constantFrom(...HOSTILE, '', '', 'Text.  ', '\tÜber', '# x'), { maxLength: 4 })
      .map((lines) => lines.join('\n')),
    author: fc.record({
      name: fc.oneof(
        phrase(['Ann', 'Doe, J', 'A "B" C', 'J. R', 'x(y)z'], 5),
        phrase(['Zoë', 'Doe, J', '李', 'a-b'], 5),
      ),
      email: fc.constantFrom('a@example.org', `${'long'.repeat(12)}@example.org`),
    }),
    date: fc.record({ seconds: fc.integer({ min: 1e9, max: 2e9 }), zone: fc.constantFrom('+0000', '-0730', '+1300') }),
  });
  const mails = fc.sample(mail, { seed: 1, numRuns: rounds(60) });
  const headers = mails.map((each) => formatMail(each));
  const { engine } = forkWith({ f: '0\n' });
  const input = headers.map((header, index) => header + creating(`f${index}`, 'x')).join('');
  output('git', ['am', '-q', '--keep-non-patch'], { cwd: engine, input });
  expect(headersIn(git(engine, ...EXPORT, `-${mails.length}`))).toEqual(headers);
  expect(git(engine, 'log', '--reverse', '--format=%an|%s', `-${mails.length}`)).toBe(
    mails.map(({ author, subject }) => `${author.name}|${subject}\n`).join(''),
  );
});

describeWith('patch')('an export to a series', () => {
  test('is taken by git am and GNU patch, whatever it says and though git knows nobody', () => {
    const fork = forkWith({ f: '0\n', g: '0\n' }, { series: '' });
    write(fork.engine, { g: '1\n' });
    write(fork.root, { nobody: '[user]\nuseConfigOnly = true\n' });
    const env = { GIT_CONFIG_GLOBAL: `${fork.root}/nobody` };
    expect(forge(fork.root, ['export', 'g', '-n', 'Café', '-d', HOSTILE.join('\n')], { env }).exitCode).toBe(0);
    output('patch', ['-p1', '-R', '--batch', '-i', '../patches/cafe.patch'], { cwd: fork.engine });
    expect(git(fork.engine, 'status', '--short')).toBe('');
    git(fork.engine, 'am', '-q', '../patches/cafe.patch');
    expect(git(fork.engine, 'show', '--name-only', '--format=%an %s')).toBe('forge Café\n\ng\n');
  });
});

test.each([
  [
    '# HG changeset patch\n# User A <a@b>\n# Date 1 0\n#      Thu\n# Parent  12\nBug 1 - Mend it\n\nMore\n\n',
    'Bug 1 - Mend it',
    'A <a@b>',
  ],
  ['# HG changeset patch\n# Parent 12\n\n', '', null],
  ['Origin: vendor\nDescription:\n Mend it\n .\n More\nAuthor: A <a@b>\nAuthor: B <b@b>\n', 'Mend it', 'A <a@b>'],
  ['# Description: Mend it\n# Author: A <a@b>\n', 'Mend it', 'A <a@b>'],
  ['# DP: Mend it\n\n', 'Mend it', null],
  ['net: mend it\n\nAuthor: A <a@b>\n', 'net: mend it', 'A <a@b>'],
  ['commit 1234567\nAuthor: A <a@b>\nDate:   today\n\n    Mend it\n\n    More\n\n', 'Mend it', 'A <a@b>'],
  ['From: B <b@b>\nSubject: [net][RFC PATCH v2 1/3] Mend\n it\n\nFrom: A <a@b>\n\nMore\n---\n', 'Mend it', 'A <a@b>'],
  ['From: =?ISO-8859-2?Q?=A3ucja?= <a@b>\nSubject: [ui] Mend it\n\n', '[ui] Mend it', 'Łucja <a@b>'],
  [Buffer.from('Author: Zoë <a@b>\nSubject: Mend it\n', 'latin1'), 'Mend it', 'Zoë <a@b>'],
  [' f | 2 +-\n 1 file changed, 1 insertion(+), 1 deletion(-)\n\n', '', null],
])('%j has its title and author', async (header, title, author) => {
  const bytes = Buffer.concat([Buffer.from(header), Buffer.from(changing('f', '0', '1'))]);
  const fork = forkWith({ f: '0\n' }, { series: 'x\n', x: bytes });
  write(fork.root, { engine: null });
  expect((await fork.json('patch', 'list')).patches).toMatchObject([{ title, author }]);
});

test('squash keeps the fields of the patches that it takes in', async () => {
  const patches = {
    series: 'x\ny\n',
    x: changing('f', '0', '1'),
    y: `Description: Y\nForwarded: no\n${changing('f', '1', '2')}`,
  };
  const fork = forkWith({ f: '0\n' }, patches);
  await fork.ok('patch', 'squash', 'x', 'y', '-y');
  expect(read(fork.root, 'patches/x')).toMatch(/^Y\n\nForwarded: no\n/);
});

import { applyPatch } from '../../../lib/diff/apply/patch.js';
import { parsePatch } from '../../../lib/diff/parse/patch.js';
import { SAVED_AS } from '../../support/files.js';

function apply(patch, files = { 'dir/f': 'a\nb\nc\n' }, options = {}) {
  const read = (path) => (path in files ? { mode: '100644', content: Buffer.from(files[path]) } : undefined);
  const outcome = applyPatch(parsePatch(Buffer.from(patch), options), { read });
  return Object.fromEntries([...outcome].map(([path, state]) => [path, state?.content.toString() ?? null]));
}

const HUNK = '@@ -1,3 +1,3 @@ heading\n a\n-b\n+é\n c\n';
const LABELS = '--- a/dir/f\n+++ b/dir/f\n';
const GIT = `diff --git a/dir/f b/dir/f\nindex 1234567..89abcde 100644\n${LABELS}${HUNK}`;
const MAIL = `From ${'1'.repeat(40)} Mon Sep 17 00:00:00 2001\nSubject: x\n\n`;
const moving = (verb) => `diff --git a/dir/f b/g\n${verb} from dir/f\n${verb} to g\n`;
const CHANGED = { 'dir/f': 'a\né\nc\n' };

test.each([
  ['git', GIT],
  ['git, without an index line', GIT.replace(/index.*\n/, '')],
  [
    'a mail',
    `From ${'1'.repeat(40)} Mon Sep 17 00:00:00 2001\nSubject: [PATCH 1/2] =?UTF-8?q?a?=\n folded\n\n--- not a header\ndiff --git is a command\n---\n dir/f | 2 +-\n\n${GIT}-- \n2.39.5\n\n`,
  ],
  [
    'plain, with dates',
    `diff -u old/dir/f new/dir/f\n--- old/dir/f\t2020-01-01 10:00:00.000 +0100\n+++ new/dir/f\t2020-01-02 10:00:00.000 +0100\n${HUNK}`,
  ],
  ['plain, with a space before each date', `--- a/dir/f 2020-01-01 10:00:00\n+++ b/dir/f 2020-01-02 10:00:00\n${HUNK}`],
  ['plain, from a backup', `--- a/dir/f.orig\n+++ b/dir/f\n${HUNK}`],
  ['plain, to a new copy', `--- a/dir/f\n+++ b/dir/f.new\n${HUNK}`],
  ['quilt', `Free text.\n\nIndex: x/dir/f\n${'='.repeat(67)}\n--- x.orig/dir/f\n+++ x/dir/f\n${HUNK}`],
  ["an IDE's", `diff --git a/dir/f b/dir/f\n--- a/dir/f\t(revision abc)\n+++ b/dir/f\t(date 123)\n${HUNK} `],
  [
    'a signed mail whose message looks like a diff',
    `${MAIL}Binary files x and y differ\n@@ -1 +1 @@\n${GIT}-----BEGIN PGP SIGNATURE-----\n`,
  ],
  ['with the last newline lost', GIT.slice(0, -1)],
  ['with doubled slashes and dots', `--- ./dir//f\n+++ ./dir/./f\n${HUNK}`],
])('%s', (_name, patch) => expect(apply(patch)).toEqual(CHANGED));

test.each(Object.keys(SAVED_AS))('saved as %s', (name) => expect(apply(SAVED_AS[name](GIT))).toEqual(CHANGED));

test.each([
  ['names without a directory', `--- f.orig\n+++ f\n${HUNK}`, { f: 'a\nb\nc\n' }, { f: 'a\né\nc\n' }],
  [
    'an empty context line that lost its space',
    `${LABELS}@@ -1,2 +1,2 @@\n\n-b\n+c\n`,
    { 'dir/f': '\nb\n' },
    { 'dir/f': '\nc\n' },
  ],
  [
    '1970 for a new file',
    '--- a/n\t1969-12-31 16:00:00.000000000 -0800\n+++ b/n\t2020-01-01\n@@ -0,0 +1 @@\n+x\n',
    {},
    { n: 'x\n' },
  ],
  [
    '1970 for a deleted file',
    '--- a/n\n+++ b/n\t1970-01-01 00:00:00 +0000\n@@ -1 +0,0 @@\n-x\n',
    { n: 'x\n' },
    { n: null },
  ],
  ['a new file that no header announces', '--- a/n\n+++ b/n\n@@ -0,0 +1 @@\n+x\n', {}, { n: 'x\n' }],
  [
    "FireForge's empty file",
    `diff --git a/n b/n\nnew file mode 100644\nindex 0000000000..e69de29bb2\n--- /dev/null\n+++ b/n\n\n${GIT}`,
    undefined,
    { n: '', ...CHANGED },
  ],
  ['a change, then a rename', GIT + moving('rename'), undefined, { 'dir/f': null, g: 'a\né\nc\n' }],
  ['a change and a copy', GIT + moving('copy'), undefined, { ...CHANGED, g: 'a\nb\nc\n' }],
  [
    'a change, and a copy in the next mail',
    MAIL + GIT + MAIL + moving('copy'),
    undefined,
    { ...CHANGED, g: 'a\né\nc\n' },
  ],
  ['one file twice', `${GIT}${LABELS}@@ -3 +3 @@\n-c\n+d\n`, undefined, { 'dir/f': 'a\né\nd\n' }],
  [
    'a swap',
    'diff --git a/x b/y\nrename from x\nrename to y\ndiff --git a/y b/x\nrename from y\nrename to x\n',
    { x: '1', y: '2' },
    { x: '2', y: '1' },
  ],
  ['a CRLF patch on a CRLF file', SAVED_AS.CRLF(GIT), { 'dir/f': 'a\r\nb\r\nc\r\n' }, { 'dir/f': 'a\r\né\r\nc\r\n' }],
  [
    'a CRLF patch on a file without a last newline',
    SAVED_AS.CRLF(`${LABELS}@@ -1 +1 @@\n-a\n\\ No newline\n+b\n\\ No newline\n`),
    { 'dir/f': 'a' },
    { 'dir/f': 'b' },
  ],
  ['a CR that is content', `${LABELS}@@ -1 +1 @@\n-a\n+a\r\n`, { 'dir/f': 'a\n' }, { 'dir/f': 'a\r\n' }],
])('%s', (_name, patch, files, expected) => expect(apply(patch, files)).toEqual(expected));

test.each([
  [0, 'dir/f'],
  [2, 'x/y/dir/f'],
])('-p%d', (strip, name) => {
  expect(apply(`--- ${name}\n+++ ${name}\n${HUNK}`, undefined, { strip })).toEqual(CHANGED);
});

test.each([
  ['', 1, 'no diff'],
  [GIT.slice(0, -3), 5, 'ends inside this hunk'],
  [`${GIT}+lost\n`, 10, 'past the end of the hunk'],
  [`${GIT} more\n+lost\n`, 11, 'past the end of the hunk'],
  [`${GIT}\n-lost\n`, 11, 'past the end of the hunk'],
  [GIT + HUNK.replace('-1,3', '-2,3').replace('+1,3', '+2,3'), 10, 'overlaps an earlier hunk'],
  [GIT.replace(' c\n', 'c\n'), 9, 'does not fit the hunk'],
  [`text\n${HUNK}`, 2, 'no --- and +++'],
  [`${MAIL}---\n${HUNK}${GIT}`, 5, 'no --- and +++'],
  [GIT.slice(0, GIT.indexOf('@@')), 1, 'no change follows'],
  ['diff --git a/n b/n\nnew file mode 100644\nindex 0000000..1234567\n', 1, 'no change follows'],
  [
    'diff --git a/dir/f b/dir/f\nindex 1..2 100644\nBinary files a/dir/f and b/dir/f differ\n',
    1,
    'no data for the binary file',
  ],
  [`Binary files a/x and b/x differ\n${GIT}`, 1, 'no data'],
  ['diff --git a/n b/n\nnew file mode 100644\nGIT binary patch\nliteral 99999999999\n', 4, 'over the limit'],
  ['diff --git a/s b/s\nindex 1..2 160000\n', 2, 'submodule'],
  ['diff --git "a/\\351" "b/\\351"\nnew file mode 100644\n', 1, 'not UTF-8'],
  [`Content-Transfer-Encoding: quoted-printable\n\n${GIT}`, 1, 'encoded'],
  [GIT.replace('-b', '-x'), 5, 'At line 2 it expects "x\\n", and the file has "b\\n"'],
  [GIT.replaceAll('dir/f', 'other'), 1, 'no file other'],
  ['--- /dev/null\n+++ b/dir/f\n@@ -0,0 +1 @@\n+x\n', 1, 'exists already'],
  ['diff --git a/dir/f b/dir/f\ndeleted file mode 100644\n', 1, 'lines that the patch does not know'],
])('%j is refused', (patch, line, message) => {
  expect(() => apply(patch)).toThrow(expect.objectContaining({ line, message: expect.stringContaining(message) }));
});

test.each([
  ['a\r\nb\r\nc\r\n', 'line ends differ'],
  ['a\né\nc\n', 'already has this change'],
])('a failure on %j has a hint', (content, hint) => {
  expect(() => apply(GIT, { 'dir/f': content })).toThrow(
    expect.objectContaining({ hint: expect.stringContaining(hint) }),
  );
});

test('a hunk may add more lines than a call can have arguments', () => {
  const lines = Array.from({ length: 200_000 }, (_, index) => `${index}\n`);
  const patch = `${LABELS}@@ -1,2 +1,${lines.length + 2} @@\n a\n+${lines.join('+')} b\n`;
  expect(apply(patch)['dir/f'] === `a\n${lines.join('')}b\nc\n`).toBe(true);
});

test.each([
  ['\r', 'CR alone'],
  ['\n\x1b[1m', 'colour codes'],
])('with lines parted by %j, the hint names the cause', (end, hint) => {
  expect(() => apply(GIT.replaceAll('\n', end))).toThrow(
    expect.objectContaining({ hint: expect.stringContaining(hint) }),
  );
});

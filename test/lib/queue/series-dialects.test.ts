// Patches as other tools write them, through the commands.
import { gzipSync } from 'node:zlib';
import { runCommand } from 'mach-forge/testing';
import { blobId } from '../../../lib/files/file-state.js';
import { withoutSkippedParts } from '../../../lib/queue/foreign/leniently.js';
import { compressedFor } from '../../../lib/queue/store/compression.js';
import { filesAffectedBy, outcomeOf, toPatch } from '../../../lib/queue/store/patch-file.js';
import { directoryWith, read, snapshot, write } from '../../support/files.js';
import { forkWith, numbered, withLines } from '../../support/forks.js';
import { commitAll, describeWith, output } from '../../support/programs.js';

const TEXT = numbered('', 20);
const FIVE = withLines(TEXT, { 5: 'five' });
const HUNK = '@@ -4,3 +4,3 @@\n 4\n-5\n+five\n 6\n';
const LABELS = '--- a/f\n+++ b/f\n';
const USUAL = LABELS + HUNK;
const NORMAL = 'Index: a/g\n5c5\n< 5\n---\n> five\n';
const CONTEXT = '*** a/f\n--- b/f\n***************\n*** 4,6 ****\n  4\n! 5\n  6\n--- 4,6 ----\n  4\n! five\n  6\n';
const INDENTED = USUAL.replaceAll('/f', '/g').replace(/^(?=.)/gm, '  ');
const TWO_NAMES = `diff --git a/f b/f.new\n--- a/f\n+++ b/f.new\n${HUNK}`;
const INSERTION = `${LABELS}@@ -5,0 +6 @@\n+new\n`;
const NO_DATA = 'diff --git a/b b/b\nnew file mode 100644\nBinary files /dev/null and b/b differ\n';
const BY_ID = `diff --git a/g b/g\ndeleted file mode 100644\nindex ${blobId(Buffer.from(TEXT))}..0000000\n`;
const MAIL = `From ${'1'.repeat(40)} Mon Sep 17 00:00:00 2001\nSubject: x\n\n`;
const BLOCKS = '0\n1\n2\n3\n4\na\nb\nc\nx\ny\nz\nq\nx\ny\nz\nr\n';
const UPSTREAM = { f: TEXT, g: TEXT };

/** The files that change, and the warnings. */
function apply(text, manner = {}, files = UPSTREAM, options = {}) {
  const warnings = [];
  const read = (name) => (name in files ? { mode: '100644', content: Buffer.from(files[name]) } : undefined);
  const warn = (line, message) => warnings.push(`${line}: ${message}`);
  const outcome = outcomeOf(toPatch({ name: 'x', ...manner }, Buffer.from(text)), { read }, { warn, ...options });
  return [
    Object.fromEntries([...outcome].map(([name, state]) => [name, state?.content.toString() ?? null])),
    ...warnings,
  ];
}
const GNU = { tool: 'patch' };

describe.each([
  ['an insertion with no context', INSERTION, { f: withLines(TEXT, { 5: '5\nnew' }) }],
  ['a change with no context', `${LABELS}@@ -5 +5 @@\n-5\n+five\n`, { f: FIVE }],
  [
    'an offset that is carried on',
    `${LABELS}@@ -2,3 +2,3 @@\n a\n-b\n+B\n c\n@@ -9,3 +9,3 @@\n x\n-y\n+Y\n z\n`,
    { f: BLOCKS.replace('b', 'B').replace('q\nx\ny', 'q\nx\nY') },
    { f: BLOCKS },
  ],
  ['two names', TWO_NAMES, { f: FIVE }],
  ['two names, of which the second exists', `diff --git a/e b/f\n--- a/e\n+++ b/f\n${HUNK}`, { f: FIVE }],
  ['a normal diff', USUAL + NORMAL, { f: FIVE, g: FIVE }],
  ['a context diff', CONTEXT, { f: FIVE }],
  ['older diffs straight below a message', MAIL + CONTEXT + MAIL + NORMAL, { f: FIVE, g: FIVE }],
  ["git's headers above quilt's", `diff --git a/f b/f\nindex 1..2\nIndex: x/f\n====\n${USUAL}`, { f: FIVE }],
  [
    'context that starts with its tab',
    `${LABELS}@@ -1,3 +1,3 @@\n\ta\n-b\n+B\n\tc\n`,
    { f: '\ta\nB\n\tc\n' },
    { f: '\ta\nb\n\tc\n' },
  ],
  [
    'blank context cut off',
    `${LABELS}@@ -1,4 +1,4 @@\n a\n-b\n+B\n c\n`,
    { f: 'a\nB\nc\n\nd\n' },
    { f: 'a\nb\nc\n\nd\n' },
  ],
  ['headers out of order', `diff --git a/f b/f\n${LABELS}index 1111111..2222222\n${HUNK}`, { f: FIVE }],
  ['a deletion by id', BY_ID, { g: null }],
  ['a date after the name', `--- a/f  2020-01-01 10:00\n+++ b/f  2020-01-02 10:00\n${HUNK}`, { f: FIVE }],
  ['a remark after the name', `--- a/f (old)\n+++ b/f (new)\n${HUNK}`, { f: FIVE }],
  ['creating a file that is there and empty', '--- /dev/null\n+++ b/n\n@@ -0,0 +1 @@\n+x\n', { n: 'x\n' }, { n: '' }],
])('%s', (_name, text, changed, more = {}) => {
  test('in a series', () => expect(apply(text, GNU, { ...UPSTREAM, ...more })).toEqual([changed]));

  test('as a single file', async () => {
    const [tree, cwd] = [directoryWith({ ...UPSTREAM, ...more }), directoryWith({ x: text })];
    expect(await runCommand(['patch', 'apply', '--path', tree, '--patches', 'x'], { cwd })).toMatchObject({
      exitCode: 0,
    });
    const left = Object.entries({ ...UPSTREAM, ...more, ...changed }).filter(([, content]) => content !== null);
    expect(snapshot(tree)).toEqual(snapshot(directoryWith(Object.fromEntries(left))));
  });
});

test.each([
  [INSERTION, { f: `${TEXT}new\n` }, 'different places in f. forge does as git does'],
  [TWO_NAMES, { f: null, 'f.new': FIVE }, 'git renames f to f.new'],
  [USUAL + INDENTED, { f: FIVE }, '10: this indented diff is not applied'],
  [`Only in a: x\n${USUAL}Only in b: y\n`, { f: FIVE }, '1: "Only in a: x" tells of .* 2 such lines'],
  [`--- a/g\n+++ b/g\n${USUAL}`, { f: FIVE }, '1: no hunk follows'],
])("git's rules hold for %j, with a warning", (text, changed, warning) => {
  expect(apply(text)).toEqual([changed, expect.stringMatching(warning)]);
});

test.each([
  [USUAL + NO_DATA, { f: FIVE }, '8: .*binary file b, which is skipped'],
  [`Binary files a/x and b/x differ\n${USUAL}`, { f: FIVE }, '1: .*skipped'],
  ['diff --git a/f b/e\nrename from f\nrename to e\nBinary files a/f and b/e differ\n', { f: null, e: TEXT }, 'stays'],
  [`diff --git a/g b/g\nindex 1..2\ndiff --git a/f b/f\n${USUAL}`, { f: FIVE }, '1: .*no lines for g'],
  [`Like this:\n@@ -1 +1 @@\n-a\n+b\n${USUAL}`, { f: FIVE }, '2: .*is not applied'],
  [`Content-Transfer-Encoding: quoted-printable\n\n${USUAL}`, { f: FIVE }, '1: .*encoded'],
])('a series takes %j, with a warning', (text, changed, warning) => {
  expect(apply(text, GNU)).toEqual([changed, expect.stringMatching(warning)]);
});

test.each([
  [`${USUAL}Index: a/g\n5c\nfive\n.\n`, ':9: this is an ed script'],
  [`${USUAL}diff a/g b/g\n5c5\n< 5\n---\n> five\n`, ':9: this hunk has no Index: line'],
  [`${USUAL}\n@@ -9 +9 @@\n-9\n+x\n`, ':8: GNU patch stops at this line'],
  [`${USUAL}@@ @@\n-9\n+x\n`, ':8: this hunk header cannot be read'],
  [`diff --git a/g b/g\nold mode 100644\nnew mode 100755\nIndex: a/f\n${USUAL}`, ':1: these headers run into'],
  [`*** a/g\n--- b/g\n***************\n*** 4,6 ****\n  4\n- 5\n  6\n--- 4,5 ----\n${USUAL}`, ':9: GNU patch misreads'],
  [`diff --git a/f b/e\ncopy from f\ncopy to e\ndiff --git a/e b/f\n--- a/e\n+++ b/f\n${HUNK}`, 'may be for e or f'],
  [`${CONTEXT}+ lost\n`, ':12: this line is past the end'],
  [`${NORMAL}> lost\n`, ':6: this line is past the end'],
  [CONTEXT.replace('4,6 *', '4,7 *'), ':3: this hunk does not have the lines'],
  [`${LABELS}@@ -9 +9 @@\n-9\n+x\n${HUNK}`, /:6: hunk 2 of 2[^]*above the hunk before/],
  [BY_ID.replace(/index \w{4}/, 'index 0123'), 'lines that the patch does not know'],
  [`--- a/../f\n+++ b/.git/f\n${HUNK}`, 'leads into .git'],
  ['--- a/x/n\n+++ b/y/n\n@@ -0,0 +1 @@\n+x\n', 'may create x/n or y/n'],
])('a series refuses %j', (text, message) => expect(() => apply(text, GNU)).toThrow(message));

test('in a series, a rename goes by the names that have the prefix', () => {
  expect(apply('diff --git a/f b/e\nrename from x\nrename to y\n', GNU)).toEqual([{ f: null, e: TEXT }]);
});

test('fuzz does not put a change beside itself', () => {
  const text = `${LABELS}@@ -4,2 +4,3 @@\n 4\n+new\n 5\n`;
  expect(() => apply(text, { ...GNU, fuzz: 2 }, apply(text, GNU)[0])).toThrow(
    expect.objectContaining({ hint: expect.stringContaining('already has') }),
  );
});

test("with no tool named, a new file's lines do not go above those of one that is there", () => {
  expect(() => apply(`${LABELS}@@ -0,0 +1 @@\n+x\n`, {}, UPSTREAM, { prefersGnu: true })).toThrow('does not apply');
});

test('a patch can lose the parts that are skipped', () => {
  const patch = toPatch({ name: 'x', ...GNU }, Buffer.from(`${NO_DATA}${USUAL}Binary files x and y differ\n`));
  expect(withoutSkippedParts(patch).bytes.toString()).toBe(USUAL);
});

test('a deletion without lines cannot be reversed', () => {
  expect(() => apply(BY_ID, { reverse: true }, {})).toThrow('cannot be reversed');
});

test("a diff that a mail quotes is text to git, and no tool's patch loses an indented one", () => {
  const mail = `${MAIL}${INDENTED}5c5\n< 5\n---\n> five\n---\n${USUAL}`;
  expect(apply(mail, {}, UPSTREAM, { prefersGnu: true })).toEqual([{ f: FIVE }]);
  expect(() => apply(USUAL + INDENTED, {}, UPSTREAM, { prefersGnu: true })).toThrow(':10: this indented diff');
});

test('the file is chosen below the prefix, among the names that are safe', () => {
  const patch = toPatch(
    { name: 'x', ...GNU, prefix: 'p' },
    Buffer.from(`--- a/e\n+++ b/long\n${HUNK}--- a/../g\n+++ b/g\n${HUNK}`),
  );
  const read = (name) =>
    !['p/long', 'p/g'].includes(name) ? undefined : { mode: '100644', content: Buffer.from(TEXT) };
  expect([[...outcomeOf(patch, { read }).keys()], filesAffectedBy(patch)]).toEqual([
    ['p/long', 'p/g'],
    ['p/g', 'p/long'],
  ]);
});

describeWith('patch')('a series in every dialect', () => {
  const NAMES = ['context', 'normal', 'indented', 'names', 'kept', 'cut'];
  const text = [
    `Why.\n\n${CONTEXT.replaceAll('/f', '/context')}`,
    NORMAL.replace('/g', '/normal'),
    NO_DATA,
    `diff --git a/x b/names\n--- a/x\n+++ b/names\n${HUNK}`,
    INDENTED.replaceAll('/g', '/indented'),
    CONTEXT.replaceAll('/f', '/kept'),
    '--- a/cut\n+++ b/cut\n@@ -4,4 +4,4 @@\n 4\n-5\n+five\n 6\n',
  ].join('');
  const treeOf = (content) => Object.fromEntries(NAMES.map((name) => [name, content]));
  const base = withLines(TEXT, { 7: '\n7' });
  const byGnuPatch = (fork, files) => {
    const cwd = directoryWith({ '.keep': '', ...files });
    output('patch', ['-p1', '-E', '-F0', '-t', '-N', '--no-backup-if-mismatch', '-i', `${fork.root}/patches/x.patch`], {
      cwd,
    });
    return snapshot(cwd);
  };
  const imported = async () => {
    const fork = forkWith(treeOf(base), { series: 'x.patch\n', 'x.patch': text });
    expect((await fork.ok('import')).stderr).toContain('binary file b, which is skipped');
    expect(snapshot(fork.engine)).toEqual(byGnuPatch(fork, treeOf(base)));
    return fork;
  };

  test('re-export replaces the parts that changed, and keeps the others', async () => {
    const fork = await imported();
    for (const name of NAMES.slice(0, 4)) fork.edit(name, { five: 'V' });
    await fork.ok('re-export', '--all');
    expect(snapshot(fork.engine)).toEqual(byGnuPatch(fork, treeOf(base)));
    expect(fork.patch(0)).toMatch(/^Why.\n\n/);
    for (const part of [NO_DATA, CONTEXT.replaceAll('/f', '/kept')]) expect(fork.patch(0)).toContain(part);
  });

  test('rebase carries each part over', async () => {
    const fork = await imported();
    const [wanted, moved] = [
      read(fork.engine, 'kept'),
      (content) => `0\n${withLines(content, { 3: '', 4: 'three\n4' })}`,
    ];
    await fork.ok('reset', '--yes');
    const next = { ...treeOf(moved(base)), cut: moved(base).replace('6\n\n', '6\n') };
    commitAll(write(fork.engine, next));
    write(fork.root, { 'forge.json': read(fork.root, 'forge.json').replace('1.0', '2.0') });
    await fork.ok('rebase');
    expect([read(fork.engine, 'normal'), snapshot(fork.engine)]).toEqual([moved(wanted), byGnuPatch(fork, next)]);
  });
});

describeWith('gzip', 'bzip2', 'xz', 'zstd').each([
  ['gz', 'gzip'],
  ['bz2', 'bzip2'],
  ['xz', 'xz'],
  ['zst', 'zstd'],
])('a patch in a .%s', (suffix, program) => {
  const by = (args, input) => output(program, args, { input, encoding: 'buffer' });
  const packed = () => by(['-c'], Buffer.from(USUAL));

  test('is read, and written so that its program reads it', () => {
    expect(toPatch({ name: 'x' }, packed()).bytes.toString()).toBe(USUAL);
    expect(by(['-dc'], compressedFor(`x.${suffix}`, Buffer.from(USUAL))).toString()).toBe(USUAL);
  });

  test('is refused when it is damaged', () => {
    expect(toPatch({ name: 'x' }, packed().subarray(0, -9)).fault.message).toContain(
      'x:1: the patch cannot be decompressed',
    );
  });

  if (suffix === 'gz' || suffix === 'zst')
    test('is given up at the limit, though it holds 16 GiB', () => {
      const bomb = Buffer.concat(Array(2048).fill(by(['-c'], Buffer.alloc(8 << 20))));
      expect(toPatch({ name: 'x' }, bomb).fault.message).toContain('over the limit of 256 MiB');
    });
});

test('a series may list a compressed patch', async () => {
  const fork = forkWith(UPSTREAM, { series: 'x.patch.gz\n', 'x.patch.gz': gzipSync(USUAL) });
  await fork.ok('import');
  expect(read(fork.engine, 'f')).toBe(FIVE);
});

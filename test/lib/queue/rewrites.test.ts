// What must outlive the rewriting of a patch: each mail's own change, text hunks, and limits to variants.
import { rewrittenText } from '../../../lib/diff/rewrite.js';
import { toPatch } from '../../../lib/queue/store/patch-file.js';
import { directoryWith, read, snapshot, write } from '../../support/files.js';
import { changing, copyOf, creating, failing, forkWith, numbered, withLines } from '../../support/forks.js';
import { git } from '../../support/programs.js';

const F = numbered('f');

describe('a patch of two mails', () => {
  /** A changes f5, and B makes these changes. */
  async function mailed(second = { f20: 'B' }, name = 'f') {
    const fork = forkWith({ f: F, e: 'e\n' });
    const work = copyOf(fork.engine);
    const commit = (author: string) => git(work, 'commit', '-qam', `By ${author}`, '--author', `${author} <x@x>`);
    write(work, { f: withLines(F, { f5: 'A' }) });
    commit('A');
    if (name !== 'f') git(work, 'mv', 'f', name);
    write(work, { [name]: withLines(read(work, name), second) });
    commit('B');
    write(fork.root, {
      'patches/.patches': 'm.patch\n',
      'patches/m.patch': `${git(work, 'format-patch', '--stdout', '-2')}\n`,
    });
    await fork.ok('import');
    /** The authors and changed lines of the commits that `git am` makes. */
    const commits = () => {
      git(work, 'reset', '-q', '--hard', 'HEAD~2');
      const base = git(work, 'rev-parse', 'HEAD').trim();
      git(work, 'am', `${fork.root}/patches/m.patch`);
      expect(snapshot(work)).toEqual(snapshot(fork.engine));
      const log = git(work, 'log', '-p', '-M', '--reverse', '--format=%an:', `${base}..`);
      return log.match(/^(\w:|[-+]\w+)$/gm).join(' ');
    };
    return { ...fork, commits };
  }

  test.each([
    [{ A: 'AA' }, 'A: -f5 +AA B: -f20 +B'],
    [{ B: 'BB' }, 'A: -f5 +A B: -f20 +BB'],
    [{ f12: 'new' }, 'A: -f5 +A B: -f12 +new -f20 +B'],
    [{ A: 'f5' }, 'B: -f20 +B'],
    [{ B: 'f20' }, 'A: -f5 +A'],
  ])('keeps each change in its mail after the edit %j', async (lines, expected) => {
    const { ok, edit, commits } = await mailed();
    edit('f', lines);
    const { stderr } = await ok('re-export', '--all');
    expect(commits()).toBe(expected);
    expect(/loses the mail/.test(stderr)).toBe(!/A:.*B:/.test(expected));
  });

  test('also when the second renames the file, and a new file goes to the last', async () => {
    const { ok, edit, commits } = await mailed({ f20: 'B' }, 'g');
    edit('g', { A: 'AA' });
    edit('e', { e: 'E' });
    await ok('re-export', 'm', '--files', 'e,f,g');
    expect(commits()).toBe('A: -f5 +AA B: -e +E -f20 +B');
  });

  test('says so where upstream has left no way to tell them apart', () => {
    const mail = (author: string, from: string, to: string) =>
      `From ${'0'.repeat(40)} Mon Sep 17 00:00:00 2001\nFrom: ${author} <x@x>\nSubject: S\n\n---\n${changing('f', from, to)}\n`;
    const patch = toPatch({ name: 'm.patch' }, Buffer.from(mail('A', '1', '2') + mail('B', '2', '3')));
    const [before, after] = ['up\n', 'ours\n'].map((text) => ({ mode: '100644', content: Buffer.from(text) }));
    const remarks = [];
    const text = rewrittenText(patch, [{ from: 'f', to: 'f', before, after }], { read: () => before }, true, remarks);
    expect(remarks).toEqual([expect.stringMatching(/by A .* in a later mail/), expect.stringMatching(/^loses/)]);
    const work = forkWith({ f: 'up\n' }).engine;
    git(work, 'am', `${directoryWith({ m: text })}/m`);
    expect([read(work, 'f'), String(text)]).toEqual(['ours\n', expect.stringMatching(/This includes .* by A /)]);
  });
});

test('a text hunk with NUL bytes stays one in a series', async () => {
  const { ok, edit, patch } = forkWith(
    { f: '1\n' },
    { series: 'a.patch\nb.patch\n', 'a.patch': changing('f', '1', '2'), 'b.patch': creating('bin', 'a\0b') },
  );
  await ok('import');
  edit('bin', { 'a\0b': 'a\0c' });
  await ok('re-export', 'b');
  expect(patch(1)).toContain('\n+a\0c\n');
  await ok('patch', 'squash', 'a.patch', 'b.patch', '-y');
  expect(patch(0)).toContain('\n+a\0c\n');
});

test.each([
  ['with its note', true],
  ['with no note', false],
])('from-branch refuses a squash that would lift a limit, %s, and takes a drop', async (_how, hasNote) => {
  const { ok, run, root, engine, names } = forkWith(
    { f: '1\n', g: '1\n' },
    {
      series: 'all.patch\nlin.patch # only: linux\n',
      'all.patch': changing('f', '1', '2'),
      'lin.patch': changing('g', '1', '2'),
    },
  );
  await ok('patch', 'variant', 'linux');
  await ok('patch', 'to-branch');
  const work = `${directoryWith()}/w`;
  git(engine, 'worktree', 'add', '-q', work, 'forge-patches');
  const [first, note] = [git(work, 'rev-parse', 'HEAD~').trim(), git(work, 'notes', '--ref=forge', 'show')];
  git(work, 'reset', '-q', '--soft', first);
  if (hasNote) write(work, { g: 'other\n' });
  git(work, 'commit', '-qa', '--amend', '--no-edit');
  if (hasNote) git(work, 'notes', '--ref=forge', 'append', '-m', note);
  const before = snapshot(`${root}/patches`);
  expect(await run('patch', 'from-branch', '-y')).toMatchObject(failing(expect.any(Number), /different folders/));
  expect(snapshot(`${root}/patches`)).toEqual(before);
  git(work, 'reset', '-q', '--hard', first);
  await ok('patch', 'from-branch', '-y');
  expect(names()).toEqual(['all.patch']);
});

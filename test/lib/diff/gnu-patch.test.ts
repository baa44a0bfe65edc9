// Under the rules of GNU patch, a patch gives the tree that the program gives, or is refused as it is there.
import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { outcomeOf, PatchFailure, toPatch } from '../../../lib/queue/store/patch-file.js';
import { directoryWith, write } from '../../support/files.js';
import { describeWith, rounds, run } from '../../support/programs.js';

// Few distinct lines, so that a hunk often fits in several places.
const LINES = ['a', 'a', 'a', 'a', 'b', 'b', 'b', 'c', '', '', '\tt', 'x  y', '-- z', 'caf\xe9'];
const NAMES = ['f', 'g', 'f.c', 'f.orig', 'd/f', 'd/g.new', 'lib/f', 'd/e/f'];
const DATES = ['', '', '\t2020-01-02 10:00:00.000000000 +0100', '  2020-01-02 10:00', ' (working copy)', '\t(old)'];
const EPOCHS = ['\t1970-01-01 00:00:00.000000000 +0000', '\tThu Jan  1 01:00:00 1970'];
const ID = 'index 1234567..89abcde\n';
const MAIL = `From ${'1'.repeat(40)} Mon Sep 17 00:00:00 2001\nSubject: x\n\n`;
const PREAMBLES = ['', '', 'Description: why\n .\n more\n---\n', `${MAIL}Like\n@@ -1 +1 @@\n-a\n+b\n---\n f | 1 +\n\n`];
const latin1 = (text: string) => Buffer.from(text, 'latin1');

function diceFrom(seed: number) {
  const below = (limit: number) => Math.floor(((seed = (seed * 48271) % 2147483647) / 2147483647) * limit);
  const pick = (list) => list[below(list.length)];
  const lines = (most: number) => Array.from({ length: below(most + 1) }, () => `${pick(LINES)}\n`);
  const edited = (text: string, times: number, most = 2) => {
    const all = text.match(/.*\n|.+/g) ?? [];
    for (; times > 0; times--) all.splice(below(all.length + 1), below(most + 1), ...lines(most));
    return all.join('');
  };
  return { below, pick, lines, edited, oneIn: (count: number) => below(count) === 0 };
}

function hunksBetween(scratch: string, before: string, after: string, options: string[]) {
  write(scratch, { old: latin1(before), new: latin1(after) });
  const { stdout } = run('diff', [...options, 'old', 'new'], {
    cwd: scratch,
    encoding: 'latin1',
    env: { LC_ALL: 'C' },
  });
  return stdout.replace(/^(---|\*\*\*) old.*\n.*\n/, '');
}

/** One file's part. `wanted` has the files as the parts so far leave them. */
function partFor({ below, pick, lines, edited, oneIn }, scratch: string, wanted: Map<string, string>) {
  const name = pick([...wanted.keys(), ...wanted.keys(), pick(NAMES)]);
  const before = wanted.get(name);
  let after = before === undefined ? lines(4).join('') : oneIn(10) ? '' : edited(before, 1 + below(4));
  if (oneIn(10)) after = after.replace(/\n$/, '');
  const dialect = pick(['git', 'git', 'git', 'unified', 'unified', 'unified', 'context', 'context', 'normal']);
  const context = pick([0, 1, 1, 2, 3, 3]);
  const options = dialect === 'normal' ? [] : dialect === 'context' ? [`-C${context || 1}`] : [`-U${context}`];
  let hunks = hunksBetween(scratch, before ?? '', after, options);
  const verb = dialect === 'git' && before && after && oneIn(4) ? pick(['rename', 'copy']) : undefined;
  if (hunks === '') return '';
  if (verb) {
    const target = `moved${wanted.size}${below(1000)}`;
    if (verb === 'rename') wanted.delete(name);
    wanted.set(target, after);
    const move = `${verb} from ${pick([name, 'stale'])}\n${verb} to ${target}\n`;
    return `diff --git a/${name} b/${target}\n${move}${ID}--- a/${name}\n+++ b/${target}\n${hunks}`;
  }
  if (after === '') wanted.delete(name);
  else wanted.set(name, after);
  if (dialect === 'normal') return `Index: a/${name}\n${pick(['', '=====\ndiff -r1.1 f\n'])}${hunks}`;

  if (dialect !== 'context' && oneIn(12))
    hunks = hunks
      .split(/^(?=@@ -)/m)
      .reverse()
      .join('');
  if (dialect !== 'context' && oneIn(6)) hunks = hunks.replace(/^ (?=[\t\n])/gm, '');
  if (dialect !== 'context' && oneIn(8)) hunks = hunks.replace(/(?<=^@@ -)[1-9]\d*/gm, (start) => +start + below(4));
  const names = [name, name];
  if (oneIn(3)) names[below(2)] = pick(NAMES);
  const [old, next] = [before === undefined, after === ''].map((isAbsent, side) => {
    const label = `${'ab'[side]}/${names[side]}`;
    return isAbsent ? pick(['/dev/null', label, label + pick(EPOCHS)]) : label + pick([...DATES, EPOCHS[0]]);
  });
  const index = oneIn(4) ? `Index: x/${pick(NAMES)}\n${'='.repeat(67)}\n` : '';
  if (dialect === 'context') return `${index}*** ${old}\n--- ${next}\n${hunks}`;
  const labels = `--- ${old}\n+++ ${next}\n`;
  if (dialect === 'unified') return index + labels + hunks;
  const creation = before === undefined ? `new file mode ${pick(['100644', '100755'])}\n` : undefined;
  const modes = creation ?? (after && oneIn(4) ? 'old mode 100644\nnew mode 100755\n' : '');
  const rest = pick([modes + ID + labels, modes + ID + labels, labels + ID + modes, ID + modes + labels]);
  return `${oneIn(8) ? `-- \n2.39\n\n${MAIL}---\n` : ''}diff --git a/${names[0]} b/${names[1]}\n${rest}${hunks}`;
}

function caseFor(seed: number, scratch: string) {
  const dice = diceFrom(seed);
  const { below, pick, lines, edited, oneIn } = dice;
  const base = new Map<string, string>();
  for (let count = 1 + below(3); count > 0; count--) {
    const block = lines(8).join('');
    const text = oneIn(15) ? '' : lines(12).join('') + block + lines(3).join('') + block + lines(12).join('');
    base.set(pick(NAMES), oneIn(10) ? text.replace(/\n$/, '') : text);
  }
  const wanted = new Map(base);
  const parts = Array.from({ length: pick([1, 1, 2, 3]) }, () => {
    const part = partFor(dice, scratch, wanted);
    return oneIn(10) ? part.replace(/^(?=.|\n)/gm, pick([' ', '  ', '\t', 'X'])) : part;
  });
  let text = pick(PREAMBLES) + parts.join(oneIn(10) ? 'Only in a: z\n' : '');
  if (oneIn(4)) text = text.replace(/\n( ?\n)+$/, '\n');
  if (oneIn(12)) text = text.replaceAll('\n', '\r\n');
  const manner = { fuzz: pick([0, 0, 1, 2, 3]), ignoreWhitespace: oneIn(6), reverse: oneIn(8) };
  const drifted = (content: string) => {
    const moved = oneIn(2) ? lines(6).join('') + content : content;
    const changed = content && oneIn(2) ? edited(moved, 1 + below(2), 3) : content;
    return manner.ignoreWhitespace
      ? changed.replace(/[ \t]+/g, pick([' ', '\t ', ''])).replace('b\n', 'b \n')
      : changed;
  };
  const files = new Map([...(manner.reverse ? wanted : base)].map(([name, content]) => [name, drifted(content)]));
  return { seed, text, manner: { ...manner, removeEmpty: seed % 2 === 0 }, files };
}

/** Each file as its mode and content. */
function byGnuPatch({ text, manner, files }, scratch: string) {
  const cwd = write(
    fs.mkdtempSync(`${scratch}/`),
    Object.fromEntries([...files].map(([name, each]) => [name, latin1(each)])),
  );
  const flags = [`-F${manner.fuzz}`, manner.ignoreWhitespace ? '-l' : [], manner.reverse ? '-R' : []].flat();
  const args = [
    '-p1',
    ...(manner.removeEmpty ? ['-E'] : []),
    '-N',
    '-t',
    '--no-backup-if-mismatch',
    '--reject-file=-',
    ...flags,
  ];
  const { exitCode, stdout, stderr } = run('patch', args, { cwd, input: latin1(text), env: { LC_ALL: 'C' } });
  const tree = {};
  for (const name of fs.readdirSync(cwd, { recursive: true })) {
    const [file, stats] = [path.join(cwd, name), fs.statSync(path.join(cwd, name))];
    if (stats.isFile()) tree[name] = `${stats.mode & 0o100 ? 100755 : 100644} ${fs.readFileSync(file, 'latin1')}`;
  }
  fs.rmSync(cwd, { recursive: true });
  return { tree: exitCode === 0 ? tree : undefined, said: stdout + stderr };
}

function byForge({ text, manner, files }) {
  const states = new Map([...files].map(([name, content]) => [name, { mode: '100644', content: latin1(content) }]));
  const hasDirectory = (folder: string) => [...files.keys()].some((name) => name.startsWith(`${folder}/`));
  try {
    const patch = toPatch({ name: 'x', tool: 'patch', mayBeEmpty: true, ...manner }, latin1(text));
    const outcome = outcomeOf(patch, { read: (name) => states.get(name), hasDirectory });
    const left = [...new Map([...states, ...outcome])].filter(([, state]) => state);
    return {
      tree: Object.fromEntries(
        left.map(([name, { mode, content }]) => [name, `${mode} ${content.toString('latin1')}`]),
      ),
    };
  } catch (error) {
    if (!(error instanceof PatchFailure)) throw error;
    return { said: error.message };
  }
}

describeWith('patch', 'diff')('beside GNU patch', () => {
  test(
    'the tree is the same, and the two refuse nearly the same patches',
    () => {
      const scratch = directoryWith();
      const seeds = fc.sample(fc.noBias(fc.integer({ min: 1, max: 2 ** 31 - 2 })), { seed: 17, numRuns: rounds(250) });
      // Longer runs have found these.
      seeds.push(221427499, 486331919, 1905560530);
      const seen = { same: 0, bothRefuse: 0, onlyWeRefuse: 0, onlyItRefuses: 0 };
      for (const seed of seeds) {
        const trial = caseFor(seed, scratch);
        const [theirs, ours] = [byGnuPatch(trial, scratch), byForge(trial)];
        if (theirs.tree && ours.tree) expect({ ...trial, tree: ours.tree }).toEqual({ ...trial, tree: theirs.tree });
        if (!ours.tree) seen[theirs.tree ? 'onlyWeRefuse' : 'bothRefuse']++;
        else if (theirs.tree) seen.same++;
        // It also misses files that are there: after `Index:` with CRLF, or when the same patch has just made them.
        else if (theirs.said.includes('FAILED')) seen.onlyItRefuses++;
      }
      expect(Math.min(seen.same, seen.bothRefuse)).toBeGreaterThan(seeds.length / 5);
      expect(Math.max(seen.onlyWeRefuse, seen.onlyItRefuses)).toBeLessThan(seeds.length / 50);
    },
    rounds(60_000),
  );
});

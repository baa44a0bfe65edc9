import fc from 'fast-check';
import { emptyTally } from '../../../lib/diff/apply/hunks.js';
import { applyPatch } from '../../../lib/diff/apply/patch.js';
import { diffLines } from '../../../lib/diff/line-diff.js';
import { LineIndex } from '../../../lib/diff/line-index.js';
import { makeDiff } from '../../../lib/diff/make.js';
import { mergeLines } from '../../../lib/merge/lines.js';
import { PatchError, toLines } from '../../../lib/diff/model.js';
import { parsePatch } from '../../../lib/diff/parse/patch.js';
import { directoryWith, read } from '../../support/files.js';
import { describeWith, rounds, run } from '../../support/programs.js';

const SIDES = { current: 'current', base: 'base', incoming: 'incoming' };
const BASE = Array.from({ length: 30 }, (_, index) => `line ${index}\n`);
const edits = fc.array(fc.noBias(fc.tuple(fc.nat(29), fc.nat(2), fc.nat(2))), { minLength: 1, maxLength: 4 });
const edited = (name, splices) =>
  splices.reduce(
    (lines, [at, removed, added], number) =>
      lines.toSpliced(at, removed, ...Array.from({ length: added }, (_, index) => `${name} ${number}.${index}\n`)),
    BASE,
  );
const pairs = (amount) =>
  fc
    .sample(fc.tuple(edits, edits), { seed: 5, numRuns: rounds(amount) })
    .map(([a, b]) => [edited('incoming', a), edited('current', b)]);
const plain = (lines) => ({ mode: '100644', content: Buffer.from(lines.join('')) });

test('the edits turn one text into the other, and never touch', () => {
  const text = fc.array(fc.constantFrom('a\n', 'b\n', '\n', '}\n', ' c\n', 'd\n', 'e\n'), {
    maxLength: 40,
    size: 'max',
  });
  const property = fc.property(text, text, (old, next) => {
    const found = diffLines(old, next);
    expect(
      found.reduceRight(
        (lines, edit) =>
          lines.toSpliced(edit.oldStart, edit.oldEnd - edit.oldStart, ...next.slice(edit.newStart, edit.newEnd)),
        old,
      ),
    ).toEqual(next);
    expect(found.filter((edit, index) => index > 0 && edit.oldStart <= found[index - 1].oldEnd)).toEqual([]);
  });
  fc.assert(property, { seed: 1, numRuns: rounds(2000) });
});

test('the line index finds the lines that splitting finds, in any order', () => {
  const bytes = fc.array(fc.constantFrom(0x0a, 0x8a, 0x0b, 0, 0xff, 0x61, 0x61, 0x61), {
    maxLength: 3000,
    size: 'max',
  });
  const property = fc.property(bytes, fc.array(fc.nat(), { minLength: 20 }), (numbers, picks) => {
    const content = Buffer.from([0, ...numbers]).subarray(1);
    const [index, lines] = [new LineIndex(content), toLines(content)];
    const chosen = picks.map((pick) => pick % (lines.length + 1));
    expect([index.length, chosen.map((line) => index.text(line, line + 1))]).toEqual([
      lines.length,
      chosen.map((line) => lines[line] ?? ''),
    ]);
  });
  fc.assert(property, { seed: 1, numRuns: rounds(200) });
});

test('without fuzz, a merge is what git merge-file gives wherever that has no conflict', () => {
  const cases = pairs(200).map(([incoming, current]) => ({ base: BASE, incoming, current }));
  // git merges them all as one file, in which no two cases have a line in common or come near each other.
  const GAP = 'gap\n'.repeat(5);
  const joined = (side) => cases.map((each, index) => each[side].map((line) => `${index}:${line}`).join('')).join(GAP);
  const cwd = directoryWith({ base: joined('base'), incoming: joined('incoming'), current: joined('current') });
  const { stdout } = run('git', ['merge-file', '-p', 'current', 'base', 'incoming'], { cwd });
  const results = stdout.replace(/^\d+:/gm, '').split(GAP);
  const outcomes = cases.map((texts, index) => {
    const isClean = !results[index].includes('<<<<<<<');
    const ours = mergeLines(texts, { sides: SIDES });
    if (isClean) expect([ours.conflicts, ours.lines.join('')]).toEqual([0, results[index]]);
    return isClean;
  });
  expect([results.length, new Set(outcomes).size]).toEqual([cases.length, 2]);
});

test('with fuzz, a merge without conflicts has each new line once, in order, and no removed one', () => {
  let fuzzy = 0;
  for (const [incoming, current] of pairs(3000)) {
    const { lines, conflicts, fuzz } = mergeLines({ base: BASE, incoming, current }, { sides: SIDES, maxFuzz: 3 });
    const survives = (other) => (line) => !BASE.includes(line) || other.includes(line);
    if (conflicts > 0) continue;
    if (fuzz > 0) fuzzy++;
    expect([
      lines.filter((line) => !line.startsWith('current')),
      lines.filter((line) => !line.startsWith('incoming')),
    ]).toEqual([incoming.filter(survives(current)), current.filter(survives(incoming))]);
  }
  expect(fuzzy).toBeGreaterThan(100);
});

describeWith('patch')('fuzz', () => {
  test('places hunks where GNU patch does, with its factor', () => {
    const cases = pairs(200).filter(([lines]) => lines.join('') !== BASE.join(''));
    const cwd = directoryWith(Object.fromEntries(cases.map(([, current], index) => [index, current.join('')])));
    const diffs = cases.map(([incoming], index) => makeDiff(String(index), plain(BASE), plain(incoming)));
    const options = { cwd, input: Buffer.concat(diffs), env: { LC_ALL: 'C' } };
    const { stdout } = run('patch', ['-p1', '--force', '--no-backup-if-mismatch', '--reject-file=-'], options);
    const reports = stdout.split(/^(?=patching file)/m);
    const factors = new Set();
    for (const [index, [, current]] of cases.entries()) {
      const hasFailed = reports[index].includes('FAILED');
      const fuzz = Math.max(0, ...[...reports[index].matchAll(/with fuzz (\d)/g)].map(([, factor]) => Number(factor)));
      const tally = emptyTally();
      const ours = () =>
        applyPatch(parsePatch(diffs[index]), { read: () => plain(current) }, { maxFuzz: 2, tally })
          .get(String(index))
          .content.toString();
      if (hasFailed) expect(ours).toThrow(PatchError);
      // A hunk that `git apply` would take needs no fuzz here, though GNU patch may count some.
      else expect([ours(), tally.fuzz || fuzz]).toEqual([read(cwd, String(index)), fuzz]);
      factors.add(hasFailed ? 'failed' : tally.fuzz);
    }
    expect([...factors].sort()).toEqual([0, 1, 2, 'failed']);
  });
});

import fs from 'node:fs';
import fc from 'fast-check';
import { changePieces, makeDiff } from '../../../lib/diff/make.js';
import { parsePatch } from '../../../lib/diff/parse/patch.js';
import { joinPieces } from '../../../lib/diff/pieces.js';
import { withDiffstat } from '../../../lib/diff/write/diffstat.js';
import { plainStyle } from '../../../lib/diff/write/style.js';
import { plainFile } from '../../../lib/files/file-state.js';
import { directoryWith, write } from '../../support/files.js';
import { numbered } from '../../support/forks.js';
import { commitAll, describeWith, git, rounds, run } from '../../support/programs.js';

const line = fc.oneof(
  fc.constantFrom('\n', '\n', '}\n', '  }\n', '\treturn;\n', '  if (x) {\n', '    y();\r\n'),
  fc.nat(40).map((n) => `  call(${n});\n`),
  fc.nat(90).map((n) => `int ${'é'.repeat(n % 3 ? 1 : n)}${'f'.repeat(n % 45)} (void)  \n`),
);
const lines = (maxLength) => fc.array(line, { maxLength, size: 'max' });
const pairs = fc
  .sample(fc.tuple(lines(90), fc.array(fc.tuple(fc.nat(90), fc.nat(6), lines(7), fc.nat(9)), { maxLength: 4 })), {
    seed: 3,
    numRuns: rounds(400),
  })
  .map(([old, edits]) => {
    // A repeated block is one that can slide.
    const next = edits.reduce(
      (text, [at, count, added, repeat]) =>
        repeat < 4
          ? text.toSpliced(at, 0, ...text.slice(at, at + count), ...added)
          : text.toSpliced(at, count, ...added),
      old,
    );
    return [old.join(''), edits[0]?.[3] === 9 ? next.join('').trimEnd() : next.join('')];
  })
  .filter(([old, next]) => old !== next);

/** The pairs for which we write other hunks than the program does. */
function differing(program, args, style) {
  const files = pairs.flatMap(([old, next], index) => [
    [`a/${index}`, old],
    [`b/${index}`, next],
  ]);
  const cwd = directoryWith(Object.fromEntries(files));
  const { stdout } = run(program, [...args, 'a', 'b'], { cwd, encoding: 'latin1', env: { LC_ALL: 'C' } });
  const hunksIn = (text) => text.slice(text.indexOf('\n@@ '));
  const theirs = new Map(stdout.split(/(?<=\n)(?=diff )/).map((part) => [Number(/b\/(\d+)/.exec(part)[1]), part]));
  return pairs.filter(([old, next], index) => {
    const change = { from: 'f', to: 'f', before: plainFile(old), after: plainFile(next) };
    return hunksIn(joinPieces(changePieces(change, style)).toString('latin1')) !== hunksIn(theirs.get(index));
  });
}

test('the hunks are those of git, but for a rare tie', () => {
  expect(differing('git', ['diff', '--no-index']).length).toBeLessThan(pairs.length / 100);
});

describeWith('diff')('beside GNU diff', () => {
  test('the hunks are the same, but for a rare tie', () => {
    expect(differing('diff', ['-rup'], plainStyle()).length).toBeLessThan(pairs.length / 100);
  });
});

test('texts that differ too much for the search still get a diff that applies', () => {
  const old = numbered('line', 6000);
  const next = old
    .split(/(?<=\n)/)
    .reverse()
    .join('');
  const cwd = directoryWith({ f: old, 'x.patch': makeDiff('f', plainFile(old), plainFile(next)) });
  git(cwd, 'apply', 'x.patch');
  expect(fs.readFileSync(`${cwd}/f`, 'utf8')).toBe(next);
});

test('a diffstat is that of git format-patch', () => {
  const name = fc.array(fc.constantFrom('src', 'a-rather-long-folder-name', 'é'), { maxLength: 4 });
  const file = fc.tuple(name, fc.constantFrom(0, 1, 3, 30, 200), fc.constantFrom(0, 1, 7, 1100), fc.nat(5));
  const directory = commitAll(directoryWith());
  for (const [round, files] of fc
    .sample(fc.array(file, { minLength: 1, maxLength: 5 }), { seed: 1, numRuns: rounds(15) })
    .entries()) {
    const [old, next] = [{}, {}];
    files.forEach(([folders, added, removed, kind], index) => {
      const [path, kept] = [[...folders, `${round}-${index}`].join('/'), numbered(`${round}-${index}-`)];
      if (kind > 0) old[path] = kept + numbered('old', kind === 2 ? 0 : removed);
      if (kind === 1 || kind === 2) next[path] = null;
      if (kind === 2) next[`${path}.moved`] = kept;
      else if (kind !== 1) next[path] = kind === 3 ? { executable: kept } : `${kept}!\n${numbered('new', added)}`;
    });
    commitAll(write(directory, old));
    for (const path of Object.keys(old)) fs.rmSync(`${directory}/${path}`);
    commitAll(write(directory, Object.fromEntries(Object.entries(next).filter(([, content]) => content))));
    const mail = git(directory, 'format-patch', '-1', '--stdout');
    const toText = (text) => ({ label: '', bytes: Buffer.from(text), files: parsePatch(Buffer.from(text)) });
    const head = mail.replace(/\n---\n.*/s, '\n---\n x | 1 +\n 1 file changed, 1 insertion(+)\n\n');
    const stale = toText(head + mail.slice(mail.indexOf('diff --git')));
    const former = toText(`${head}--- a/x\n+++ b/x\n@@ -0,0 +1 @@\n+x\n`);
    expect(withDiffstat(stale, former, []).toString()).toBe(mail);
  }
});

import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { fingerprint } from '../../../lib/files/file-state.js';
import { DiskTree } from '../../../lib/files/disk-tree.js';
import { applyPatch, overlay } from '../../../lib/diff/apply/patch.js';
import { makeDiff } from '../../../lib/diff/make.js';
import { PatchError } from '../../../lib/diff/model.js';
import { parsePatch } from '../../../lib/diff/parse/patch.js';
import { reversePatch } from '../../../lib/diff/reverse.js';
import { directoryWith, snapshot, write } from '../../support/files.js';
import { copyOf, forkWith } from '../../support/forks.js';
import { commitAll, git, output, rounds, run } from '../../support/programs.js';

const bytes = (text: string) => Buffer.from(text, 'latin1');
// Few distinct lines, so that a hunk often fits in several places. Some look like a patch's own syntax.
const line = fc.constantFrom(
  'a\n',
  'a\n',
  'a\n',
  'b\n',
  'b\n',
  'c\n',
  '\n',
  'crlf\r\n',
  'caf\xe9\n',
  '-- x\n',
  '++ y\n',
  '@@ -1 +1 @@\n',
  '\\ z\n',
);
const lines = fc.array(line, { maxLength: 40, size: 'max' });
const edits = fc.array(fc.tuple(fc.nat(40), fc.nat(2), fc.array(line, { maxLength: 3 })), {
  minLength: 1,
  maxLength: 3,
});
const edited = (original, changes) =>
  changes.reduce((text, [at, remove, add]) => text.toSpliced(at, remove, ...add), original);

test('hunks land where git apply puts them, or fail where it fails', () => {
  const cases = fc.sample(fc.tuple(lines, edits, edits, fc.integer({ min: 0, max: 3 })), {
    seed: 30,
    numRuns: rounds(250),
  });
  const directory = commitAll(
    write(directoryWith(), Object.fromEntries(cases.map(([base], index) => [index, bytes(base.join(''))]))),
  );
  write(
    directory,
    Object.fromEntries(cases.map(([base, change], index) => [index, bytes(edited(base, change).join(''))])),
  );
  const patches = [0, 1, 2, 3].map((context) =>
    output('git', ['diff', `-U${context}`], { cwd: directory, encoding: 'latin1' }).split(/^(?=diff --git)/m),
  );

  const trials = cases.flatMap(([base, , drift, context], index) => {
    const patch = patches[context].find((each) => each.startsWith(`diff --git a/${index} `));
    return patch ? { name: String(index), patch, content: bytes(edited(base, drift).join('')) } : [];
  });
  write(directory, Object.fromEntries(trials.map(({ name, content }) => [name, content])));
  const inputOf = (some) => ({ cwd: directory, input: bytes(some.map(({ patch }) => patch).join('')) });
  const { stderr } = run('git', ['apply', '--check'], { ...inputOf(trials), env: { LC_ALL: 'C' } });
  const accepted = trials.filter(({ name }) => !stderr.includes(`error: ${name}: patch does not apply`));
  output('git', ['apply'], inputOf(accepted));

  for (const trial of trials) {
    const { name, patch, content } = trial;
    const theirs = accepted.includes(trial) ? fs.readFileSync(path.join(directory, name), 'latin1') : 'refused';
    let ours = 'refused';
    try {
      ours = applyPatch(parsePatch(bytes(patch)), { read: () => ({ mode: '100644', content }) })
        .get(name)
        .content.toString('latin1');
    } catch (error) {
      if (!(error instanceof PatchError)) throw error;
    }
    expect({ patch, content, result: ours }).toEqual({ patch, content, result: theirs });
  }
  expect(Math.min(accepted.length, trials.length - accepted.length)).toBeGreaterThan(cases.length / 10);
});

const NAMES = [
  'a',
  'b',
  'dir/c',
  'dir/deep/d',
  'dir',
  'a/inside',
  'with space.txt',
  'b b/b b',
  'é/ü',
  'tab\there',
  'new\nline',
  'quo"te',
  ' lead',
];
const noise = fc
  .uint8Array({ minLength: 300, maxLength: 600, size: 'max' })
  .map((data) => Buffer.concat([Buffer.of(0), data]));
const content = fc.oneof(
  {
    weight: 4,
    arbitrary: fc.tuple(lines, fc.constantFrom('', '', 'no newline')).map(([text, end]) => bytes(text.join('') + end)),
  },
  noise,
  fc.constant(bytes('')),
);
const file = fc.oneof(
  { weight: 6, arbitrary: content },
  content.map((executable) => ({ executable })),
  fc.constantFrom({ link: 'a' }, { link: '../nowhere' }),
);
const name = fc.constantFrom(...NAMES);
const step = fc.record({
  kind: fc.constantFrom('put', 'edit', 'edit', 'delete', 'rename', 'rename', 'copy', 'chmod'),
  pick: fc.nat(),
  name,
  file,
  edits,
});

/** Makes room for a file: whatever has its name, or is a file where it needs a directory, goes. */
function put(tree, at, value) {
  for (const other of Object.keys(tree))
    if (`${other}/`.startsWith(`${at}/`) || at.startsWith(`${other}/`)) delete tree[other];
  tree[at] = value;
}

function after(tree, steps) {
  const next = { ...tree };
  for (const { kind, pick, name, file, edits } of steps) {
    const chosen = Object.keys(next)[pick % Object.keys(next).length];
    const old = next[chosen];
    if (kind === 'put' || !old) put(next, name, file);
    else if (kind === 'chmod') next[chosen] = old.executable ?? (old.link ? old : { executable: old });
    else if (kind === 'edit')
      next[chosen] = Buffer.isBuffer(old)
        ? bytes(edited(old.toString('latin1').split(/(?<=\n)/), edits).join(''))
        : file;
    else if (kind !== 'copy') delete next[chosen];
    if (old && (kind === 'rename' || kind === 'copy')) put(next, name, old);
  }
  return next;
}

function replaceTree(directory, tree) {
  for (const each of fs.readdirSync(directory))
    if (each !== '.git' && each !== '.keep') write(directory, { [each]: null });
  return write(directory, tree);
}

function expectToLead(files, from, to) {
  const [before, wanted] = [from, to].map((directory) => ({ read: (each) => new DiskTree(directory).read(each) }));
  const fingerprints = (read) => NAMES.map((each) => [each, fingerprint(read(each))]);
  expect(fingerprints(overlay(applyPatch(files, before), before))).toEqual(fingerprints(wanted.read));
}

const history = fc.array(fc.array(step, { minLength: 1, maxLength: 4 }), { minLength: 7, maxLength: 7 });

test.each(fc.sample(history, { seed: 31, numRuns: rounds(8) }).map((each, index) => [index, each]))(
  "git's patches of every kind of change lead from each of its commits to the next, and back (%d)",
  async (index, [first, second, ...commits]) => {
    let tree = after(after({}, first), second);
    const { root, engine, ok } = forkWith(tree);
    const [source, pristine] = [copyOf(engine), snapshot(engine)];

    for (const [number, steps] of commits.entries()) {
      const former = directoryWith(tree);
      git(replaceTree(source, (tree = after(tree, steps))), 'add', '--all');
      git(source, 'commit', '-q', '--allow-empty', '-m', 'Change');
      const options = [['-M'], ['-C', '--find-copies-harder'], ['--no-renames']][(index + number) % 3];
      const form = number % 2 ? ['diff', '--binary', 'HEAD~'] : ['format-patch', '--stdout', '-1'];
      const patch = bytes(
        output('git', ['-c', `core.quotePath=${number < 3}`, ...form, ...options], { cwd: source, encoding: 'latin1' }),
      );
      if (!patch.includes('diff --git')) continue;
      write(root, { [`patches/${number}-change.patch`]: patch });

      const files = parsePatch(patch);
      expectToLead(files, former, source);
      if (!files.some(({ isCopy }) => isCopy)) expectToLead(reversePatch(files), source, former);
    }

    await ok('import');
    expect(snapshot(engine)).toEqual(snapshot(source));
    await ok('undo');
    expect(snapshot(engine)).toEqual(pristine);
  },
);

test('git apply accepts the diffs that we make', () => {
  const cases = fc.sample(fc.tuple(name, fc.option(file), fc.option(file)), { seed: 32, numRuns: rounds(150) });
  const side = (which) =>
    write(
      directoryWith({ '.keep': '' }),
      Object.fromEntries(cases.flatMap((each, index) => (each[which] ? [[`${index}/${each[0]}`, each[which]]] : []))),
    );
  const [before, expected] = [side(1), side(2)];
  const diffs = cases.flatMap(([each], index) => {
    const states = [before, expected].map((directory) => new DiskTree(directory).read(`${index}/${each}`));
    return JSON.stringify(states[0]) === JSON.stringify(states[1]) ? [] : makeDiff(`${index}/${each}`, ...states);
  });
  output('git', ['apply'], { cwd: commitAll(before), input: Buffer.concat(diffs) });
  expect(snapshot(before)).toEqual(snapshot(expected));
});

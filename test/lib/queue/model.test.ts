// Random work on a fork, against a model that knows each line by name: who added it, and who removed it.
import fc from 'fast-check';
import { read, snapshot, write } from '../../support/files.js';
import { forkWith, numbered } from '../../support/forks.js';
import { rounds } from '../../support/programs.js';

const UPSTREAM = { a: numbered('a', 12), b: numbered('b', 6) };
const FILES = Object.keys(UPSTREAM);
const linesOf = (text) => text.split('\n').slice(0, -1);

class Model {
  /** What the engine holds, and what it would hold with every patch and no edit. */
  disk = { ...UPSTREAM };
  saved = { ...UPSTREAM };
  /** For each patch in order, the lines that it adds and removes. */
  patches: { name: string; lines: Set<string> }[] = [];
  count = 0;

  /** The unexported lines of some files, as `+line` and `-line`. */
  pending(files = FILES) {
    const only = (sign, from, other) =>
      files.flatMap((file) =>
        linesOf(from[file])
          .filter((line) => !linesOf(other[file]).includes(line))
          .map((line) => sign + line),
      );
    return [...only('+', this.disk, this.saved), ...only('-', this.saved, this.disk)];
  }

  /** Whether a patch removes a line that only a later one adds. */
  static isBroken(patches) {
    return patches.some(({ lines }, index) =>
      [...lines].some(
        (line) => line[0] === '-' && patches.slice(index + 1).some((later) => later.lines.has(`+${line.slice(1)}`)),
      ),
    );
  }
}

/** A line that one patch both adds and removes is in neither. */
const net = (lines: string[]) =>
  new Set(lines.filter((line) => !lines.includes((line[0] === '+' ? '-' : '+') + line.slice(1))));
const numberAt = (fork, index) => String(parseInt(fork.names()[index], 10));

const ACTIONS = {
  async edit(fork, model, [which, at, kind]) {
    const file = FILES[which % 2];
    const lines = linesOf(model.disk[file]);
    const added = Array.from({ length: kind % 3 }, () => `new${++model.count}`);
    lines.splice(at % (lines.length + 1), Math.floor(kind / 3) % 3, ...added);
    write(fork.engine, { [file]: (model.disk[file] = lines.map((line) => `${line}\n`).join('')) });
  },

  async export(fork, model, [which]) {
    const [file, name] = [FILES[which % 2], `p${++model.count}`];
    const lines = new Set(model.pending([file]));
    expect((await fork.run('export', file, '-n', name, '-c', 'ui')).exitCode).toBe(lines.size > 0 ? 0 : 1);
    if (lines.size > 0) model.patches.push({ name, lines });
    model.saved[file] = model.disk[file];
  },

  async amend(fork, model, [which, index]) {
    const [file, at] = [FILES[which % 2], index % model.patches.length];
    const pending = model.pending([file]);
    if (model.patches.length === 0 || pending.length === 0) return;
    // A line from this patch or a later one vanishes from it. An earlier one is removed here.
    const patches = model.patches.map(({ name, lines }) => ({ name, lines: new Set(lines) }));
    for (const line of pending) {
      if (line[0] === '+' || !patches.slice(at).some(({ lines }) => lines.delete(`+${line.slice(1)}`)))
        patches[at].lines.add(line);
    }
    const { exitCode, stderr } = await fork.run(
      're-export',
      numberAt(fork, at),
      '--take',
      file,
      ...(model.pending([FILES[(which + 1) % 2]]).length > 0 ? ['--dry-run'] : []),
    );
    if (model.pending([FILES[(which + 1) % 2]]).length > 0) return;
    if (patches.some(({ lines }) => lines.size === 0))
      return expect([exitCode, stderr]).toEqual([1, expect.stringContaining('no change at all')]);
    expect([exitCode, stderr]).toEqual([0, stderr]);
    Object.assign(model, { patches, saved: { ...model.saved, [file]: model.disk[file] } });
  },

  async reorder(fork, model, [from, to]) {
    if (model.patches.length < 2) return;
    const index = 1 + (from % (model.patches.length - 1));
    const anchor = to % index;
    const others = model.patches.toSpliced(index, 1);
    const patches = others.toSpliced(others.indexOf(model.patches[anchor]), 0, model.patches[index]);
    const { exitCode, stderr } = await fork.run(
      'patch',
      'reorder',
      numberAt(fork, index),
      '--before',
      numberAt(fork, anchor),
      '-y',
    );
    // forge also refuses to put lines before the patch in whose midst they lie, which the model does not track.
    if (Model.isBroken(patches) || exitCode !== 0)
      expect([exitCode, stderr]).toEqual([8, expect.stringContaining('builds on')]);
    else model.patches = patches;
  },

  async squash(fork, model, [at]) {
    const index = at % (model.patches.length - 1);
    if (model.patches.length < 2) return;
    const [first, second] = model.patches.slice(index);
    const lines = net([...first.lines, ...second.lines]);
    expect((await fork.run('patch', 'squash', numberAt(fork, index), numberAt(fork, index + 1), '-y')).exitCode).toBe(
      lines.size > 0 ? 0 : 1,
    );
    if (lines.size > 0) model.patches.splice(index, 2, { name: first.name, lines });
  },

  async import(fork, model, [until]) {
    const isClean = model.pending().length === 0;
    if (isClean && model.patches.length > 0)
      await fork.ok('import', '--until', numberAt(fork, until % model.patches.length));
    await fork.ok('import', ...(isClean ? [] : ['--merge']));
  },

  async resetAndUndo(fork, model, [undoes]) {
    if (FILES.every((file) => model.disk[file] === UPSTREAM[file])) return;
    await fork.ok('reset', '-y');
    await fork.ok(undoes % 2 ? 'undo' : 'import');
    if (undoes % 2 === 0) model.disk = { ...model.saved };
  },
};

const KINDS = [
  'edit',
  'edit',
  'edit',
  'edit',
  'export',
  'export',
  'export',
  'export',
  'edit',
  'amend',
  'amend',
  'reorder',
  'reorder',
  'squash',
  'import',
  'resetAndUndo',
];

test('random edits, exports, reorders and imports do what the model says', async () => {
  const template = forkWith(UPSTREAM);
  const done = new Set();
  const step = fc.tuple(fc.constantFrom(...KINDS), fc.array(fc.noBias(fc.nat(1000)), { minLength: 3, maxLength: 3 }));
  const property = fc.asyncProperty(fc.array(fc.noBias(step), { minLength: 40, maxLength: 40 }), async (steps) => {
    const [fork, model] = [template.copy(), new Model()];
    for (const [kind, numbers] of steps) {
      const before = JSON.stringify(model.patches.map(({ name, lines }) => [name, ...lines]));
      await ACTIONS[kind](fork, model, numbers);
      expect([kind, ...FILES.map((file) => read(fork.engine, file))]).toEqual([
        kind,
        ...FILES.map((file) => model.disk[file]),
      ]);
      if (model.patches.length === 0) continue;
      expect([kind, fork.changes().map((text) => text.split(' ').sort())]).toEqual([
        kind,
        model.patches.map(({ lines }) => [...lines].sort()),
      ]);
      if (before !== JSON.stringify(model.patches.map(({ name, lines }) => [name, ...lines]))) done.add(kind);
    }
    if (model.patches.length === 0) return;
    await fork.ok('reset', '-y');
    await fork.ok('import');
    expect([fork.byGit(), FILES.map((file) => read(fork.engine, file))]).toEqual([
      snapshot(fork.engine),
      FILES.map((file) => model.saved[file]),
    ]);
  });
  await fc.assert(property, { seed: 3, numRuns: rounds(3), endOnFailure: true });
  expect([...done].sort()).toEqual(['amend', 'export', 'reorder', 'squash']);
}, 3_600_000);

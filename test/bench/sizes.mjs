// Inputs far larger than the usual: one huge binary file, and thousands of patches to one file.
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { git, gitText, writePatches } from './forks.mjs';
import { compare, printTable } from './measure.mjs';

const BINARY_MIB = 90;

function forkOf(root, text, patches) {
  const engine = path.join(root, 'engine');
  git('.', ['init', '--initial-branch=main', engine]);
  fs.writeFileSync(path.join(engine, 'file'), text);
  git(engine, ['add', '--all']);
  git(engine, ['commit', '--message=Base']);
  writePatches(root, patches);
  return engine;
}

function binary({ at, forge, env, scratch }) {
  const root = at('binary');
  const engine = forkOf(root, '', []);
  const file = path.join(engine, 'large.bin');
  for (let done = 0; done < BINARY_MIB; done++) fs.appendFileSync(file, randomBytes(1 << 20));
  const forget = () => {
    for (const name of ['patches', '.forge', 'engine/.git/forge-engine'])
      fs.rmSync(path.join(root, name), { recursive: true, force: true });
  };
  const diff = 'git diff --binary --no-index --output=../by-git /dev/null large.bin; test $? = 1';
  const results = compare(
    [
      { name: 'git diff --binary', argv: ['sh', '-c', diff], cwd: engine },
      {
        name: 'forge export',
        argv: [process.execPath, forge, 'export', 'large.bin', '-n', 'large', '-c', 'ui'],
        cwd: root,
        before: forget,
        expected: 'Exported',
      },
    ],
    { rounds: 3, env, scratch },
  );
  printTable(`A new file of ${BINARY_MIB} MiB of random bytes`, results);
  const id = gitText(engine, 'hash-object', file);
  fs.rmSync(file);
  git(engine, ['apply', '../patches/001-ui-large.patch']);
  if (gitText(engine, 'hash-object', file) !== id) throw new Error('git apply gives another file.');
  fs.rmSync(root, { recursive: true });
  return {
    'export of a large binary at most 3 times git diff --binary': results[1].ratio <= 3,
    'export of a large binary in at most 400 MB': results[1].megabytes <= 400,
  };
}

/** Each patch changes one line, and keeps the file's size, so that no version can be told from another by that. */
function writeLongQueue(root, patches, length) {
  const lines = Array.from({ length }, (_, index) => `const value${index} = compute(${index}, old);\n`);
  const text = lines.join('');
  const patchAt = (_, number) => {
    // A prime step scatters them over the file.
    const index = 3 + ((number * 7919) % (length - 6));
    const context = (from) => lines.slice(from, from + 3).map((line) => ` ${line}`);
    const change = [`-${lines[index]}`, `+${(lines[index] = lines[index].replace('old', 'new'))}`];
    const body = [...context(index - 3), ...change, ...context(index + 1)].join('');
    return `--- a/file\n+++ b/file\n@@ -${index - 2},7 +${index - 2},7 @@\n${body}`;
  };
  forkOf(root, text, Array.from({ length: patches }, patchAt));
}

function blame({ at, forge, env, scratch }) {
  const sizes = [
    [500, 4000],
    [1250, 40_000],
    [2500, 40_000],
    [5000, 40_000],
  ];
  const subjects = sizes.map(([patches, lines]) => {
    const cwd = at(`blame-${patches}`);
    writeLongQueue(cwd, patches, lines);
    const argv = [process.execPath, forge, 'patch', 'blame', 'file'];
    return { name: `${patches} patches on ${lines} lines`, argv, cwd, expected: `${patches}.patch` };
  });
  const targets = {};
  for (const state of ['not imported', 'imported']) {
    for (const { cwd } of state === 'imported' ? subjects : [])
      execFileSync(process.execPath, [forge, 'import'], { cwd, stdio: 'pipe' });
    const results = compare(subjects, { rounds: 5, env, scratch });
    printTable(`forge patch blame, ${state}`, results);
    const [small, quarter, , large] = results;
    const isWithin = (times, peer) => large.ratio <= times * peer.ratio && large.megabytes <= times * peer.megabytes;
    targets[`blame grows at most linearly in time and memory, ${state}`] = isWithin(10, small) && isWithin(4, quarter);
  }
  return targets;
}

export const sizes = (bench) => ({ ...binary(bench), ...blame(bench) });

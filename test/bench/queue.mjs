// The daily commands, beside git, and how import grows with the tree and with the stack.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { git, gitText, stackOf, writeFork } from './forks.mjs';
import { compare, printTable } from './measure.mjs';

const FILES = 40_000;
const PATCHES = 200;

let usual;
export const usualFork = ({ at, repository }) =>
  (usual ??= writeFork(at('fork'), stackOf(repository(), PATCHES), FILES));

const command = ({ forge }, { root }, args, more) => ({
  name: `forge ${args.join(' ')}`,
  argv: [process.execPath, forge, ...args],
  cwd: root,
  ...more,
});
const importing = (bench, fork, name) =>
  command(bench, fork, ['import'], {
    before: fork.restore,
    expected: `Applied ${fork.files.length} patches`,
    ...(name && { name }),
  });

function measure({ env, scratch }, title, rounds, subjects) {
  const results = compare(subjects, { rounds, env, scratch });
  printTable(title, results);
  return results;
}

function treeOf({ engine }) {
  git(engine, ['add', '--all', '--force']);
  return gitText(engine, 'write-tree');
}

/** Gives a function that changes, anew each time, the first line that each of the last 20 patches adds and that still stands. */
function editorOf({ engine, files }) {
  const places = files.slice(-20).flatMap((file) => {
    const [, name, line] = /^\+\+\+ b\/(.+)\n(?:[ @-].*\n)+\+(.{20,})\n/m.exec(fs.readFileSync(file, 'latin1')) ?? [];
    return name && fs.existsSync(path.join(engine, name)) ? { file: path.join(engine, name), line } : [];
  });
  return () => {
    for (const { file, line } of places)
      fs.writeFileSync(file, fs.readFileSync(file, 'latin1').replace(line, '$&!'), 'latin1');
  };
}

export function queue(bench) {
  const fork = usualFork(bench);
  const { engine, files, restore } = fork;
  const loop = 'for patch; do git apply "$patch" || exit; done';
  const [, , imported] = measure(bench, `${PATCHES} patches on ${FILES} files`, 15, [
    { name: 'one git apply of them all', argv: ['git', 'apply', ...files], cwd: engine, before: restore },
    { name: 'a loop of git apply', argv: ['sh', '-c', loop, 'sh', ...files], cwd: engine, before: restore },
    importing(bench, fork),
  ]);
  const ours = treeOf(fork);
  restore();
  git(engine, ['apply', ...files]);
  if (treeOf(fork) !== ours) throw new Error('forge and git apply give different trees.');

  restore();
  execFileSync(process.execPath, [bench.forge, 'import'], { cwd: fork.root, stdio: 'pipe' });
  const [, status] = measure(bench, 'With them applied', 21, [
    { name: 'git status', argv: ['git', 'status'], cwd: engine },
    command(bench, fork, ['status'], { expected: 'patch-backed' }),
  ]);
  const [, idle, busy] = measure(bench, 'Re-exporting', 9, [
    command(bench, fork, ['status']),
    command(bench, fork, ['re-export', '--all'], { expected: 'No patch has changed' }),
    command(bench, fork, ['re-export', '--all'], {
      name: 'the same, with edits for 20 patches',
      before: editorOf(fork),
      expected: 'Rewrote',
    }),
  ]);
  const budget = imported.milliseconds + status.milliseconds;
  console.log(
    `re-export to the sum of import and status: ${[idle, busy].map(({ milliseconds }) => (milliseconds / budget).toFixed(2)).join(', and with edits ')}`,
  );
  return {
    'import at most 2.5 times one git apply': imported.ratio <= 2.5,
    'import in at most 200 MB': imported.megabytes <= 200,
    'status at most 2 times git status': status.ratio <= 2,
    're-export --all at most twice import and status': busy.milliseconds <= 2 * budget,
  };
}

export function scale(bench) {
  const { at, repository } = bench;
  const [, large] = measure(bench, 'A larger tree', 7, [
    importing(bench, usualFork(bench), `${FILES} files`),
    importing(bench, writeFork(at('large-tree'), stackOf(repository(), PATCHES), 10 * FILES), `${10 * FILES} files`),
  ]);
  fs.rmSync(at('large-tree'), { recursive: true });
  const long = writeFork(at('long-stack'), stackOf(repository(), 10 * PATCHES), FILES);
  const [, longer] = measure(bench, 'A longer stack', 5, [
    importing(bench, usualFork(bench), `${PATCHES} patches`),
    importing(bench, long, `${10 * PATCHES} patches`),
  ]);
  return {
    'import on ten times the files at most 1.3 times as long': large.ratio <= 1.3,
    'import of ten times the patches at most 10 times as long': longer.ratio <= 10,
  };
}

// A fork that several clones share, with an upstream in two versions.
import path from 'node:path';
import { directoryWith, type Files, read, write } from './files.js';
import { copyOf, forkAt, numbered, withLines } from './forks.js';
import { git, run } from './programs.js';

const filesOf = (change: (name: string) => Record<string, string>) =>
  Object.fromEntries(['a', 'b', 'c'].map((name) => [name, withLines(numbered(name, 40), change(name))]));

export const VERSION_1 = filesOf(() => ({}));
export const VERSION_2 = filesOf((name) => ({ [`${name}38`]: `${name}38 v2` }));

export function cloneAt(root: string) {
  const fork = forkAt(root);
  return {
    ...fork,
    git: (...args: string[]) => git(root, ...args),
    /** For a git that may fail. */
    tryGit: (...args: string[]) => run('git', args, { cwd: root }),
    read: (file: string) => read(root, file),
    write: (files: Files) => void write(root, files),
    commit: () => void (git(root, 'add', '-A'), git(root, 'commit', '-q', '--allow-empty', '-m', 'Change')),
    /** The lines of a file of the engine that upstream 1 does not have. */
    news: (file: string) =>
      read(fork.engine, file)
        .split('\n')
        .filter((line) => !`\n${VERSION_1[file] ?? ''}`.includes(`\n${line}\n`) && line !== ''),
    /** Changes a line, and puts that into a new patch or, with no name, into those that are there. */
    async change(file: string, lines: Record<string, string>, name?: string, ...more: string[]) {
      fork.edit(file, lines);
      await (name ? fork.ok('export', file, '-n', name, '-c', 'ui', ...more) : fork.ok('re-export', '--all'));
    },
  };
}

export function cloneOf(origin: string, ...flags: string[]) {
  const root = directoryWith();
  git(root, 'clone', '-q', '-c', 'pull.rebase=false', ...flags, origin, '.');
  return cloneAt(root);
}

/** A committed fork, whose one patch turns a5 into `a5 one`. */
export async function startFork(files: Files = {}) {
  const upstream = directoryWith();
  write(path.join(upstream, '1'), VERSION_1);
  write(path.join(upstream, '2'), VERSION_2);
  const first = cloneAt(directoryWith(files));
  first.git('init', '-q');
  await first.ok('setup', '--url', `${upstream}/{version}`, '--upstream-version', '1');
  await first.ok('download');
  await first.change('a', { a5: 'a5 one' }, 'one');
  first.commit();
  return first;
}

let template;

/** Two clones that are in step. The second pulls from the first. */
export async function pair(files?: Files) {
  const first = files ? await startFork(files) : cloneAt(copyOf((await (template ??= startFork())).root));
  const second = cloneOf(first.root);
  await second.ok('sync');
  return { first, second };
}

export async function upgrade(clone: ReturnType<typeof cloneAt>) {
  for (const line of ['config upstream.version 2', 'download --force', 'rebase']) await clone.ok(...line.split(' '));
  clone.commit();
}

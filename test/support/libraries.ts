import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { directoryWith, type Files, read, snapshot, write } from './files.js';
import { forkAt } from './forks.js';
import { git, output, run } from './programs.js';

export const MIT = 'Permission is hereby granted, free of charge, to any person obtaining a copy of this software.\n';

let emptyRepository: string;

/** Time goes with the number of programs that the tests start, and a copy takes none. */
function newRepository() {
  if (!emptyRepository) git((emptyRepository = directoryWith()), 'init', '-q', '--template=');
  const directory = directoryWith();
  fs.cpSync(emptyRepository, directory, { recursive: true });
  return directory;
}

/** Gives the commit's hash. */
export function commitIn(directory: string, changes: Files, message = 'Change', env = {}) {
  git(write(directory, changes), 'add', '--all', '--force');
  const args = ['-c', 'core.abbrev=40', 'commit', '--allow-empty', '-m', message];
  return /[\da-f]{40}/.exec(output('git', args, { cwd: directory, env }))[0];
}

export function repositoryWith(files: Files) {
  const directory = newRepository();
  commitIn(directory, files);
  return directory;
}

/**
 * Each of its commits is a day after the last.
 *
 * @param isPartial It serves partial clones, as the hosts do. Otherwise one fetch brings all of a commit, which is quicker.
 */
export function upstreamWith(files: Files, tag?: string, isPartial = false) {
  const directory = newRepository();
  fs.appendFileSync(`${directory}/.git/config`, `[uploadpack]\nallowFilter = ${isPartial}\n`);
  let day = 0;
  const commit = (changes: Files, name?: string, date = `2024-02-${String(++day).padStart(2, '0')}T22:04:02+01:00`) => {
    const env = { GIT_COMMITTER_DATE: date };
    const hash = commitIn(directory, changes, 'Change', env);
    if (name) output('git', ['tag', '-a', '-m', name, name], { cwd: directory, env });
    return hash;
  };
  const firstFiles = { LICENSE: MIT, ...files };
  return { directory, url: pathToFileURL(directory).href, commit, first: commit(firstFiles, tag), firstFiles };
}

export const partialUpstreamWith = (files: Files, tag?: string) => upstreamWith(files, tag, true);

/** @param vendoring More lines for that section. */
export const manifestOf = (url: string, revision: string, vendoring = '', host = 'git') => `schema: 1

origin:
  name: lib
  description: A library
  url: https://example.org/lib
  release: the first
  revision: ${revision}
  license: MIT

vendoring:
  url: ${url}
  source-hosting: ${host}
${vendoring.replace(/^(?=.)/gm, '  ')}${vendoring && '\n'}`;

/** Commands and looks at a repository that has `files` committed. */
export function treeWith(files: Files, options = {}) {
  const root = repositoryWith(files);
  const fork = forkAt(root, options);
  const isOurs = ([name]: [string, string]) => !name.startsWith('.forge/');
  return {
    root,
    run: fork.run,
    ok: fork.ok,
    json: fork.json,
    read: (file: string) => read(root, file),
    write: (changes: Files) => void write(root, changes),
    commit: (changes: Files = {}) => {
      git(write(root, changes), 'add', '--all');
      git(root, 'commit', '-q', '-m', 'Change');
    },
    status: () => git(root, 'status', '--porcelain', '--no-renames', '-uall').split('\n').slice(0, -1),
    /** The files in lib/, but for those that every library has. */
    files: (directory = 'lib') =>
      Object.fromEntries(
        Object.entries(snapshot(`${root}/${directory}`))
          .filter(([name]) => !/\/$|^(LICENSE|moz\.yaml)$/.test(name))
          .map(([name, content]) => [name, content.replace(/^- /, '')]),
      ),
    /** All that a failed run must leave alone. */
    state: () => ({
      ...Object.fromEntries(Object.entries(snapshot(root)).filter(isOurs)),
      index: git(root, 'ls-files', '--stage'),
    }),
  };
}

/** lib/ with the files of `upstream`'s first commit as they are, and a manifest that says so. */
export const libraryOf = (upstream, vendoring = '', more = ''): Files => ({
  ...Object.fromEntries(Object.entries(upstream.firstFiles).map(([name, content]) => [`lib/${name}`, content])),
  'lib/moz.yaml': manifestOf(upstream.url, upstream.first, vendoring) + more,
});

/** As `vendoredFrom`, with no run of forge: what the manifest's steps would make of the files must be in `files`. */
export const copiedFrom = (upstream, vendoring = '', files: Files = {}) =>
  treeWith({ ...libraryOf(upstream, vendoring), ...files });

/** A tree in which lib/ is vendored from `upstream`'s first commit, and committed. */
export async function vendoredFrom(upstream, vendoring = '', files: Files = {}) {
  const tree = treeWith({ 'lib/moz.yaml': manifestOf(upstream.url, upstream.first, vendoring), ...files });
  const { exitCode, stderr } = await tree.run('vendor', 'lib', '--force', '-r', upstream.first);
  if (exitCode !== 0 && exitCode !== 255) throw new Error(stderr);
  write(tree.root, { '.forge': null, '.git/forge': null });
  tree.commit();
  return tree;
}

export const actions = (...list: object[]) => `update-actions: ${JSON.stringify(list)}`;

/** An action that runs some JavaScript in lib/. It has `fs`, and the revision as `revision`. */
export const script = (code: string) => ({
  action: 'run-command',
  command: process.execPath,
  args: ['-e', `const revision = process.argv[1]; ${code}`, '{revision}'],
  cwd: '{vendor_dir}',
});

/** The patch from one text of a file to another. */
export function patchOf(file: string, before: string, after: string) {
  const cwd = directoryWith({ [`a/${file}`]: before, [`b/${file}`]: after });
  return run('git', ['diff', '--no-index', '--no-prefix', `a/${file}`, `b/${file}`], { cwd }).stdout;
}

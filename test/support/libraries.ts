import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { directoryWith, type Files, read, snapshot, write } from './files.js';
import { forkAt } from './forks.js';
import { commitAll, git, output } from './programs.js';

export const MIT = 'Permission is hereby granted, free of charge, to any person obtaining a copy of this software.\n';

/** A repository that serves partial clones, as the hosts do. Each of its commits is a day after the last. */
export function upstreamWith(files: Files, tag?: string) {
  const directory = directoryWith();
  git(directory, 'init', '-q');
  fs.appendFileSync(`${directory}/.git/config`, '[uploadpack]\nallowFilter = true\n');
  let day = 0;
  const commit = (changes: Files, name?: string, date = `2024-02-${String(++day).padStart(2, '0')}T22:04:02+01:00`) => {
    const options = { cwd: write(directory, changes), env: { GIT_COMMITTER_DATE: date } };
    git(directory, 'add', '--all', '--force');
    output('git', ['commit', '-q', '--allow-empty', '-m', 'Change'], options);
    if (name) output('git', ['tag', '-a', '-m', name, name], options);
    return git(directory, 'rev-parse', 'HEAD').trim();
  };
  return { directory, url: pathToFileURL(directory).href, commit, first: commit({ LICENSE: MIT, ...files }, tag) };
}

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
  const root = commitAll(directoryWith(files));
  const { run, ok, json } = forkAt(root, options);
  const isOurs = ([name]: [string, string]) => !name.startsWith('.forge/');
  return {
    root,
    run,
    ok,
    json,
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

/** A tree in which lib/ is vendored from `upstream`'s first commit, and committed. */
export async function vendoredFrom(upstream, vendoring = '', files: Files = {}) {
  const tree = treeWith({ 'lib/moz.yaml': manifestOf(upstream.url, upstream.first, vendoring), ...files });
  const { exitCode, stderr } = await tree.run('vendor', 'lib', '--force', '-r', upstream.first);
  if (exitCode !== 0 && exitCode !== 255) throw new Error(stderr);
  fs.rmSync(`${tree.root}/.forge`, { recursive: true });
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
  const directory = write(commitAll(directoryWith({ [file]: before })), { [file]: after });
  return git(directory, 'diff');
}

// Forks for the benchmarks: a stack taken from a repository's history, on a tree padded to a given size.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

export const committer = (day) => `committer Bench <bench@example.invalid> ${1e9 + day * 86_400} +0000`;

export function git(cwd, args, options) {
  return execFileSync('git', args, { cwd, maxBuffer: Infinity, stdio: 'pipe', ...options });
}

export const gitText = (cwd, ...args) => git(cwd, args).toString().trim();

export const fileCommand = (name, text) => `M 100644 inline ${name}\ndata ${Buffer.byteLength(text)}\n${text}\n`;

/** By another process, since every timed run would pay for starting from a large one. */
export function writeHistory(directory) {
  git('.', ['init', '--bare', '--initial-branch=main', directory]);
  const script = '"$0" "$1" | git -c pack.compression=1 fast-import --quiet --depth=0';
  execFileSync('sh', ['-c', script, process.execPath, path.join(import.meta.dirname, 'history.mjs')], {
    cwd: directory,
  });
  return directory;
}

export function diffOf(repository, from, to) {
  return git(repository, ['diff-tree', '-p', '--binary', '-M', '--ignore-submodules', from, to]);
}

/** The last `length` commits that change something, oldest first, and the commit before them. */
export function stackOf(repository, length) {
  const commits = gitText(repository, 'rev-list', '--first-parent', `--max-count=${length * 2}`, 'HEAD').split('\n');
  const patches = [];
  let index = 0;
  for (; patches.length < length; index++) {
    if (index + 1 === commits.length) throw new Error(`${repository} has fewer than ${length} commits.`);
    const patch = diffOf(repository, commits[index + 1], commits[index]);
    if (patch.length > 0) patches.unshift(patch);
  }
  return { repository, base: commits[index], patches };
}

/** An empty repository that can see the objects of another. */
export function borrowingFrom(repository, directory) {
  git('.', ['init', '--initial-branch=main', directory]);
  const objects = path.resolve(repository, gitText(repository, 'rev-parse', '--git-path', 'objects'));
  fs.writeFileSync(path.join(directory, '.git/objects/info/alternates'), objects);
  return directory;
}

export function writePatches(root, patches) {
  fs.mkdirSync(path.join(root, 'patches'), { recursive: true });
  fs.writeFileSync(path.join(root, 'forge.json'), '{ "upstream": { "git": "upstream", "ref": "main" } }');
  return patches.map((patch, index) => {
    const file = path.join(root, 'patches', `${String(index + 1).padStart(4, '0')}.patch`);
    fs.writeFileSync(file, patch);
    return file;
  });
}

export function writeFork(root, { repository, base, patches }, size) {
  const engine = borrowingFrom(repository, path.join(root, 'engine'));
  const present = gitText(repository, 'ls-tree', '-r', base).split('\n').length;
  const padding = Array.from({ length: Math.max(size - present, 0) }, (_, index) =>
    fileCommand(`padding/${Math.floor(index / 600)}/${Math.floor(index / 15) % 40}/${index}.txt`, `${index}\n`),
  );
  const tree = gitText(repository, 'rev-parse', `${base}^{tree}`);
  git(engine, ['fast-import', '--depth=0'], {
    input: `commit refs/heads/main\n${committer(0)}\ndata 0\nM 040000 ${tree} ""\n${padding.join('')}`,
  });
  // A pack of its own, as a downloaded engine has.
  git(engine, ['repack', '-a', '-d', '--window=0']);
  fs.rmSync(path.join(engine, '.git/objects/info/alternates'));
  git(engine, ['reset', '--hard']);
  const restore = () => {
    git(engine, ['reset', '--hard']);
    git(engine, ['clean', '-fdx']);
    for (const name of ['.forge', 'engine/.git/forge-engine'])
      fs.rmSync(path.join(root, name), { recursive: true, force: true });
  };
  return { root, engine, files: writePatches(root, patches), restore };
}

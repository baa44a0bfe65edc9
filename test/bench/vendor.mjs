// Updating a vendored library from a warm cache, against unpacking the same commit over it and staging that.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { compare, printTable } from './measure.mjs';

const FILES = 3500;
/** Of the files, those that an update changes. Botan's from 3.8.1 to 3.11.1 changed this share. */
const USUAL_SHARE = 0.45;

const git = (cwd, ...args) => execFileSync('git', args, { cwd, encoding: 'utf8', maxBuffer: Infinity }).trim();

/** Of 1 to 20 kB, as sources are. */
function textOf(index, version) {
  const lines = Array.from({ length: 20 + ((index * 37) % 380) }, (_, line) => {
    const number = (Math.imul(index + 1, 2654435761) ^ Math.imul(line + 1, 40503)) >>> 0;
    return `static int name_${number.toString(36)}(int a) { return a * ${number % 977}; }\n`;
  });
  return `${lines.join('')}// Version ${version}\n`;
}

/** Two commits. The second also adds and removes one file in a hundred. */
function writeUpstream(directory, files, share) {
  const put = (name, text) => `M 100644 inline ${name}\ndata ${text.length}\n${text}\n`;
  const nameOf = (index) => `src/${index % 20}/${Math.floor(index / 200)}/file${index}.c`;
  const commit = (lines) =>
    `commit refs/heads/main\ncommitter B <b@example.invalid> 1 +0000\ndata 0\n${lines.join('')}\n`;
  const indexes = Array.from({ length: files }, (_, index) => index);
  const change = (index) => {
    if (index % 100 === 99) return `D ${nameOf(index)}\n${put(nameOf(files + index), textOf(files + index, 2))}`;
    return index % 100 < share * 100 ? put(nameOf(index), textOf(index, 2)) : '';
  };
  git('.', 'init', '-q', '--bare', '-b', 'main', directory);
  git(directory, 'config', 'uploadpack.allowFilter', 'true');
  const first = [put('LICENSE', 'MIT\n'), ...indexes.map((index) => put(nameOf(index), textOf(index, 1)))];
  const input = Buffer.concat([commit(first), commit(indexes.map(change))].map((text) => Buffer.from(text)));
  execFileSync('git', ['fast-import', '--quiet', '--depth=0'], { cwd: directory, input });
}

/** The peer and forge, each in a repository of its own that goes back to the first commit before every run. */
function subjectsFor({ at, forge }, files, share) {
  const name = `vendor-${files}-${share}`;
  const [upstream, origin] = [at(name, 'upstream.git'), at(name, 'origin')];
  writeUpstream(upstream, files, share);
  git('.', 'init', '-q', origin);
  const add = [
    'vendor',
    'add',
    pathToFileURL(upstream).href,
    'lib',
    '--license',
    'MIT',
    '-r',
    git(upstream, 'rev-parse', 'main^'),
  ];
  execFileSync(process.execPath, [forge, ...add], { cwd: origin, stdio: 'pipe' });
  git(origin, 'commit', '-q', '-m', 'First');
  git(origin, 'repack', '-adq', '--window=0');

  const subject = (title, argv, expected) => {
    const cwd = at(name, title.slice(0, 3));
    git('.', 'clone', '-q', origin, cwd);
    const before = () => {
      git(cwd, 'reset', '-q', '--hard');
      // Neither may find the new objects there already, or files so fresh that git must read them again.
      git(cwd, 'prune');
      for (const name of ['.forge', '.git/forge']) fs.rmSync(path.join(cwd, name), { recursive: true, force: true });
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000);
      git(cwd, 'update-index', '--refresh', '--force-write-index');
    };
    return { name: title, cwd, argv, expected, before };
  };
  return [
    subject('git archive | tar x, git add', [
      'sh',
      '-c',
      'git -C ../upstream.git archive main | tar -x -C lib && git add lib',
    ]),
    subject(`forge vendor, ${files} files`, [process.execPath, forge, 'vendor', 'lib'], 'Updated'),
  ];
}

function measure(bench, files, share, rounds) {
  const subjects = subjectsFor(bench, files, share);
  const results = compare(subjects, { ...bench, rounds });
  const [staged, wanted] = [
    git(subjects[1].cwd, 'write-tree', '--prefix=lib/src'),
    git(subjects[0].cwd, '-C', '../upstream.git', 'rev-parse', 'main:src'),
  ];
  if (staged !== wanted) throw new Error("forge staged another tree than upstream's.");
  printTable(`Updating a library, of which ${share * 100}% changes`, results);
  fs.rmSync(path.dirname(subjects[0].cwd), { recursive: true });
  return results[1];
}

export function vendor(bench) {
  const [few, usual, all] = [0.05, USUAL_SHARE, 1].map((share) => measure(bench, FILES, share, 7));
  const tenfold = measure(bench, 10 * FILES, USUAL_SHARE, 3);
  const growth = tenfold.milliseconds / usual.milliseconds;
  console.log(`\nTen times the files take ${growth.toFixed(1)} times as long.`);
  return {
    'vendoring in at most 2 times git archive, tar and git add': [few, usual, all].every(({ ratio }) => ratio <= 2),
    'vendoring in at most 250 MB': [few, usual, all].every(({ megabytes }) => megabytes <= 250),
    'vendoring ten times the files in at most 12 times the time': growth <= 12,
  };
}

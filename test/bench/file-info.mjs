// `file-info` over a whole tree, against only listing its files.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { compare, printTable } from './measure.mjs';

const FILES = 40_000;
/** Thunderbird's tree has about as many directories and moz.build files for its size. */
const FILES_IN_DIRECTORY = 12;
const DIRECTORIES_TO_A_MOZ_BUILD = 10;

function writeTree(top, files) {
  for (let index = 0; index < files / FILES_IN_DIRECTORY; index++) {
    const home = path.join(
      top,
      `part${Math.floor(index / 300)}`,
      `module${Math.floor(index / DIRECTORIES_TO_A_MOZ_BUILD)}`,
    );
    const directory = path.join(home, `sub${index}`);
    const names = Array.from({ length: FILES_IN_DIRECTORY }, (_, file) => `File${10 + file}.cpp`);
    fs.mkdirSync(directory, { recursive: true });
    for (const name of names) fs.writeFileSync(path.join(directory, name), '');
    if (index % DIRECTORIES_TO_A_MOZ_BUILD > 0) continue;
    const list = `[\n${names.map((name) => `    "sub${index}/${name}",\n`).join('')}]`;
    const blocks = ['**', '**/*10.cpp'].map(
      (pattern) => `with Files("${pattern}"):\n    BUG_COMPONENT = ("Core", "${pattern} ${index}")\n`,
    );
    fs.writeFileSync(
      path.join(home, 'moz.build'),
      `${blocks.join('')}UNIFIED_SOURCES += ${list}\nif CONFIG["A"]:\n    EXPORTS.a += ${list}\nLibrary("l")\n`,
    );
  }
  const rules = Array.from(
    { length: 10 },
    (_, index) => `with Files("**/*.x${index}"):\n    SCHEDULES.inclusive += ["docs"]\n`,
  );
  fs.writeFileSync(
    path.join(top, 'moz.build'),
    `${rules.join('')}@template\ndef Library(name):\n    LIBRARY_NAME = name\n`,
  );
  for (const args of [
    ['init', '-q'],
    ['add', '.'],
  ])
    execFileSync('git', args, { cwd: top });
}

function measure(bench, files, rounds) {
  const cwd = bench.at(`file-info-${files}`);
  writeTree(cwd, files);
  const listing = ['sh', '-c', 'git ls-files | "$0" -e "process.stdin.pipe(process.stdout)"', process.execPath];
  const results = compare(
    [
      { name: 'git ls-files, through Node', cwd, argv: listing, expected: 'File21.cpp' },
      {
        name: 'forge file-info',
        cwd,
        argv: [process.execPath, bench.forge, 'file-info', 'bugzilla-component', '.'],
        expected: 'Core :: **/*10.cpp 10\n',
      },
    ],
    { ...bench, rounds },
  );
  printTable(`The components of ${files} files`, results);
  fs.rmSync(cwd, { recursive: true });
  return results[1];
}

export function fileInfo(bench) {
  const [usual, tenfold] = [measure(bench, FILES, 11), measure(bench, 10 * FILES, 3)];
  return {
    'file-info in at most 10 times listing the files': usual.ratio <= 10,
    'file-info in at most 300 MB': usual.megabytes <= 300,
    'file-info on ten times the files in at most 12 times the time': tenfold.milliseconds <= 12 * usual.milliseconds,
  };
}

// `build faster`, against a script that only stats what is installed.
import fs from 'node:fs';
import path from 'node:path';
import { compare, printTable } from './measure.mjs';

const ENTRIES = 10_000;
/** Firefox has about six for each moz.build, and one in a hundred is preprocessed. */
const IN_DIRECTORY = { modules: 6, chrome: 4 };
const DIRECTORIES_IN_PART = 50;
const STAT = `const fs = require('fs');
for (const file of fs.readFileSync('installed', 'utf8').split('\\n')) fs.statSync(file);
console.log('done');`;

const numbered = (length, name) => Array.from({ length }, (_, index) => name(index));

/** Gives the paths that a build installs. */
function writeTree(top, entries) {
  const write = (name, text) => {
    fs.mkdirSync(path.dirname(path.join(top, name)), { recursive: true });
    fs.writeFileSync(path.join(top, name), text);
  };
  const parts = numbered(entries / 10 / DIRECTORIES_IN_PART, (index) => `part${index}`);
  const directories = numbered(DIRECTORIES_IN_PART, (index) => `d${index}`);
  const [modules, chrome] = [
    numbered(IN_DIRECTORY.modules, (index) => `M${index}.mjs`),
    numbered(IN_DIRECTORY.chrome, (index) => `c${index}.js`),
  ];
  write('c.json', '{"topobjdir": "obj", "defines": {"A": 1}}');
  write('stat.js', STAT);
  write('moz.build', `DIRS += ${JSON.stringify(parts)}\n`);
  return parts.flatMap((part) => {
    write(`${part}/moz.build`, `DIRS += ${JSON.stringify(directories)}\n`);
    return directories.flatMap((directory, index) => {
      const [home, name] = [`${part}/${directory}`, `${part}_${directory}`];
      const lines = chrome.map(
        (file, at) => `${at === 0 && index % 10 === 0 ? '*' : ''}  content/${name}/${file} (content/${file})\n`,
      );
      write(
        `${home}/moz.build`,
        `EXTRA_JS_MODULES.${name} += ${JSON.stringify(modules)}\nJAR_MANIFESTS += ["jar.mn"]\n`,
      );
      write(`${home}/jar.mn`, `${part}.jar:\n${lines.join('')}`);
      for (const file of [...modules, ...chrome.map((each) => `content/${each}`)])
        write(`${home}/${file}`, '#ifdef A\n#endif\n');
      return [
        ...modules.map((file) => `modules/${name}/${file}`),
        ...chrome.map((file) => `chrome/${part}/content/${name}/${file}`),
      ].map((file) => `obj/dist/bin/${file}`);
    });
  });
}

const timesIn = (directory) =>
  fs
    .readdirSync(directory, { recursive: true })
    .map((name) => fs.lstatSync(path.join(directory, name)).ctimeMs)
    .join();

function measure(bench, entries, rounds) {
  const cwd = bench.at(`faster-${entries}`);
  fs.writeFileSync(path.join(cwd, 'installed'), writeTree(cwd, entries).join('\n'));
  const argv = [process.execPath, bench.forge, 'build', 'faster', '--config', 'c.json'];
  const subject = (name, expected, before) => ({ name, cwd, argv, expected, before });
  const stat = { name: 'Node, only stats', cwd, argv: [process.execPath, 'stat.js'], expected: 'done' };
  const clobber = () => fs.rmSync(path.join(cwd, 'obj'), { recursive: true, force: true });
  const edit = () => fs.appendFileSync(path.join(cwd, 'part0/d0/moz.build'), '# An edit.\n');

  const [first] = compare([subject('the first build', ` ${entries} written`, clobber)], { ...bench, rounds: 3 });
  const before = timesIn(path.join(cwd, 'obj'));
  const [peer, idle] = compare(
    [stat, subject('with nothing to do', `0 read, 0 generated, 0 written, 0 removed, ${entries} kept`)],
    { ...bench, rounds },
  );
  const wroteNothing = before === timesIn(path.join(cwd, 'obj'));
  const [, edited] = compare([stat, subject('after an edit to a moz.build', ' 4 read', edit)], { ...bench, rounds: 5 });
  printTable(`build faster, over ${entries} entries`, [
    peer,
    idle,
    edited,
    { ...first, ratio: first.milliseconds / peer.milliseconds },
  ]);
  fs.rmSync(cwd, { recursive: true });
  return { runs: [idle, edited, first], wroteNothing };
}

export function faster(bench) {
  const [usual, tenfold] = [measure(bench, ENTRIES, 21), measure(bench, 10 * ENTRIES, 5)];
  return {
    'build faster with nothing to do in at most 2 times a stat of each file': usual.runs[0].ratio <= 2,
    'build faster with nothing to do writes nothing': usual.wroteNothing && tenfold.wroteNothing,
    'build faster in at most 300 MB': usual.runs.every(({ megabytes }) => megabytes <= 300),
    'build faster on ten times the tree in at most 12 times the time': usual.runs.every(
      ({ milliseconds }, index) => tenfold.runs[index].milliseconds <= 12 * milliseconds,
    ),
  };
}

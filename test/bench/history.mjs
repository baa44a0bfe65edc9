// Prints a history for `git fast-import`, with a commit a day, for when no repository is given. Its sizes are near those
// of curl's: 200 commits change about 500 files of 14 kB, some of them many times, by 2 MB of patches.
import { once } from 'node:events';
import { committer, fileCommand } from './forks.mjs';

const DAYS = 2100;

let seed = 1;
const below = (limit) => (seed = (seed * 48271) % 2147483647) % limit;
const line = () =>
  below(6) === 0 ? '}\n' : `${'  '.repeat(below(4))}value${below(1e6)} = compute(${below(1e3)}, option);\n`;
const lines = (length) => Array.from({ length }, line);
const files = Array.from({ length: 3000 }, (_, index) => lines(20 + below(index < 40 ? 4000 : 600)));
const stored = (index) => fileCommand(`src/part${index % 60}/file${index}.js`, files[index].join(''));
const edited = () => {
  const index = below(2) === 0 ? below(40) : below(files.length);
  for (let hunks = 1 + below(3); hunks > 0; hunks--)
    files[index].splice(below(files[index].length), below(8), ...lines(1 + below(24)));
  return stored(index);
};

for (let day = 0; day <= DAYS; day++) {
  const changes = day === 0 ? files.map((_, index) => stored(index)) : Array.from({ length: 1 + below(8) }, edited);
  if (!process.stdout.write(`commit refs/heads/main\n${committer(day)}\ndata 0\n${changes.join('')}`))
    await once(process.stdout, 'drain');
}

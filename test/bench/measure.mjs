import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

function runOnce({ name, argv, cwd, expected = '', before }, env) {
  before?.();
  const start = process.hrtime.bigint();
  const { status, stdout, stderr } = spawnSync(argv[0], argv.slice(1), {
    cwd,
    env,
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  const milliseconds = Number(process.hrtime.bigint() - start) / 1e6;
  if (status !== 0 || !(stdout + stderr).includes(expected))
    throw new Error(`${name} did not print ${expected}:\n${stdout}${stderr}`);
  return milliseconds;
}

/** Of the largest Node process, in a run of its own, so that the preload is not timed. */
function peakMegabytes(subject, env, scratch) {
  const file = path.join(scratch, 'peak');
  fs.rmSync(file, { force: true });
  const preload = JSON.stringify(path.join(import.meta.dirname, 'peak-memory.js'));
  runOnce(subject, { ...env, PEAK_FILE: file, NODE_OPTIONS: `--require ${preload}` });
  if (!fs.existsSync(file)) return undefined;
  return (Math.max(...fs.readFileSync(file, 'utf8').trim().split('\n').map(Number)) * 1024) / 1e6;
}

export const median = (numbers) => numbers.toSorted((a, b) => a - b)[Math.floor(numbers.length / 2)];

/**
 * Runs the subjects in turn, round after round, so that a change in the machine's load touches all alike.
 * Each ratio is the median, over the rounds, of the subject's time to that of the first subject in the same round.
 */
export function compare(subjects, { rounds, env, scratch }) {
  for (const subject of subjects) runOnce(subject, env);
  const times = Array.from({ length: rounds }, () => subjects.map((subject) => runOnce(subject, env)));
  return subjects.map((subject, index) => ({
    name: subject.name,
    milliseconds: median(times.map((round) => round[index])),
    ratio: median(times.map((round) => round[index] / round[0])),
    megabytes: peakMegabytes(subject, env, scratch),
  }));
}

export function printTable(title, results) {
  console.log(`\n${title}\n${'ratio'.padStart(45)}${'ms'.padStart(8)}${'MB'.padStart(6)}`);
  for (const { name, ratio, milliseconds, megabytes } of results) {
    console.log(
      name.padEnd(38) +
        ratio.toFixed(2).padStart(7) +
        milliseconds.toFixed(0).padStart(8) +
        (megabytes?.toFixed(0) ?? '').padStart(6),
    );
  }
}

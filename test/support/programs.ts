import { spawn, spawnSync } from 'node:child_process';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CHECKOUT } from './files.js';

export const FORGE = path.join(CHECKOUT, 'dist', 'forge.js');

const environment = (env = {}) => ({ ...process.env, MACH_NO_WRITE_TIMES: '1', ...env });

export function run(file: string, args: string[], options = {}) {
  const { status, signal, stdout, stderr } = spawnSync(file, args, {
    encoding: 'utf8',
    maxBuffer: Infinity,
    ...options,
    env: environment(options.env),
  });
  return { exitCode: status, signal, stdout, stderr };
}

/** Gives the output of a program that must succeed. */
export function output(file: string, args: string[], options = {}) {
  const { exitCode, stdout, stderr } = run(file, args, options);
  if (exitCode !== 0) throw new Error(`${file} ${args.join(' ')} ended with ${exitCode}:\n${stdout}\n${stderr}`);
  return stdout;
}

export const forge = (cwd: string, args: string[], options = {}) =>
  run(process.execPath, [FORGE, ...args], { cwd, ...options });

export const git = (cwd: string, ...args: string[]) => output('git', args, { cwd });

/** The product's own, committed or not. */
export const sourceFiles = () =>
  git(CHECKOUT, 'ls-files', '--cached', '--others', '--exclude-standard', '*.ts', ':!test', ':!docs')
    .trim()
    .split('\n');

export function commitAll(directory: string) {
  git(directory, 'init', '-q');
  git(directory, 'add', '--all', '--force');
  git(directory, 'commit', '-q', '--allow-empty', '-m', 'Change');
  return directory;
}

/** Starts forge without waiting for it. */
export function start(cwd: string, args: string[], env = {}) {
  const child = spawn(process.execPath, [FORGE, ...args], { cwd, env: environment(env) });
  const seen = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (data) => (seen[name] += data));
  const ended = new Promise((resolve) =>
    child.on('close', (exitCode, signal) => resolve({ exitCode, signal, ...seen })),
  );
  return { child, seen, ended };
}

export async function until(holds: () => unknown, describe = () => String(holds)) {
  for (const deadline = Date.now() + 30_000; !holds(); await sleep(25)) {
    if (Date.now() > deadline) throw new Error(`This never came true: ${describe()}`);
  }
}

/** `describe`, skipped when a program is missing. In CI it runs, and so fails. */
export function describeWith(...programs: string[]) {
  const isPresent = (program: string) => !spawnSync(program, ['--version']).error;
  return process.env.CI || programs.every(isPresent) ? describe : describe.skip;
}

/** Runs a Python script that reads `cases` and leaves a `results` for JSON. */
export function askPython(script: string, cases: unknown) {
  const program = `import json, sys\ncases = json.load(sys.stdin)\n${script}\nprint(json.dumps(results))`;
  return JSON.parse(output('python3', ['-X', 'utf8', '-c', program], { input: JSON.stringify(cases) }));
}

/** More rounds for the seeded tests: ROUNDS=20 npm test. */
export const rounds = (usual: number) => usual * Number(process.env.ROUNDS ?? 1);

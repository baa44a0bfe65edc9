// Starts the programs that forge pipes data through. `context.run` cannot stream, and loading the library behind it
// takes half as long as `git status` on a large tree.
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, type Environment, UserError } from 'mach-forge';
import { Exit } from './exit-codes.js';

export interface ProgramOptions {
  cwd?: string;
  env?: Environment;
  /** For a short step of a transaction, which Ctrl-C must not keep from being finished or taken back. */
  ignoresInterrupts?: boolean;
}

export interface Program {
  child: ChildProcessWithoutNullStreams;
  ended: Promise<{ exitCode: number; stderr: string }>;
}

export class MissingProgram extends UserError {
  constructor(file: string, code: string | undefined) {
    super(`${file} cannot be run: ${code === 'ENOENT' ? 'it was not found' : code}.`, {
      hint: 'Install it, or put it on the PATH.',
      exitCode: Exit.missingTool,
    });
  }
}

/** @param suffixes By default, all that `context.run` can start, such as the `.cmd` shims of npm and pyenv. */
export function findOnPath(
  { env }: CommandContext,
  name: string,
  suffixes: readonly string[] = process.platform === 'win32' ? ['.exe', '.cmd', '.bat'] : [''],
): string | undefined {
  const directories = (env.PATH ?? env.Path ?? '').split(path.delimiter).filter(Boolean);
  const files = directories.flatMap((directory) => suffixes.map((suffix) => path.resolve(directory, name + suffix)));
  return files.find((file) => fs.existsSync(file));
}

export function logStart({ log }: CommandContext, file: string, args: readonly string[], cwd: string): void {
  const command = [file, ...args].map((word) => (/^[\w./:=@+-]+$/.test(word) ? word : JSON.stringify(word))).join(' ');
  log.debug('process_start', { file, args, cwd, command }, 'Running {command}');
}

export function logExit({ log }: CommandContext, file: string, exitCode: number): void {
  log.debug('process_exit', { file, exitCode }, '{file} ended with exit code {exitCode}');
}

export function startProgram(
  context: CommandContext,
  file: string,
  args: readonly string[],
  { cwd = context.cwd, env, ignoresInterrupts }: ProgramOptions = {},
): Program {
  const signal = ignoresInterrupts ? undefined : context.signal;
  signal?.throwIfAborted();
  logStart(context, file, args, cwd);

  // Windows would look in `cwd` first, where the files are upstream's. A script would need a shell.
  const program = (process.platform === 'win32' && findOnPath(context, file, ['.exe'])) || file;
  const child = spawn(program, args, { cwd, env: { ...context.env, ...env }, windowsHide: true });
  const stop = (): void => void child.kill();
  signal?.addEventListener('abort', stop);
  const errors: Buffer[] = [];
  child.stderr.on('data', (chunk: Buffer) => errors.push(chunk));
  // A program that stops reading says why by its exit code.
  child.stdin.on('error', () => undefined);

  const ended = new Promise<number>((resolve, reject) => {
    child.on('error', ({ code }: NodeJS.ErrnoException) => reject(new MissingProgram(file, code)));
    child.on('close', (code) => resolve(code ?? 1));
  })
    .finally(() => signal?.removeEventListener('abort', stop))
    .then((exitCode) => {
      logExit(context, file, exitCode);
      signal?.throwIfAborted();
      return { exitCode, stderr: Buffer.concat(errors).toString() };
    });
  // The caller may be busy with the streams when it fails.
  ended.catch(() => undefined);
  return { child, ended };
}

/** Writes no faster than the program reads, and stops early if it ends. A failing source stops the program. */
export async function feed({ child, ended }: Program, source: AsyncIterable<Buffer>): Promise<void> {
  try {
    for await (const chunk of source) {
      const failure = await new Promise((resolve) => child.stdin.write(chunk, resolve));
      if (failure) return;
    }
    child.stdin.end();
  } catch (error) {
    child.kill();
    await ended.catch(() => undefined);
    throw error;
  }
}

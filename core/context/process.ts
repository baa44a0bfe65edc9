import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa, type Options } from 'execa';
import { ExitCode, FailedCommandError, messageOf } from '../../base/errors.js';
import { quoteWords } from '../../base/shell-words.js';
import type { Session } from '../session.js';
import type { CommandContext, ProcessOptions, ProcessResult } from './context.js';
import { ProcessTree } from './process-tree.js';

/** How long an interrupted program has before it is killed. */
const GRACE_MILLISECONDS = 3000;
const POLL_MILLISECONDS = 25;
const QUIET_MILLISECONDS = 500;
const LINES_IN_FAILURE = 10;
const NOT_STARTED = 127;

const hasTerminal = ({ output }: ProcessOptions): boolean => output === 'inherit' || output === 'interactive';

async function stop(tree: ProcessTree, received: string | undefined, context: CommandContext): Promise<void> {
  // Many programs take a second SIGINT to mean that they should skip their clean-up.
  if (received === 'SIGINT') tree.send('SIGINT', context.stdin.isTTY === true);
  else tree.send(received ? 'SIGTERM' : 'SIGINT');
  const deadline = Date.now() + GRACE_MILLISECONDS;
  while (tree.survey().length > 0 && Date.now() < deadline) await sleep(POLL_MILLISECONDS);
  tree.send('SIGKILL');
}

function stdioFor(context: CommandContext, options: ProcessOptions): Options {
  const { input } = options;
  if (!hasTerminal(options)) {
    // In a process group of its own, even what its children leave behind can be found and stopped.
    return { detached: process.platform !== 'win32', ...(input === undefined ? { stdin: 'ignore' } : { input }) };
  }
  return {
    stdout: context.stdout === process.stdout ? 'inherit' : 'pipe',
    stderr: context.stderr === process.stderr ? 'inherit' : 'pipe',
    ...(input === undefined ? { stdin: context.stdin === process.stdin ? 'inherit' : 'pipe' } : { input }),
  };
}

type Child = Pick<ReturnType<typeof execa>, 'stdin' | 'stdout' | 'stderr'>;

function connect(child: Child, context: CommandContext, options: ProcessOptions): void {
  const { input, output = 'log', level = 'info' } = options;
  if (hasTerminal(options) && input === undefined && child.stdin) context.stdin.pipe(child.stdin);
  for (const stream of ['stdout', 'stderr'] as const) {
    const source = child[stream];
    if (source && hasTerminal(options)) source.pipe(context[stream], { end: false });
    if (source && output === 'log') {
      createInterface({ input: source, crlfDelay: Infinity }).on('line', (line) => {
        context.log[level]('process_output', { line, stream }, '{line}');
      });
    }
  }
}

/** A daemon that the program has started may hold its pipes for good, so once they fall quiet they are closed. */
function closeWhenQuiet(child: Child): void {
  for (const source of [child.stdout, child.stderr]) {
    if (!source || source.destroyed) continue;
    let isQuiet = true;
    const closeIfQuiet = (): void => {
      if (isQuiet && !source.isPaused()) source.destroy();
      isQuiet = true;
    };
    // By way of setImmediate, so that what is waiting in the pipe is read first.
    const timer = setInterval(() => setImmediate(closeIfQuiet), QUIET_MILLISECONDS);
    source.on('data', () => (isQuiet = false)).once('close', () => clearInterval(timer));
  }
}

function notStarted(file: string, cwd: string, code: string | undefined): FailedCommandError {
  const reason = !fs.existsSync(cwd) ? `there is no directory ${cwd}` : code === 'ENOENT' ? 'it was not found' : code;
  return new FailedCommandError(`${file} cannot be run: ${reason}.`, {
    hint: reason === 'it was not found' ? 'Install it, or put it on the PATH.' : undefined,
    exitCode: NOT_STARTED,
  });
}

export async function runProcess(
  { interrupts, log }: Session,
  context: CommandContext,
  [file, ...args]: readonly [string, ...string[]],
  options: ProcessOptions,
): Promise<ProcessResult<string | Buffer>> {
  const { output = 'log', check = true, signal: own } = options;
  const isCleanUp = own !== undefined && interrupts.signal.aborted;
  const signals = [...(isCleanUp ? [] : [interrupts.signal]), ...(own ? [own] : [])];
  const cwd = path.resolve(context.cwd, options.cwd ?? '.');
  const command = quoteWords([file, ...args]);
  const throwIfStopped = (): void => {
    if (!isCleanUp) interrupts.signal.throwIfAborted();
    if (own?.aborted)
      throw new FailedCommandError(`\`${command}\` was stopped: ${messageOf(own.reason)}`, { cause: own.reason });
  };
  throwIfStopped();
  context.log.debug('process_start', { file, args, cwd, command }, 'Running {command}');

  const run = async (): Promise<ProcessResult<Buffer>> => {
    const child = execa(file, args, {
      ...stdioFor(context, options),
      ...{ cwd, env: { ...context.env, ...options.env }, extendEnv: false, reject: false, cleanup: false },
      ...{ buffer: output === 'capture' || output === 'bytes', maxBuffer: Infinity },
      ...{ encoding: 'buffer', stripFinalNewline: false },
    });
    connect(child, context, options);
    void child.once('exit', () => closeWhenQuiet(child));
    const tree = child.pid === undefined ? undefined : new ProcessTree(child.pid);
    let stopping: Promise<void> | undefined;
    const onAbort = (): void => void (stopping ??= tree && stop(tree, interrupts.received, context));
    for (const signal of signals) signal.addEventListener('abort', onAbort);
    const result = await interrupts.supervise(
      child.then(async (ended) => (await stopping, ended)),
      () => tree?.send('SIGKILL'),
    );
    for (const signal of signals) signal.removeEventListener('abort', onAbort);
    // It wrote to forge's own standard output, so that is the pipe which has closed.
    if (result.signal === 'SIGPIPE' && hasTerminal(options)) interrupts.interrupt(ExitCode.closedPipe);
    throwIfStopped();
    if (!tree) throw notStarted(file, cwd, result.code);

    const bytes = (data: unknown): Buffer =>
      ArrayBuffer.isView(data) ? Buffer.from(data.buffer, data.byteOffset, data.byteLength) : Buffer.alloc(0);
    const exitCode = result.exitCode ?? 128 + (result.signal ? os.constants.signals[result.signal] : 0);
    return { exitCode, stdout: bytes(result.stdout), stderr: bytes(result.stderr).toString() };
  };
  const inTerminal = output === 'interactive' ? (): ReturnType<typeof run> => interrupts.cedeCtrlC(run) : run;
  const { exitCode, stdout, stderr } = await (hasTerminal(options) ? log.screen.suspend(inTerminal) : run());

  context.log.debug('process_exit', { file, exitCode }, '{file} ended with exit code {exitCode}');
  if (check && exitCode !== 0) {
    const lastLines = stderr.trimEnd().split('\n').slice(-LINES_IN_FAILURE).join('\n');
    throw new FailedCommandError(`\`${command}\` failed with exit code ${exitCode}.\n${lastLines}`.trimEnd(), exitCode);
  }
  return { exitCode, stdout: output === 'bytes' ? stdout : stdout.toString(), stderr };
}

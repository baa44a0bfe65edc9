// git's operations that cross the network. simple-git runs them, for its progress events and its timeout on silence.
import path from 'node:path';
import type { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import type { CommandContext, Environment, Progress } from 'mach-forge';
import type { SimpleGitOptions } from 'simple-git';
import { configByEnvironment, gitEnvironment, GitError, gitFailed, type Setting } from '../git/git.js';
import { logExit, logStart, MissingProgram } from '../process/programs.js';
import { DownloadError, withoutCredentialsIn } from './http.js';
import { patienceOf } from './settings.js';

const PASSING_FAULT =
  /early EOF|timed out|RPC failed|hung up|[Cc]onnection (reset|refused)|(Could not|Couldn't|Failed to) connect|error: (5\d\d|429)/;
/** What git prints on its way, and which says nothing of why it failed. */
const CHATTER =
  /^From \S+$|^ [*+=-] |^(remote: )?(Total \d+ |Delta compression using|[A-Z][a-z ]+: +\d+(% \(|, done|\s*$))/;

export interface RemoteCall {
  /** The repository. */
  directory: string;
  env?: Environment;
  /** They hold for this call, and are on no command line. */
  settings?: readonly Setting[];
  input?: string;
  /** Of the bar that shows git's progress. */
  label?: string;
  /** git may ask for a password, if there is somebody to ask. */
  mayAsk?: boolean;
}

/** git was stopped, since neither it nor the server had printed anything for the seconds of `download.timeout`. */
export class SilenceError extends GitError {
  constructor(timeout: number) {
    super('git was stopped', `nothing came for ${timeout} seconds`);
  }
}

/** Why git could not reach `url`. What it says may name another URL, by `insteadOf` or a redirect. */
export function gitFailure(url: string, error: GitError): DownloadError {
  const reason = withoutCredentialsIn(error.stderr.trim()).replace(/\.$/, '') || 'git failed';
  return error instanceof SilenceError
    ? new DownloadError(url, reason, {
        isPassing: true,
        hint: 'If it only needs longer, raise the setting download.timeout.',
      })
    : new DownloadError(url, reason, { isPassing: PASSING_FAULT.test(error.stderr) });
}

export function remoteEnvironment(
  context: CommandContext,
  { directory, env, settings = [], mayAsk }: RemoteCall,
): Environment {
  const own: Setting[] = [
    // Stopping git does not stop its helper for HTTP.
    ['http.lowSpeedLimit', '1'],
    ['http.lowSpeedTime', String(patienceOf(context).timeout)],
    // A pack that is unpacked as it comes shows no progress, and would pass for silence.
    ['fetch.unpackLimit', '1'],
  ];
  return {
    ...gitEnvironment(directory),
    ...(!(mayAsk && context.interactive) && { GIT_TERMINAL_PROMPT: '0' }),
    LC_ALL: 'C',
    ...configByEnvironment(context, [...own, ...settings]),
    ...env,
  };
}

/** simple-git guards servers against their users' input. Here the environment and its git settings are the user's own. */
const trusting = (env: Environment): Partial<SimpleGitOptions> => ({
  allowEnvironment: Object.keys(env),
  allowConfig: ['*'],
  unsafe: { allowUnsafeConfigEnvCount: true, allowUnsafeConfigPaths: true, allowAbbreviatedOptions: true },
});

const withoutChatter = (stderr: string): string =>
  stderr
    .split(/[\r\n]+/)
    .filter((line) => !CHATTER.test(line))
    .join('\n');

/** Runs `git fetch`, `push` or `ls-remote` once, and gives its output. It fails as any other call of git does. */
export async function askRemote(
  context: CommandContext,
  [verb, ...rest]: readonly [string, ...string[]],
  call: RemoteCall,
): Promise<Buffer> {
  const { simpleGit, GitPluginError } = await import('simple-git');
  const { directory, input, label } = call;
  const { timeout } = patienceOf(context);
  const args = [verb, ...(verb === 'ls-remote' ? [] : ['--progress']), ...rest];
  const variables = Object.entries({ ...context.env, ...remoteEnvironment(context, call) });
  const env = Object.fromEntries(variables.filter(([, value]) => value !== undefined));
  let result: Parameters<NonNullable<SimpleGitOptions['errors']>>[1] | undefined;
  let streams: Readable[] = [];
  let bar: Progress | undefined;
  const git = simpleGit({
    ...trusting(env),
    // Windows looks for git there first, so it must be no place with upstream's files.
    baseDir: path.dirname(process.execPath),
    abort: context.signal,
    timeout: { block: timeout * 1000 },
    // A helper that outlives a stopped git holds its output open.
    completion: { onExit: true },
    input: () => input,
    errors: (error, found) => {
      result = found;
      return error instanceof GitPluginError ? error : undefined;
    },
    progress: ({ stage, processed, total }) => {
      // Not before git has got in, or it would be drawn over a question for a password.
      if (label !== undefined) bar ??= context.progress(label);
      bar?.advance(0, stage.replace(':', ''));
      bar?.update(processed, total);
    },
  });
  git.env(env).outputHandler((_file, ...given) => {
    streams = given.slice(0, 2) as Readable[];
    // simple-git waits 50 ms more for a git that has printed nothing.
    queueMicrotask(() => streams[0]!.emit('data', Buffer.alloc(0)));
  });

  context.signal.throwIfAborted();
  logStart(context, 'git', args, directory);
  try {
    await git.raw(['-C', directory, ...args]);
    await Promise.all(streams.map((stream) => finished(stream, { signal: context.signal })));
  } catch (error) {
    for (const stream of streams) stream.destroy();
    context.signal.throwIfAborted();
    throw error instanceof GitPluginError && error.plugin === 'timeout' ? new SilenceError(timeout) : error;
  } finally {
    bar?.done();
  }
  const { exitCode, stdOut, stdErr } = result!;
  if (exitCode < 0) throw new MissingProgram('git', 'ENOENT');
  logExit(context, 'git', exitCode ?? 1);
  if (exitCode === 0) return Buffer.concat(stdOut);
  throw gitFailed(verb, directory, withoutChatter(Buffer.concat(stdErr).toString()));
}

import type { Environment } from '../../base/environment.js';
import type { Progress } from '../../logging/progress.js';
import type { Logger, LogLevel } from '../../logging/records.js';
import type { OutputStream } from '../../logging/terminal-text.js';
import type { Settings } from '../../settings/settings.js';

/** A stream that may be a terminal. */
export type InputStream = NodeJS.ReadableStream & { isTTY?: boolean };

export interface ProcessOptions {
  /** Relative to the context's `cwd`, which is the default. */
  cwd?: string;
  /** Laid over the context's `env`. `undefined` removes a variable. */
  env?: Environment;
  /** Its standard input. Default none, or the terminal under `inherit`. */
  input?: string | Uint8Array;
  /**
   * - `log` (default): each line becomes a `process_output` record.
   * - `inherit`: the program gets the terminal.
   * - `interactive`: the same, and Ctrl-C is the program's alone, as a debugger or a shell needs.
   * - `capture`: the result has it as text.
   * - `bytes`: the same, with `stdout` left as a `Buffer`.
   */
  output?: 'log' | 'inherit' | 'interactive' | 'capture' | 'bytes';
  /** The level of the records under `log`. Default `info`. */
  level?: LogLevel;
  /** Under `log`, is shown each line after it has been logged. */
  onLine?: (line: string, stream: 'stdout' | 'stderr') => void;
  /** Default true: an exit code other than 0 throws a `FailedCommandError` with that code. */
  check?: boolean;
  /** Stops the program, as Ctrl-C does. After Ctrl-C only a program with a signal of its own can still be started. */
  signal?: AbortSignal;
}

export interface ProcessResult<Output = string> {
  exitCode: number;
  /** Both are empty unless the output was captured. */
  stdout: Output;
  stderr: string;
}

export interface AskOptions {
  /** The answer to Enter alone, and when nobody can be asked. */
  default?: string;
  /** Returns what is wrong with an answer, or nothing. */
  validate?: (answer: string) => string | undefined;
  /** Hides what is typed. */
  secret?: boolean;
}

/** When the run is not interactive, a prompt gives its default, or throws a `UserError` if it has none. */
export interface Prompts {
  readonly confirm: (question: string, options?: { default?: boolean }) => Promise<boolean>;
  readonly ask: (question: string, options?: AskOptions) => Promise<string>;
  readonly choose: <const Choice extends string>(
    question: string,
    choices: readonly Choice[],
    options?: { default?: NoInfer<Choice> },
  ) => Promise<Choice>;
}

/**
 * All that a command needs of the outside world. Use it in place of `process`, and the command can be tested in process.
 *
 * @example
 * // The type of a field that a driver or a plugin adds:
 * declare module 'mach-forge' {
 *   interface CommandContext {
 *     readonly database: Database;
 *   }
 * }
 */
export interface CommandContext extends Prompts {
  /** Where the user is, after `-C`. */
  readonly cwd: string;
  /** The project's root. */
  readonly root: string;
  readonly env: Environment;
  readonly stdin: InputStream;
  /** For results. */
  readonly stdout: OutputStream;
  readonly stderr: OutputStream;
  /** Whether there is somebody to answer a prompt. */
  readonly interactive: boolean;
  /** Aborted on Ctrl-C. A command that reads it is waited for, until a second Ctrl-C. */
  readonly signal: AbortSignal;
  readonly settings: Settings;
  readonly log: Logger;

  /** Shows a bar, or without `total` a spinner, when standard error is a terminal. */
  readonly progress: (label: string, total?: number) => Progress;

  /**
   * Runs another command and gives its exit code. What it throws, this throws. Aliases do not apply.
   *
   * @example
   * await context.dispatch('deploy promote', ['--dry-run']);
   */
  readonly dispatch: (name: string, argv?: readonly string[]) => Promise<number>;

  /**
   * Runs a program, with no shell.
   *
   * @example
   * const { stdout } = await context.run('git', ['rev-parse', 'HEAD'], { output: 'capture' });
   */
  readonly run: {
    (
      file: string,
      args: readonly string[],
      options: ProcessOptions & { output: 'bytes' },
    ): Promise<ProcessResult<Buffer>>;
    (file: string, args?: readonly string[], options?: ProcessOptions): Promise<ProcessResult>;
  };
}

/** For each added field, the function that computes it. */
export type ContextFields = {
  readonly [Name in keyof CommandContext]?: (context: CommandContext) => CommandContext[Name];
} & Readonly<Record<string, (context: CommandContext) => unknown>>;

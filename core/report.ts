// The last words of a failed run: whose fault it is, and what to do next.
import { ExitCode, isError, isSystemError, isUserError, messageOf } from '../base/errors.js';
import { FAILURE_ACTION } from '../logging/formats.js';
import type { Logger } from '../logging/records.js';
import type { Culprit } from './session.js';

const DEEPEST_CAUSE = 5;

export interface Circumstances {
  /** Whose code the error came out of. */
  culprit: Culprit | undefined;
  /** Rewrites the places in a stack to those of the source files. */
  mapStack(stack: string): string;
}

function stackOf(error: unknown, depth: number = 0): string {
  if (!isError(error)) return process.getBuiltinModule('node:util').inspect(error);
  const own = error.stack?.includes(error.message) ? error.stack : `${String(error)}\n${error.stack ?? ''}`;
  return error.cause === undefined || depth >= DEEPEST_CAUSE
    ? own
    : `${own}\nCaused by: ${stackOf(error.cause, depth + 1)}`;
}

function isForges(culprit: Culprit | undefined): boolean {
  return !culprit || ('provider' in culprit && culprit.provider.origin.level === 'built-in');
}

function blame(culprit: Culprit | undefined, stack: string): { fault: string; message: string; hint: string } {
  if (culprit && 'hookOf' in culprit) {
    return {
      fault: 'driver',
      message: `This is a bug in a hook of ${culprit.hookOf}.`,
      hint: 'Mend it, or show this to its author.',
    };
  }
  if (!culprit || isForges(culprit)) {
    return { fault: 'forge', message: 'This is a bug in forge.', hint: 'Please report it, with the stack above.' };
  }
  const { name, provider } = culprit;
  const author = provider.origin.level === 'plugin' ? `the authors of ${provider.origin.label}` : 'its author';
  const hint = `The command is in ${provider.file}. Mend it there, or show this to ${author}.`;
  const thrower = stack.split('\n').find((line) => /^\s+at .*:\d+:\d+\)?$/.test(line) && !/[( ]node:/.test(line));
  return thrower === undefined || thrower.includes(provider.file)
    ? { fault: 'command', message: `This is a bug in the command \`${name}\`.`, hint }
    : {
        fault: 'called-code',
        message: `This is a bug in code that the command \`${name}\` called, or in the call.`,
        hint,
      };
}

/** Logs the failure, and gives the exit code. */
export function reportFailure(log: Logger, error: unknown, circumstances: Circumstances): number {
  const { culprit } = circumstances;
  if (isUserError(error) || (isForges(culprit) && isSystemError(error))) {
    const { hint, exitCode } = isUserError(error) ? error : { hint: undefined, exitCode: ExitCode.failure };
    const params = { fault: 'user', message: messageOf(error), hint, exitCode };
    log.error(FAILURE_ACTION, params, hint ? 'error: {message}\nhint: {hint}' : 'error: {message}');
    return exitCode;
  }
  const stack = circumstances.mapStack(stackOf(error));
  const params = { ...blame(culprit, stack), stack, exitCode: ExitCode.failure };
  log.error(FAILURE_ACTION, params, '{stack}\n\nerror: {message}\nhint: {hint}');
  return ExitCode.failure;
}

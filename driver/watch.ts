// The failures that reach a run from outside its own chain of promises.
import { UserError } from '../base/errors.js';
import type { Streams } from '../core/context/create.js';
import type { RunOptions } from './options.js';

const errorListeners = new WeakMap<object, (error: Error) => void>();

/** Opens each stream when it is first used. Write errors come late, so the listener stays until another run's replaces it. */
export function watchedStreams(options: RunOptions, onError: (error: Error) => void): Streams {
  const watched = (stream: Streams['stdout']): Streams['stdout'] => {
    if (!errorListeners.has(stream)) stream.on('error', (error: Error) => errorListeners.get(stream)!(error));
    errorListeners.set(stream, onError);
    return stream;
  };
  return {
    get stdin(): Streams['stdin'] {
      return options.stdin ?? process.stdin;
    },
    get stdout(): Streams['stdout'] {
      return watched(options.stdout ?? process.stdout);
    },
    get stderr(): Streams['stderr'] {
      return watched(options.stderr ?? process.stderr);
    },
  };
}

/** Errors thrown from callbacks, and a handler that waits for what can never come, would otherwise end the process. */
export function watchProcess(crash: (error: unknown) => void): () => void {
  const stalled = (): void =>
    crash(new UserError('The command never finished: it awaits a promise that nothing can settle.'));
  process.on('uncaughtException', crash).on('beforeExit', stalled);
  return () => void process.off('uncaughtException', crash).off('beforeExit', stalled);
}

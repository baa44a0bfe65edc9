// How a run ends early: Ctrl-C, a request to terminate, a closed pipe, or the caller's signal.
//
// A signal listener can run only when the command yields, so with one installed Ctrl-C would do nothing to a busy loop.
// Listening therefore starts as late as it can: when the handler first awaits, or asks for the signal.
import { ExitCode, FailedCommandError } from '../../base/errors.js';

const SIGNAL_EXIT_CODES = { SIGINT: ExitCode.interrupted, SIGTERM: 143, SIGHUP: 129 } as const;

/** How long `finally` blocks get, in a command that knows nothing of the signal. */
const GRACE_MILLISECONDS = 500;

export class Interrupts {
  /** Set once the run is interrupted. */
  exitCode: number | undefined;
  /** The process's signal that interrupted it, if one did. */
  received: string | undefined;
  /** Settles when an interrupted command is no longer worth waiting for. */
  readonly abandoned: Promise<void>;
  private abandon!: () => void;
  private controller: AbortController | undefined;
  private commandWatches = false;
  private listening = false;
  private isDisposed = false;
  private ctrlCOwners = 0;
  private readonly children = new Map<Promise<unknown>, () => void>();
  private readonly cleanUps: (() => void)[] = [];

  /** @param outer The caller's signal. With one, the process's own signals are left alone. */
  constructor(private readonly outer: AbortSignal | undefined) {
    this.abandoned = new Promise((resolve) => (this.abandon = resolve));
    const interrupt = (): void => this.interrupt(ExitCode.interrupted);
    if (outer?.aborted) interrupt();
    outer?.addEventListener('abort', interrupt);
    this.cleanUps.push(() => outer?.removeEventListener('abort', interrupt));
  }

  /** For the framework's own use. */
  get signal(): AbortSignal {
    this.listen();
    return (this.controller ??= new AbortController()).signal;
  }

  /** For a command, which thereby promises to end by itself. */
  watch(): AbortSignal {
    this.commandWatches = true;
    return this.signal;
  }

  listen(): void {
    if (this.listening || this.isDisposed || this.outer) return;
    this.listening = true;
    // A handler may call `process.exit` while its programs run.
    const giveUp = (): void => this.giveUp();
    process.on('exit', giveUp);
    this.cleanUps.push(() => process.off('exit', giveUp));
    for (const [name, exitCode] of Object.entries(SIGNAL_EXIT_CODES)) {
      const listener = (): void => {
        if (name === 'SIGINT' && this.ctrlCOwners > 0) return;
        if (this.exitCode !== undefined) return this.giveUp();
        this.received = name;
        this.interrupt(exitCode);
      };
      process.on(name, listener);
      this.cleanUps.push(() => process.off(name, listener));
    }
  }

  interrupt(exitCode: number): void {
    if (this.exitCode !== undefined) return;
    this.exitCode = exitCode;
    (this.controller ??= new AbortController()).abort(new FailedCommandError('Interrupted.', exitCode));
    void Promise.allSettled(this.children.keys()).then(() => {
      // A program that runs now is one that the command's clean-up has started.
      const timer = setInterval(
        () => this.commandWatches || this.children.size > 0 || this.abandon(),
        GRACE_MILLISECONDS,
      );
      if (this.isDisposed) clearInterval(timer);
      this.cleanUps.push(() => clearInterval(timer));
    });
  }

  /** An interrupted run waits for `ended`; one that is given up calls `kill`. */
  async supervise<Result>(ended: Promise<Result>, kill: () => void): Promise<Result> {
    this.children.set(ended, kill);
    try {
      return await ended;
    } finally {
      this.children.delete(ended);
    }
  }

  /** While `work` goes on, Ctrl-C is left to the program that has the terminal. */
  async cedeCtrlC<Result>(work: () => Promise<Result>): Promise<Result> {
    this.ctrlCOwners++;
    try {
      return await work();
    } finally {
      this.ctrlCOwners--;
    }
  }

  /** No program outlives the run: those that a handler has left going are waited for, or after a failure stopped. */
  async settleChildren(hasFailed: boolean): Promise<void> {
    if (this.children.size === 0) return;
    if (hasFailed) this.controller?.abort(new FailedCommandError('The command has failed.'));
    await Promise.race([Promise.allSettled(this.children.keys()), this.abandoned]);
  }

  /** Stops waiting for the command, and leaves none of its programs behind. */
  giveUp(): void {
    for (const kill of this.children.values()) kill();
    this.abandon();
  }

  dispose(): void {
    this.isDisposed = true;
    for (const cleanUp of this.cleanUps.splice(0)) cleanUp();
  }
}

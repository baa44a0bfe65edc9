import type { CommandContext } from './context/context.js';

/** What a hook learns of a dispatch. */
export interface DispatchEvent {
  /** With its parents: `deploy promote`. */
  command: string;
  args: Record<string, unknown>;
  context: CommandContext;
}

export interface DispatchOutcome extends DispatchEvent {
  exitCode: number;
  /** What the handler threw, if it did. */
  error?: unknown;
  /** In milliseconds. */
  duration: number;
}

/** They run around every dispatch, those between commands too. */
export interface Hooks {
  /** Runs once the conditions hold and the arguments are read. Throw to keep the command from running. */
  before?(event: DispatchEvent): unknown;
  /** Runs when the handler has returned or thrown. */
  after?(outcome: DispatchOutcome): unknown;
}

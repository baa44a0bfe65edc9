import type { RunLog } from '../logging/run-log.js';
import type { SettingsStore } from '../settings/store.js';
import type { GlobalOptions } from './arguments/globals.js';
import type { CommandContext, ContextFields } from './context/context.js';
import type { Interrupts } from './context/interrupts.js';
import type { Aliases } from './routing/aliases.js';
import type { CommandEntry, Registry } from './routing/registry.js';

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

/** What a driver decides for all of its runs. */
export interface DriverTraits {
  name: string;
  requireConditions?: boolean;
  context?: ContextFields;
  hooks?: Hooks;
}

/** All that one run knows. Nothing in the framework lives longer, so runs do not see each other. */
export interface Session {
  readonly driver: DriverTraits;
  readonly root: string;
  readonly registry: Registry;
  readonly settings: SettingsStore;
  readonly aliases: Aliases;
  readonly log: RunLog;
  readonly interrupts: Interrupts;
  /** The command whose code threw each error, for the report. */
  readonly culprits: Map<unknown, CommandEntry>;
  options: GlobalOptions;
}

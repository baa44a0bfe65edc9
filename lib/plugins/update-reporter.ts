// What a plugin gives `forge updatebot`. Only types, which `mach-forge` exports.

export type UpdateOutcome =
  | 'pending'
  | 'passed'
  | 'unchecked'
  | 'known-failures'
  | 'intermittent-failures'
  | 'no-results'
  | 'new-failures'
  | 'build-failed'
  | 'could-not-push'
  | 'could-not-patch'
  | 'could-not-vendor';

/** Where a report is: a pull request, a bug, a file. The bot stores it, and gives it back in later calls. */
export interface Ticket {
  id: string;
  /** For people. */
  url: string;
}

/** From the library's moz.yaml. */
export interface ReportedLibrary {
  name: string;
  /** From the top of the repository. */
  manifest: string;
  /** Unique in the repository, and safe in the name of a file. */
  slug: string;
  maintainerPhab: string;
  maintainerBz: string;
  bugzilla?: { product: string; component: string };
  cc: string[];
  needinfo: string[];
  blocking?: string;
}

export interface Report {
  /** Random, and the same each time that the job is reported. Put it in what you create, and look for it first. */
  key: string;
  /** When the job began, in ISO 8601. */
  created: string;
  library: ReportedLibrary;
  title: string;
  /** Markdown that also reads well as plain text, of at most so many characters. */
  text(limit: number): string;
}

export interface UpdateReport extends Report {
  revision: string;
  /** `pending` only while the host's checks run. */
  outcome: UpdateOutcome;
  /** Whether it can land as it is. */
  isGood: boolean;
  /** Whether a person must look into it. */
  needsAttention: boolean;
  /** The outcome and the checks alone. */
  results(limit: number): string;
  /** Absent if the update failed to vendor, or if a better one stays on the branch. */
  branch?: { name: string; base: string; commit: string };
  /** The commits, as `git format-patch` writes them. Nothing if there are none. */
  patch(): Promise<Uint8Array | undefined>;
  /** What an earlier call gave for this job. */
  ticket?: Ticket;
  /** Those of earlier jobs that have not been superseded, oldest first. */
  earlier: Ticket[];
}

export interface AlertReport extends Report {
  /** It must not be readable by the public. */
  isConfidential: boolean;
  /** That of the last alert. */
  previous?: Ticket;
}

/** One run of one of the host's checks. */
export interface HostCheck {
  name: string;
  /** Runs with the same name and group are attempts at the same thing. */
  group?: string;
  /** One that was cancelled counts against an update, but shows no fault in the base. */
  result: 'pending' | 'passed' | 'failed' | 'cancelled';
  url?: string;
}

/**
 * A context field named `updatebot:NAME` adds the reporter NAME. After a run was cut short, the next makes its last
 * call again, so each must look for its own work before doing it.
 *
 * @example
 * // @CommandProvider({ context: { 'updatebot:chat': (context) => chatReporter(context) } })
 */
export interface UpdateReporter {
  update(report: UpdateReport): Promise<Ticket>;
  alert(report: AlertReport): Promise<Ticket>;
  /** Without this, the reporter is given no confidential alert. */
  keepsConfidence?: boolean;
  /** Called before the commits are final, for a tracker whose number must be in their subjects. */
  reserve?(report: UpdateReport): Promise<{ ticket: Ticket; subjectPrefix: string }>;
  /** `landed` is open, with the change on its way to the base. Default: `open`. */
  stateOf?(ticket: Ticket): Promise<'open' | 'landed' | 'closed'>;
  /** Closes an open ticket in favour of a later one. */
  supersede?(ticket: Ticket, successor: Ticket): Promise<void>;
  /** Notes on an open ticket that it also concerns this new major version of the product. */
  affects?(ticket: Ticket, release: string): Promise<void>;
  /** All runs of the host's checks on a commit, oldest first. */
  checks?(commit: string): Promise<HostCheck[]>;
  /** Starts the failed ones again, and tells whether any was. */
  rerun?(commit: string): Promise<boolean>;
}

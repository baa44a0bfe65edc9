// What the two kinds of task have in common.
import { randomBytes } from 'node:crypto';
import type { Ticket } from 'mach-forge';
import type { Bot } from './bot.js';
import { releaseOf } from './release.js';
import type { Claim } from './state/claim.js';
import type { Job, TaskRecord } from './state/records.js';
import type { BotTask } from './tasks.js';
import type { Upstream } from './upstream.js';

/** After so many runs have ended in an error, a job must no longer keep later ones from starting. */
export const MOST_SETBACKS = 3;

export interface Subject {
  bot: Bot;
  task: BotTask;
  upstream: Upstream;
  /** Passes over the frequency, and what is remembered of the revision. */
  isForced: boolean;
}

/** What has become of a task in this run, and why. */
export interface Verdict {
  result: 'current' | 'waiting' | 'held' | 'busy' | 'due' | 'spurious' | 'pending' | 'reported' | 'failed';
  reason: string;
  revision?: string;
  outcome?: Job['outcome'];
  branch?: string;
  /** Where the report is. */
  url?: string;
  hint?: string;
}

/** What a first look finds. Only if it is `due`, or has notes, is the task claimed. */
export interface Sighting extends Verdict {
  /** There is no job to do, but something to record. */
  hasNotes?: boolean;
}

export interface TaskKind {
  /** Changes nothing. */
  look(subject: Subject, record: TaskRecord): Promise<Sighting>;
  /** Looks again, since another run may have been first, and does the work. */
  perform(subject: Subject, claim: Claim): Promise<Verdict>;
}

export async function newJob({ bot, task }: Subject, own: Pick<Job, 'stage' | 'revision' | 'date'>): Promise<Job> {
  const release = await releaseOf(bot);
  return {
    key: randomBytes(10).toString('hex'),
    created: new Date().toISOString(),
    reporter: bot.config.reporter,
    outcome: 'pending',
    from: task.library.origin.revision,
    releases: release === undefined ? [] : [release],
    ...own,
  };
}

/** Another reporter's ticket means nothing to this one. */
export const ticketOf = ({ config }: Bot, job: Job): Ticket | undefined =>
  job.reporter === config.reporter ? job.ticket : undefined;

export async function stateOf(bot: Bot, job: Job): Promise<'open' | 'landed' | 'closed'> {
  const ticket = ticketOf(bot, job);
  return (ticket && (await (await bot.reporter()).stateOf?.(ticket))) ?? 'open';
}

/** A job that was begun under another reporter goes on under this one. */
export function adopt({ config }: Bot, job: Job): void {
  if (job.reporter !== config.reporter) Object.assign(job, { reporter: config.reporter, ticket: undefined });
}

/** It is about to be stored, and a plugin may have given anything. */
export function checked({ config }: Bot, ticket: Partial<Ticket> | undefined): Ticket {
  if (typeof ticket?.id === 'string' && typeof ticket.url === 'string') return { id: ticket.id, url: ticket.url };
  throw new TypeError(`The reporter ${config.reporter} must give a ticket: an id and a url, both text.`);
}

// A commit alert vendors nothing. It tells of upstream's commits that the tree lacks and that no alert has covered.
import { type Ticket, UserError } from 'mach-forge';
import { count, shortened } from '../../text/wording.js';
import { isSameRevision } from '../../vendor/library/library.js';
import { reasonToWait } from '../frequency.js';
import { warn } from '../home.js';
import { requireRelease } from '../release.js';
import { alertReport, bareAlertReport, isConfidential } from '../report/alert.js';
import type { Claim } from '../state/claim.js';
import { type Job, type TaskRecord, unfinishedOf } from '../state/records.js';
import {
  adopt,
  checked,
  MOST_SETBACKS,
  newJob,
  type Sighting,
  stateOf,
  type Subject,
  type TaskKind,
  ticketOf,
  type Verdict,
} from '../work.js';
import { newsOf, type Seen } from './filters.js';

/** --force alerts of all that the tree lacks. */
const startOf = ({ isForced }: Subject, { seen }: TaskRecord): Seen => (isForced ? undefined : seen);

async function decide(subject: Subject, record: TaskRecord): Promise<Sighting> {
  const { bot, task, upstream, isForced } = subject;
  const seen = startOf(subject, record);
  const revision = await upstream.git.headOf(task.spec.branch);
  const current = { result: 'current', reason: 'Upstream has no new commit.', revision } as const;
  if (revision === seen?.commit || isSameRevision(task.library.origin.revision, revision)) return current;

  const wait = await reasonToWait(isForced ? 'every' : task.spec.frequency, {
    latest: record.jobs.at(-1),
    now: Date.now(),
    release: () => requireRelease(bot),
    newCommits: async () => (await newsOf(subject, seen, revision)).all.length,
  });
  if (wait) return { result: 'waiting', reason: `Its frequency is ${task.spec.frequency}, and ${wait}.`, revision };
  const { all, passed } = await newsOf(subject, seen, revision);
  if (all.length === 0) return { ...current, hasNotes: true };
  const news = `Upstream has ${count(all.length, 'new commit')}`;
  if (passed.length === 0) return { ...current, reason: `${news}, and the filter takes none.`, hasNotes: true };
  // A log may be public, so it does not narrow down which commits these are.
  const share =
    passed.length === all.length || isConfidential(subject) ? '' : `, and the filter takes ${passed.length}`;
  return { result: 'due', reason: `${news}${share}: an alert is due.`, revision };
}

async function stillOpen({ bot }: Subject, jobs: readonly Job[]): Promise<Job[]> {
  const unsettled = jobs.filter((each) => each.stage === 'done' && !each.fate);
  for (const job of unsettled) if (!ticketOf(bot, job) || (await stateOf(bot, job)) === 'closed') job.fate = 'closed';
  return unsettled.filter(({ fate }) => !fate);
}

async function file(subject: Subject, { jobs }: TaskRecord, job: Job, ids: readonly string[]): Promise<Ticket> {
  const { bot, upstream } = subject;
  const previous = jobs.findLast((each) => each !== job && ticketOf(bot, each))?.ticket;
  const [open, list] = [await stillOpen(subject, jobs), await upstream.list(ids)];
  const content = { count: ids.length, list, open: open.map(({ ticket }) => ticket!) };
  return (await bot.reporter()).alert({ ...alertReport(subject, job, content), previous });
}

/**
 * A tracker may object for good to a word of upstream's, or to an earlier alert. This one is never dropped, and later
 * ones wait for it, so in the end it goes without both.
 */
async function fileSomehow(subject: Subject, claim: Claim, job: Job, ids: readonly string[]): Promise<Ticket> {
  const { bot } = subject;
  try {
    return await file(subject, claim.record, job, ids);
  } catch (error) {
    bot.context.signal.throwIfAborted();
    if ((job.setbacks ?? 0) < MOST_SETBACKS) {
      await claim.countSetback(job.key).catch(() => undefined);
      throw error;
    }
    const ticket = await (await bot.reporter()).alert(bareAlertReport(subject, job, ids));
    warn(
      bot,
      `an alert has only the hashes of its commits, since it could not be filed whole. ${(error as Error).message}`,
    );
    return ticket;
  }
}

/** The state has no list of the commits, since it may be public. They are found again. */
async function report(subject: Subject, claim: Claim, job: Job): Promise<Verdict> {
  const [{ bot }, { record }] = [subject, claim];
  if (isConfidential(subject) && !(await bot.reporter()).keepsConfidence)
    throw new UserError(
      `A security alert must not be public, and the reporter ${bot.config.reporter} cannot keep it private.`,
    );
  adopt(bot, job);
  const { passed } = await newsOf(subject, record.seen, job.revision);
  if (passed.length === 0) {
    record.jobs.splice(record.jobs.indexOf(job), 1);
    return { result: 'current', reason: 'The commits of an alert that was cut short no longer need one.' };
  }
  const ticket = checked(bot, await fileSomehow(subject, claim, job, passed));
  Object.assign(job, { ticket, stage: 'done', outcome: 'alerted', setbacks: undefined });
  record.seen = { commit: job.revision, date: job.date };
  const reason = `Filed an alert about the commits up to ${shortened(job.revision)}.`;
  return { result: 'reported', reason, revision: job.revision, outcome: 'alerted', url: ticket.url };
}

async function dateOf({ upstream }: Subject, revision: string): Promise<string> {
  return (await upstream.history.describe([revision]))[0]!.committed;
}

export const alerts: TaskKind = {
  look(subject, record) {
    const revision = unfinishedOf(record)?.revision;
    if (revision) return Promise.resolve({ result: 'due', reason: 'An alert is not finished.', revision });
    return decide(subject, record);
  },

  async perform(subject, claim) {
    const { record } = claim;
    const unfinished = unfinishedOf(record);
    if (unfinished) return report(subject, claim, unfinished);
    const { hasNotes, ...verdict } = await decide(subject, record);
    const revision = verdict.revision!;
    if (hasNotes) record.seen = { commit: revision, date: await dateOf(subject, revision) };
    if (verdict.result !== 'due') return verdict;
    const job = await newJob(subject, { stage: 'report', revision, date: await dateOf(subject, revision) });
    record.jobs.push(job);
    record.seen = startOf(subject, record);
    await claim.save();
    return report(subject, claim, job);
  },
};

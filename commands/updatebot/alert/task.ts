// A commit alert vendors nothing. It tells of upstream's commits that the tree lacks and that no alert has covered.
import { UserError } from 'mach-forge';
import { count, shortened } from '../../common/wording.js';
import { isSameRevision } from '../../vendor/library.js';
import { reasonToWait } from '../frequency.js';
import { requireRelease } from '../release.js';
import { alertReport } from '../report/alert.js';
import type { Claim } from '../state/claim.js';
import { type Job, type TaskRecord, unfinishedOf } from '../state/records.js';
import { adopt, checked, newJob, stateOf, type Subject, type TaskKind, ticketOf, type Verdict } from '../work.js';
import { filterCommits } from './filters.js';

const isConfidential = ({ task }: Subject): boolean => task.spec.filter === 'security';

async function unseenCommits({ task, upstream }: Subject, { seen }: TaskRecord, revision: string): Promise<string[]> {
  const head = await upstream.find(revision);
  // It can be gone only for a job that was cut short. The next one covers what took its place.
  if (!head) return [];
  const [own, last] = [await upstream.find(task.library.origin.revision), seen && (await upstream.find(seen.commit))];
  if (!own && !seen) upstream.unrelated();
  // After a forced push, only the date tells how far the last alert went.
  const since = seen && !last ? new Date(Date.parse(seen.date) + 1000).toISOString() : undefined;
  return upstream.history.between(head, [own ?? [], last ?? []].flat(), since);
}

async function decide(subject: Subject, record: TaskRecord): Promise<Verdict & { hasNotes?: boolean }> {
  const { bot, task, upstream, isForced } = subject;
  // The record is the caller's copy.
  if (isForced) record.seen = undefined;
  const revision = await upstream.git.headOf(task.spec.branch);
  const current = { result: 'current', reason: 'Upstream has no new commit.', revision } as const;
  if (revision === record.seen?.commit || isSameRevision(task.library.origin.revision, revision)) return current;

  let unseen: Promise<string[]> | undefined;
  const commits = (): Promise<string[]> => (unseen ??= unseenCommits(subject, record, revision));
  const wait = await reasonToWait(isForced ? 'every' : task.spec.frequency, {
    latest: record.jobs.at(-1),
    now: Date.now(),
    release: () => requireRelease(bot),
    newCommits: async () => (await commits()).length,
  });
  if (wait) return { result: 'waiting', reason: `Its frequency is ${task.spec.frequency}, and ${wait}.`, revision };
  const all = await commits();
  if (all.length === 0) return { ...current, hasNotes: true };
  const passed = await filterCommits(task, upstream.history, all);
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

/** The state has no list of the commits, since it may be public. They are found again. */
async function report(subject: Subject, claim: Claim, job: Job): Promise<Verdict> {
  const { bot, task, upstream } = subject;
  const { record } = claim;
  const reporter = await bot.reporter();
  if (isConfidential(subject) && !reporter.keepsConfidence)
    throw new UserError(
      `A security alert must not be public, and the reporter ${bot.config.reporter} cannot keep it private.`,
    );
  adopt(bot, job);
  const ids = await filterCommits(task, upstream.history, await unseenCommits(subject, record, job.revision));
  if (ids.length === 0) {
    record.jobs.splice(record.jobs.indexOf(job), 1);
    return { result: 'current', reason: 'The commits of an alert that was cut short no longer need one.' };
  }
  const previous = record.jobs.findLast((each) => each !== job && ticketOf(bot, each))?.ticket;
  const [open, list] = [await stillOpen(subject, record.jobs), await upstream.list(ids)];
  const content = { count: ids.length, list, open: open.map(({ ticket }) => ticket!) };
  const ticket = await reporter.alert({
    ...alertReport(subject, job, content),
    isConfidential: isConfidential(subject),
    previous,
  });
  Object.assign(job, { ticket: checked(bot, ticket), stage: 'done', outcome: 'alerted' });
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
    await claim.save();
    return report(subject, claim, job);
  },
};

// A vendoring task: whether an update is due, and what has become of the earlier ones.
import { shortened } from '../../text/wording.js';
import { isSameRevision } from '../../vendor/library/library.js';
import { reasonToWait } from '../frequency.js';
import { releaseOf, requireRelease } from '../release.js';
import { type Job, type TaskRecord, unfinishedOf } from '../state/records.js';
import { newJob, stateOf, type Subject, type TaskKind, ticketOf, type Verdict } from '../work.js';
import { branchOf, reasonToHold, removeTrial, tipOf } from './branch.js';
import { giveUp, reasonToGiveUp } from './give-up.js';
import { inputsOf } from './inputs.js';
import { advance } from './job.js';
import { rankOf, sentenceOf } from './outcomes.js';

const countedIn = ({ jobs }: TaskRecord): Job[] => jobs.filter(({ outcome }) => outcome !== 'abandoned');

/** The jobs whose revision the tree has now, and which do not know it yet. */
const landedAmong = ({ task }: Subject, { jobs }: TaskRecord): Job[] =>
  jobs.filter(({ fate, revision }) => fate !== 'landed' && isSameRevision(task.library.origin.revision, revision));

/** The latest job, if it is still for upstream's newest revision under a release that it has not seen. */
async function carriedOver({ bot, upstream }: Subject, { jobs }: TaskRecord): Promise<[Job, string] | undefined> {
  const latest = jobs.at(-1);
  if (!latest || latest.fate || latest.revision !== (await upstream.newest()).revision) return undefined;
  const release = await releaseOf(bot);
  return release === undefined || latest.releases.includes(release) ? undefined : [latest, release];
}

/** Why a revision that has been tried is not tried again. It is, once the library's files have changed. */
async function reasonNotToRepeat(subject: Subject, record: TaskRecord, revision: string): Promise<Verdict | undefined> {
  const job = countedIn(record).findLast((each) => each.revision === revision);
  const spurious = record.spurious.find((each) => each.revision === revision);
  if (!job && !spurious) return undefined;
  const inputs = await inputsOf(subject);
  if (spurious?.inputs === inputs)
    return { result: 'current', reason: `Nothing that is vendored changes with ${shortened(revision)}.`, revision };
  if (!job) return undefined;
  // A comment on another update's pull request is closed with that, by nobody's choice.
  const isGuest = !job.branch && record.jobs.some((each) => each !== job && each.ticket?.id === job.ticket?.id);
  const isDeclined = async (): Promise<boolean> =>
    job.fate !== undefined || (rankOf(job) > 0 && !isGuest && (await stateOf(subject.bot, job)) !== 'open');
  if (job.inputs !== inputs && !(await isDeclined())) return undefined;
  const reason = `${shortened(revision)} has had its job, which only --force repeats. ${job.fate === 'landed' ? 'It landed, and was taken back.' : sentenceOf(job)}`;
  return { result: 'waiting', reason, revision, outcome: job.outcome, branch: job.branch, url: job.ticket?.url };
}

async function decide(subject: Subject, record: TaskRecord): Promise<Verdict> {
  const { bot, task, upstream, isForced } = subject;
  const [{ revision }, own] = [await upstream.newest(), task.library.origin.revision];
  if (isSameRevision(own, revision)) return { result: 'current', reason: `It is at ${shortened(revision)}.`, revision };
  const waiting = (reason: string): Verdict => ({ result: 'waiting', reason, revision });
  const latest = countedIn(record).at(-1);
  if (!isForced) {
    const repeat = await reasonNotToRepeat(subject, record, revision);
    if (repeat) return repeat;
    const wait = await reasonToWait(latest?.revision === revision ? 'every' : task.spec.frequency, {
      latest,
      now: Date.now(),
      release: () => requireRelease(bot),
      newCommits: async () => ((await upstream.commitsTo(revision, latest?.revision)) ?? upstream.unrelated()).length,
    });
    if (wait)
      return waiting(
        `Upstream is at ${shortened(revision)}, but its frequency is ${task.spec.frequency}, and ${wait}.`,
      );
    for (const job of record.jobs.filter(({ fate, from }) => !fate && from === own))
      if ((await stateOf(bot, job)) === 'landed')
        return waiting(`${shortened(job.revision)} has landed, and has yet to reach ${bot.base.branch}.`);
  }
  if ((await upstream.commitsIfKnown(revision))?.length === 0)
    return {
      result: 'current',
      reason: `${shortened(revision)} has no commit that ${shortened(own)} lacks.`,
      revision,
    };
  const branch = branchOf(subject);
  const hold = await reasonToHold(subject, record, branch, await tipOf(subject, branch));
  if (hold) return { result: 'held', reason: `Upstream is at ${shortened(revision)}, but ${hold}`, revision, branch };
  return {
    result: 'due',
    reason: `An update from ${shortened(own)} to ${shortened(revision)} is due.`,
    revision,
    branch,
  };
}

export const updates: TaskKind = {
  async look(subject, record) {
    const job = unfinishedOf(record);
    if (job) {
      const reason = await reasonToGiveUp(subject, job);
      const what = reason
        ? `is over, since ${reason}`
        : job.stage === 'watch'
          ? "has the host's checks to read"
          : 'is not finished';
      return { result: 'due', reason: `The update to ${shortened(job.revision)} ${what}.`, revision: job.revision };
    }
    const hasNotes = landedAmong(subject, record).length > 0 || (await carriedOver(subject, record)) !== undefined;
    return { ...(await decide(subject, record)), hasNotes };
  },

  async perform(subject, claim) {
    const [{ bot, upstream }, { record }] = [subject, claim];
    for (const job of landedAmong(subject, record)) {
      if (job.stage !== 'done' && job.commit) await removeTrial(subject, job.commit);
      Object.assign(job, { fate: 'landed', stage: 'done', facts: undefined });
    }
    const begun = unfinishedOf(record);
    if (begun && (await reasonToGiveUp(subject, begun))) await giveUp(subject, record, begun);
    const unfinished = unfinishedOf(record);
    const resumed = unfinished && (await advance(subject, claim, unfinished));
    if (resumed && unfinishedOf(record)) return resumed;
    if (resumed) await claim.save();

    const [carried, release] = (await carriedOver(subject, record)) ?? [];
    if (carried && release) {
      const ticket = ticketOf(bot, carried);
      if (ticket && (await stateOf(bot, carried)) === 'open') await (await bot.reporter()).affects?.(ticket, release);
      carried.releases.push(release);
    }
    const verdict = await decide({ ...subject, isForced: subject.isForced && !resumed }, record);
    if (verdict.result !== 'due') return resumed ?? verdict;
    const { host, revision } = await upstream.newest();
    const job = await newJob(subject, { stage: 'make', revision, date: await host.dateOf(revision) });
    record.jobs.push(job);
    return advance(subject, claim, job);
  },
};

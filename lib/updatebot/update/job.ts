// Takes an update from stage to stage. Each stage is recorded before it starts, and can be done twice without harm, so
// whichever run comes next finishes what this one could not.
import { findCommit } from '../../git/git.js';
import { shortened } from '../../text/wording.js';
import { outcomeOf } from '../checks/classify.js';
import { checkByHost } from '../checks/host.js';
import { updateReport } from '../report/update.js';
import type { Claim } from '../state/claim.js';
import type { Job } from '../state/records.js';
import { adopt, checked, stateOf, type Subject, ticketOf, type Verdict } from '../work.js';
import { branchOf, place, reasonToHold, removeTrial, tipOf, trialBranchOf } from './branch.js';
import { reword } from './make.js';
import { rankOf, sentenceOf } from './outcomes.js';
import { prepare } from './prepare.js';
import { submit, withdraw } from './review.js';

/** The next stage, or why there is none in this run. */
type Step = Job['stage'] | Verdict;

class Progress {
  hasWarnings = false;
  /** What this run has just done itself, git need not be asked about. */
  private hasMade = false;
  private hasPlaced = false;

  constructor(
    private readonly subject: Subject,
    private readonly claim: Claim,
    private readonly job: Job,
  ) {}

  /** Those of earlier jobs that nothing has become of yet. */
  private get earlier(): Job[] {
    return this.claim.record.jobs.filter((each) => each !== this.job && !each.fate);
  }

  private get afterChecks(): Job['stage'] {
    return this.subject.bot.config.submit ? 'submit' : 'report';
  }

  async make(): Promise<Step> {
    this.hasMade = await prepare(this.subject, this.claim, this.job);
    return this.hasMade ? 'place' : this.forget();
  }

  async place(): Promise<Step> {
    const { subject, job } = this;
    const own = (await this.isOutranked()) ? undefined : branchOf(subject);
    const branch = job.commit && (own ?? (job.outcome === 'pending' ? trialBranchOf(subject) : undefined));
    const detour = await this.moveTo(branch);
    job.placed = new Date(Date.now()).toISOString();
    return detour ?? (job.outcome === 'pending' ? 'watch' : this.afterChecks);
  }

  async watch(): Promise<Step> {
    const { subject, job } = this;
    const reporter = await subject.bot.reporter();
    if (await this.hasLostBranch()) return 'place';
    // It is the pull request that starts most hosts' checks.
    if (!job.ticket && job.branch === branchOf(subject)) {
      job.ticket = checked(subject.bot, await reporter.update(updateReport(subject, job, this.earlier)));
      await this.claim.save();
    }
    const failures = reporter.checks ? await checkByHost(subject.bot, job) : 'no-results';
    if (failures === 'pending')
      return this.verdict('pending', `${shortened(job.revision)} is on ${job.branch}. ${sentenceOf(job)}`);
    if (failures !== 'no-results') job.failures = [...(job.failures ?? []), ...failures];
    job.outcome = failures === 'no-results' ? failures : outcomeOf(job.failures!);
    return job.branch === branchOf(subject) ? this.afterChecks : 'promote';
  }

  /** From the trial branch to the library's, if it has earned that. */
  async promote(): Promise<Step> {
    const { subject, job } = this;
    await tipOf(subject, trialBranchOf(subject));
    const detour = await this.moveTo((await this.isOutranked()) ? undefined : branchOf(subject));
    if (!detour) await removeTrial(subject, job.commit!);
    return detour ?? this.afterChecks;
  }

  async submit(): Promise<Step> {
    const { subject, job } = this;
    const words = subject.bot.config.submit;
    if (job.branch && !this.hasPlaced) await tipOf(subject, job.branch);
    if (words && job.branch && job.outcome !== 'build-failed' && (await this.hasCommit()))
      await submit(subject, this.claim, job, words);
    return 'report';
  }

  async report(): Promise<Step> {
    const { subject, claim, job } = this;
    const { bot } = subject;
    const reporter = await bot.reporter();
    if (await this.hasLostBranch()) return 'place';
    const ticket = (job.ticket = checked(bot, await reporter.update(updateReport(subject, job, this.earlier))));
    const rivals = await this.rivals();
    const beaten = this.earlier.filter((each) => !rivals.includes(each));
    for (const other of beaten) {
      const own = ticketOf(bot, other);
      const isShared = [job, ...rivals].some((each) => each.ticket?.id === own?.id);
      const state = await stateOf(bot, other);
      if (state === 'open') await withdraw(subject, other);
      if (own && !isShared && state === 'open') await reporter.supersede?.(own, ticket);
      other.fate = state === 'open' ? 'superseded' : 'closed';
      // The last is recorded with the end of the job.
      if (other !== beaten.at(-1)) await claim.save();
    }
    this.hasWarnings = job.facts!.warnings.length > 0;
    Object.assign(job, { facts: undefined, attempts: undefined, setbacks: undefined });
    return 'done';
  }

  verdict(result: Verdict['result'], reason: string): Verdict {
    const { revision, outcome, branch, ticket } = this.job;
    return { result, reason, revision, outcome, branch, url: ticket?.url };
  }

  /** The earlier updates that did better than this one, and could still land. */
  private async rivals(): Promise<Job[]> {
    const rivals: Job[] = [];
    for (const each of this.earlier)
      if (
        rankOf(each) > rankOf(this.job) &&
        each.from === this.job.from &&
        (await stateOf(this.subject.bot, each)) !== 'closed'
      )
        rivals.push(each);
    return rivals;
  }

  private async isOutranked(): Promise<boolean> {
    const branch = branchOf(this.subject);
    const isTaken = (await this.rivals()).some((each) => each.branch === branch);
    return isTaken && (await tipOf(this.subject, branch)) !== undefined;
  }

  /** Somebody has deleted it before there was a report. Otherwise its commits are now at hand. */
  private async hasLostBranch(): Promise<boolean> {
    const { branch, ticket } = this.job;
    return branch !== undefined && !this.hasPlaced && (await tipOf(this.subject, branch)) === undefined && !ticket;
  }

  private async hasCommit(): Promise<boolean> {
    return this.hasMade || (await findCommit(this.subject.bot.repository.git, this.job.commit!)) !== undefined;
  }

  /** Puts the commit on a branch, or on none. Gives what comes instead of the next stage, if anything does. */
  private async moveTo(branch: string | undefined): Promise<Step | undefined> {
    const { subject, claim, job } = this;
    const tip = branch && (await tipOf(subject, branch));
    if (job.commit && (branch || !job.placed) && !(await this.hasCommit())) {
      // It was made in a clone that is gone.
      const hold = branch && (await reasonToHold(subject, claim.record, branch, tip));
      job.attempts = 0;
      return hold ? this.verdict('held', hold) : 'make';
    }
    await this.reserve();
    const obstacle = branch ? await place(subject, claim, [branch, tip], job.commit!) : undefined;
    if (obstacle && 'hold' in obstacle) return this.verdict('held', obstacle.hold);
    if (obstacle) [job.outcome, job.facts!.error] = ['could-not-push', obstacle.refusal];
    job.branch = obstacle ? undefined : branch;
    this.hasPlaced = true;
    for (const each of this.earlier) if (each.branch === job.branch) each.branch = undefined;
    return undefined;
  }

  private async reserve(): Promise<void> {
    const { subject, job } = this;
    const reserved = job.ticket
      ? undefined
      : await (await subject.bot.reporter()).reserve?.(updateReport(subject, job, this.earlier));
    if (!reserved) return;
    Object.assign(job, {
      ticket: checked(subject.bot, reserved.ticket),
      subjectPrefix: String(reserved.subjectPrefix),
    });
    if (job.commit) job.commit = await reword(subject, job);
    await this.claim.save();
  }

  private forget(): Verdict {
    const [{ record }, { revision, inputs }] = [this.claim, this.job];
    record.jobs.splice(record.jobs.indexOf(this.job), 1);
    record.spurious = [...record.spurious.filter((each) => each.revision !== revision), { revision, inputs: inputs! }];
    return { result: 'spurious', reason: `Nothing that is vendored changes with ${shortened(revision)}.`, revision };
  }
}

export async function advance(subject: Subject, claim: Claim, job: Job): Promise<Verdict> {
  adopt(subject.bot, job);
  const progress = new Progress(subject, claim, job);
  while (job.stage !== 'done') {
    const step = await progress[job.stage]().catch(async (error: unknown) => {
      await claim.countSetback(job.key).catch(() => undefined);
      throw error;
    });
    if (typeof step !== 'string') return step;
    job.stage = step;
    // That stage records itself, and giving up the lease records the last.
    if (step !== 'make' && step !== 'done') await claim.save();
  }
  const where = job.branch ? `is on ${job.branch}` : 'is on no branch';
  return progress.verdict(
    'reported',
    `${shortened(job.revision)} ${where}. ${sentenceOf(job)}${progress.hasWarnings ? ' Read the warnings in the report.' : ''}`,
  );
}

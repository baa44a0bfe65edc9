// Takes an update from stage to stage. Each stage is recorded before it starts, and can be done twice without harm, so
// whichever run comes next finishes what this one could not.
import { findCommit } from '../../common/git.js';
import { shortened } from '../../common/wording.js';
import { outcomeOf } from '../checks/classify.js';
import { checkByCommand } from '../checks/command.js';
import { checkByHost } from '../checks/host.js';
import { updateReport } from '../report/update.js';
import type { Claim } from '../state/claim.js';
import type { Job } from '../state/records.js';
import { adopt, checked, stateOf, type Subject, ticketOf, type Verdict } from '../work.js';
import { branchOf, place, reasonToHold, removeTrial, tipOf, trialBranchOf } from './branch.js';
import { diffstatOf, licenceChangesOf, upstreamCommitsOf } from './facts.js';
import { inputsOf } from './inputs.js';
import { commitUpdate, type Made, makeUpdate, reword } from './make.js';
import { isGood, rankOf, sentenceOf } from './outcomes.js';
import { submit, withdraw } from './review.js';

/** After so many runs, a fault that may pass counts as the update's. One more that is cut short gives the update up. */
const MOST_ATTEMPTS = 3;
const GIVEN_UP: Made = {
  result: 'could-not-vendor',
  patches: [],
  warnings: [],
  error: `${MOST_ATTEMPTS} runs were cut short while they made or checked this update.`,
};

/** The next stage, or why there is none in this run. */
type Step = Job['stage'] | Verdict;

class Progress {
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
    const { subject, claim, job } = this;
    const { bot, task } = subject;
    const attempts = (job.attempts = (job.attempts ?? 0) + 1);
    Object.assign(job, { base: bot.base.commit, from: task.library.origin.revision, inputs: await inputsOf(subject) });
    Object.assign(job, { commit: undefined, branch: undefined, failures: undefined, outcome: 'pending' });
    await claim.save();
    const params = {
      manifest: task.library.path,
      library: task.library.origin.name,
      revision: job.revision,
      to: shortened(job.revision),
    };
    bot.context.log.info('updatebot_making', params, 'Updating {library} to {to}');
    const made =
      attempts > MOST_ATTEMPTS ? GIVEN_UP : await makeUpdate(subject, job.revision, attempts === MOST_ATTEMPTS);
    if (made.result === 'spurious') return this.forget();

    const { patches, warnings, error, output } = made;
    const last = claim.record.jobs.findLast((each) => each !== job);
    const upstream = await upstreamCommitsOf(subject, job, last);
    const facts = (job.facts = {
      upstream,
      diffstat: [],
      patches,
      licences: [],
      warnings,
      error,
      output,
    } as NonNullable<Job['facts']>);
    if (made.result !== 'made') return ((job.outcome = made.result), 'place');
    job.commit = await commitUpdate(subject, job, made.trees);
    [facts.diffstat, facts.licences] = [await diffstatOf(subject, job), await licenceChangesOf(subject, job)];
    const check = await checkByCommand(subject, job).catch(async (error: unknown) => {
      // A fault in the settings does not count against the update.
      if (!bot.context.signal.aborted) {
        Object.assign(job, { attempts: attempts - 1, commit: undefined, facts: undefined });
        await claim.save();
      }
      throw error;
    });
    [job.failures, facts.output] = [check?.failures, check?.output];
    job.outcome = check ? outcomeOf(check.failures) : 'unchecked';
    if (bot.config.usesHostChecks && isGood(job)) job.outcome = 'pending';
    return 'place';
  }

  async place(): Promise<Step> {
    const { subject, claim, job } = this;
    const isOutranked = await this.isOutranked();
    const isForHost = job.outcome === 'pending';
    const branch =
      !job.commit || (isOutranked && !isForHost) ? undefined : isOutranked ? trialBranchOf(subject) : branchOf(subject);
    const tip = branch && (await tipOf(subject, branch));
    if (job.commit && !(await this.hasCommit())) return this.remakeUnlessHeld(branch, tip);
    await this.reserve();
    const hold = branch && (await place(subject, claim, branch, job.commit!));
    if (hold) return this.verdict('held', hold);
    Object.assign(job, { branch, placed: new Date().toISOString() });
    return isForHost ? 'watch' : this.afterChecks;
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
    const { subject, claim, job } = this;
    const branch = (await this.isOutranked()) ? undefined : branchOf(subject);
    await tipOf(subject, trialBranchOf(subject));
    const tip = branch && (await tipOf(subject, branch));
    if (branch && !(await this.hasCommit())) return this.remakeUnlessHeld(branch, tip);
    const hold = branch && (await place(subject, claim, branch, job.commit!));
    if (hold) return this.verdict('held', hold);
    await removeTrial(subject, job.commit!);
    job.branch = branch;
    return this.afterChecks;
  }

  async submit(): Promise<Step> {
    const { subject, job } = this;
    const words = subject.bot.config.submit;
    if (job.branch) await tipOf(subject, job.branch);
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
    for (const other of this.earlier.filter((each) => !rivals.includes(each))) {
      const own = ticketOf(bot, other);
      const isShared = [job, ...rivals].some((each) => each.ticket?.id === own?.id);
      const state = await stateOf(bot, other);
      if (own && !isShared && state === 'open') await reporter.supersede?.(own, ticket);
      if (state === 'open') await withdraw(subject, other);
      other.fate = state === 'open' ? 'superseded' : 'closed';
      await claim.save();
    }
    Object.assign(job, { facts: undefined, attempts: undefined });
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
    return branch !== undefined && (await tipOf(this.subject, branch)) === undefined && !ticket;
  }

  private async hasCommit(): Promise<boolean> {
    return (await findCommit(this.subject.bot.repository.git, this.job.commit!)) !== undefined;
  }

  /** The commit was made in a clone that is gone. */
  private async remakeUnlessHeld(branch: string | undefined, tip: string | undefined): Promise<Step> {
    const hold = branch && (await reasonToHold(this.subject, this.claim.record, branch, tip));
    if (hold) return this.verdict('held', hold);
    this.job.attempts = 0;
    return 'make';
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
    const step = await progress[job.stage]();
    if (typeof step !== 'string') return step;
    job.stage = step;
    // That stage records itself, and giving up the lease records the last.
    if (step !== 'make' && step !== 'done') await claim.save();
  }
  const where = job.branch ? `is on ${job.branch}` : 'is on no branch';
  return progress.verdict('reported', `${shortened(job.revision)} ${where}. ${sentenceOf(job)}`);
}

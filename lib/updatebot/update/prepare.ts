// The part of a job that nobody else sees: making the update, gathering the facts, and running the commands on it.
import { shortened } from '../../text/wording.js';
import { outcomeOf } from '../checks/classify.js';
import { checkByCommand } from '../checks/command.js';
import type { Claim } from '../state/claim.js';
import type { Facts, Job } from '../state/records.js';
import type { Subject } from '../work.js';
import { diffstatOf, licenceChangesOf, upstreamCommitsOf } from './facts.js';
import { inputsOf } from './inputs.js';
import { commitUpdate, type Made, makeUpdate } from './make.js';
import { isGood } from './outcomes.js';

/** After so many runs, a fault that may pass counts as the update's. One more that is cut short gives the update up. */
const MOST_ATTEMPTS = 3;
const GIVEN_UP: Made = {
  result: 'could-not-vendor',
  patches: [],
  warnings: [],
  error: `${MOST_ATTEMPTS} runs were cut short while they made or checked this update. \`forge updatebot run --force\` tries again.`,
};

async function check(subject: Subject, claim: Claim, job: Job): Promise<void> {
  const { config, context } = subject.bot;
  try {
    const result = await checkByCommand(subject, job);
    [job.failures, job.facts!.output] = [result?.failures, result?.output];
    job.outcome = result ? outcomeOf(result.failures) : 'unchecked';
    if (config.usesHostChecks && isGood(job)) job.outcome = 'pending';
  } catch (error) {
    context.signal.throwIfAborted();
    // A fault in the settings does not count against the update.
    Object.assign(job, { attempts: job.attempts! - 1, commit: undefined, facts: undefined });
    await claim.save();
    throw error;
  }
}

/** Fills in the job, and tells whether there is anything to update. */
export async function prepare(subject: Subject, claim: Claim, job: Job): Promise<boolean> {
  const { bot, task } = subject;
  const { revision } = job;
  const attempts = (job.attempts = (job.attempts ?? 0) + 1);
  Object.assign(job, { base: bot.base.commit, inputs: await inputsOf(subject) });
  Object.assign(job, { commit: undefined, branch: undefined, failures: undefined, outcome: 'pending' });
  await claim.save();
  const params = { manifest: task.library.path, library: task.library.origin.name, revision, to: shortened(revision) };
  bot.context.log.info('updatebot_making', params, 'Updating {library} to {to}');
  const made = attempts > MOST_ATTEMPTS ? GIVEN_UP : await makeUpdate(subject, revision, attempts === MOST_ATTEMPTS);
  if (made.result === 'spurious') return false;

  const { patches, warnings, error, output } = made;
  const upstream = await upstreamCommitsOf(
    subject,
    job,
    claim.record.jobs.findLast((each) => each !== job),
  );
  const facts: Facts = (job.facts = { upstream, diffstat: [], patches, licences: [], warnings, error, output });
  if (made.result === 'made') {
    job.commit = await commitUpdate(subject, job, made.trees);
    [facts.diffstat, facts.licences] = [await diffstatOf(subject, job), await licenceChangesOf(subject, job)];
    await check(subject, claim, job);
  } else job.outcome = made.result;
  return true;
}

// A job that cannot be finished, or no longer should be, must not keep later ones from starting.
import { shortened } from '../../text/wording.js';
import type { Job, TaskRecord } from '../state/records.js';
import { MOST_SETBACKS, type Subject } from '../work.js';
import { removeTrial } from './branch.js';

export async function reasonToGiveUp({ task, upstream, isForced }: Subject, job: Job): Promise<string | undefined> {
  const [own, { setbacks = 0 }] = [task.library.origin.revision, job];
  if (job.from !== own) return `the tree has moved to ${shortened(own)}`;
  if (isForced && setbacks > 0) return 'it is to be done again';
  const isOutdated = setbacks >= MOST_SETBACKS && (await upstream.newest()).revision !== job.revision;
  return isOutdated ? `${setbacks} runs have failed at it, and upstream has moved on` : undefined;
}

/** What others can see of it stays on record, for a later job to supersede. */
export async function giveUp(subject: Subject, { jobs }: TaskRecord, job: Job): Promise<void> {
  if (job.commit) await removeTrial(subject, job.commit);
  if (!job.ticket && !job.branch) return void jobs.splice(jobs.indexOf(job), 1);
  if (job.stage !== 'submit' && job.stage !== 'report') job.outcome = 'abandoned';
  Object.assign(job, { stage: 'done', facts: undefined });
}

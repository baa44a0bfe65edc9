// The configured commands that submit an update for review elsewhere, and take that back. They are the user's own, and
// need the user's credentials, so they get the whole environment, and what they print is cleaned before anybody sees it.
import type { Environment } from 'mach-forge';
import { withoutCredentialsIn } from '../../net/http.js';
import { guarded } from '../../process/guarded.js';
import { variablesOf } from '../checks/command.js';
import type { Words } from '../config.js';
import { warn } from '../home.js';
import type { Claim } from '../state/claim.js';
import type { Job } from '../state/records.js';
import type { Subject } from '../work.js';

const LONGEST_OUTPUT = 2000;

async function runIn(
  subject: Subject,
  job: Job,
  commit: string,
  words: Words,
  more: Environment,
): Promise<{ hasPassed: boolean; output: string }> {
  const { context, worktree, secrets } = subject.bot;
  const { directory: cwd } = await worktree.at(commit);
  const env = {
    ...variablesOf(subject, job),
    UPDATEBOT_BRANCH: job.branch ?? '',
    UPDATEBOT_TICKET: job.ticket?.id ?? '',
    ...more,
  };
  const { exitCode, stdout, stderr } = await context.run(...guarded(words), {
    cwd,
    env,
    output: 'capture',
    check: false,
  });
  const printed = exitCode === 0 ? stdout : `${stdout}${stderr}\nIt ended with exit code ${exitCode}.`;
  return {
    hasPassed: exitCode === 0,
    output: withoutCredentialsIn(secrets.hide(printed)).trim().slice(-LONGEST_OUTPUT),
  };
}

export async function submit(subject: Subject, claim: Claim, job: Job, words: Words): Promise<void> {
  const mayRepeat = job.review !== undefined;
  job.review = '';
  await claim.save();
  const { hasPassed, output } = await runIn(subject, job, job.commit!, words, {
    UPDATEBOT_REPEAT: mayRepeat ? '1' : '',
  });
  job.review = hasPassed ? output : undefined;
  job.facts!.submitError = hasPassed ? undefined : output;
}

export async function withdraw(subject: Subject, job: Job): Promise<void> {
  const { config, base } = subject.bot;
  if (!config.withdraw || job.review === undefined) return;
  const { hasPassed, output } = await runIn(subject, job, base.commit, config.withdraw, {
    UPDATEBOT_REVIEW: job.review,
  });
  if (!hasPassed) warn(subject.bot, `the withdraw command failed for ${job.revision}:\n${output}`);
}

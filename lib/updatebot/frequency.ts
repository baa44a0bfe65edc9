// Whether a task's `frequency` lets a new job start.
import { count } from '../text/wording.js';
import type { Job } from './state/records.js';

const DAY_MILLISECONDS = 24 * 3_600_000;

export interface Circumstances {
  latest: Pick<Job, 'created' | 'releases'> | undefined;
  now: number;
  /** These two are called only if the frequency needs them. */
  release(): Promise<string>;
  newCommits(): Promise<number>;
}

/** Why it is too early, if it is. The manifest's schema has checked the grammar. */
export async function reasonToWait(frequency: string = 'every', now: Circumstances): Promise<string | undefined> {
  const { latest } = now;
  if (frequency === 'release') {
    const release = await now.release();
    return latest?.releases.includes(release) ? `it has had a job in release ${release}` : undefined;
  }
  const [, amount, unit] = /^(\d+) (day|week)/.exec(frequency) ?? [];
  if (amount && latest) {
    const days = Number(amount) * (unit === 'week' ? 7 : 1);
    const left = days - (now.now - Date.parse(latest.created)) / DAY_MILLISECONDS;
    if (left > 0) return `the next job is due in ${count(Math.ceil(left), 'day')}`;
  }
  const [, commits] = /(\d+) commit/.exec(frequency) ?? [];
  const made = commits === undefined ? undefined : await now.newCommits();
  return made !== undefined && made < Number(commits) ? `upstream has ${made} of ${commits} new commits` : undefined;
}

// The jobs in the state, for `updatebot status`.
import type { Home } from './home.js';
import { type Job, RECORD, type TaskRecord } from './state/records.js';

export interface JobStatus extends Pick<Job, 'created' | 'from' | 'revision' | 'outcome' | 'branch' | 'commit'> {
  /** `open` is also what a job stays until the bot has had a reason to ask. */
  state: 'unfinished' | 'open' | NonNullable<Job['fate']>;
  url?: string;
  failures: NonNullable<Job['failures']>;
}

export interface TaskStatus extends Pick<TaskRecord, 'manifest' | 'library' | 'task'> {
  /** Newest first. */
  jobs: JobStatus[];
  spurious: string[];
}

function statusOf(job: Job): JobStatus {
  const { created, from, revision, outcome, branch, commit, failures = [], stage, fate, ticket } = job;
  const state = stage === 'done' ? (fate ?? 'open') : 'unfinished';
  return { created, from, revision, outcome, state, branch, commit, url: ticket?.url, failures };
}

export async function readStatus({ store }: Home): Promise<TaskStatus[]> {
  await store.load();
  return store.names
    .filter((name) => /\.(vendoring|commit-alert)\.json$/.test(name))
    .map((name) => {
      const { manifest, library, task, jobs, spurious } = store.read(name, RECORD)!;
      return {
        manifest,
        library,
        task,
        jobs: jobs.map(statusOf).reverse(),
        spurious: spurious.map(({ revision }) => revision),
      };
    });
}

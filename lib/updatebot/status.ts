// The jobs in the state, for `updatebot status`.
import { parentOf } from '../files/tree-paths.js';
import { openBot } from './bot.js';
import type { Home } from './home.js';
import { type Job, RECORD, type TaskRecord } from './state/records.js';
import { findCandidates, select, type Selection } from './tasks.js';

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

async function readTasks({ store }: Home): Promise<TaskStatus[]> {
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

/** @param libraries None is all. One that neither the state nor the base has is an error. */
export async function readStatus(home: Home, libraries: Selection['libraries']): Promise<TaskStatus[]> {
  const tasks = await readTasks(home);
  const namesOf = ({ library, manifest }: TaskStatus): string[] => [library, manifest, parentOf(manifest)];
  const jobless = libraries.filter((name) => !tasks.flatMap(namesOf).includes(name));
  if (jobless.length > 0) {
    const bot = await openBot(home.context);
    select(bot, await findCandidates(bot), { libraries: jobless });
  }
  return tasks.filter((each) => libraries.length === 0 || namesOf(each).some((name) => libraries.includes(name)));
}

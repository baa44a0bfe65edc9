// What the bot remembers of one task of one library. docs/vendoring/updatebot-reference.md describes the format.
import * as v from 'valibot';
import { formatVersion } from '../../transaction/state-directory.js';

/** Beyond these, only an update that is still open is kept. The ref's history has the rest. */
const MOST_JOBS = 20;

const TEXTS = v.array(v.string());
/** It goes on git's command line. */
const COMMIT = v.pipe(v.string(), v.regex(/^[\da-f]{40,64}$/, 'must be a hash'));

const UPSTREAM_COMMIT = v.object({
  id: v.string(),
  author: v.string(),
  authored: v.string(),
  committed: v.string(),
  message: v.string(),
  files: TEXTS,
});

/** What a report says of an update. */
const FACTS = v.object({
  /** Absent if upstream's history could not be read. The list is the newest part of the count. */
  upstream: v.optional(v.object({ count: v.number(), fresh: v.optional(v.number()), list: v.array(UPSTREAM_COMMIT) })),
  diffstat: TEXTS,
  patches: v.array(v.object({ path: v.string(), result: v.string(), fuzz: v.optional(v.number()), conflicts: TEXTS })),
  licences: v.array(
    v.object({ path: v.string(), change: v.string(), before: v.optional(v.string()), after: v.optional(v.string()) }),
  ),
  warnings: TEXTS,
  error: v.optional(v.string()),
  /** The end of what the last failing command printed. */
  output: v.optional(v.string()),
  submitError: v.optional(v.string()),
});

const FAILURE = v.object({
  name: v.string(),
  kind: v.picklist(['build', 'new', 'intermittent', 'known']),
  isBuild: v.boolean(),
  failed: v.number(),
  total: v.number(),
  url: v.optional(v.string()),
});

const OUTCOMES = [
  ...(['pending', 'passed', 'unchecked', 'known-failures', 'intermittent-failures', 'no-results'] as const),
  ...(['new-failures', 'build-failed', 'could-not-push', 'could-not-patch', 'could-not-vendor'] as const),
  ...(['abandoned', 'alerted'] as const),
];

/** Each is the next thing to do. An alert has only the last two. */
const STAGES = ['make', 'place', 'watch', 'promote', 'submit', 'report', 'done'] as const;

const JOB = v.object({
  key: v.pipe(v.string(), v.regex(/^[\da-f]+$/, 'must be hexadecimal')),
  created: v.pipe(v.string(), v.isoTimestamp('must be a time')),
  reporter: v.string(),
  stage: v.picklist(STAGES),
  outcome: v.picklist(OUTCOMES),
  /** The tree's revision, and upstream's. */
  from: v.string(),
  revision: v.string(),
  date: v.string(),
  /** The product's major versions that it was current in. */
  releases: TEXTS,
  ticket: v.optional(v.object({ id: v.string(), url: v.string() })),
  /** Changes whenever the library's files in the base do. */
  inputs: v.optional(v.string()),
  /** How many runs have set out to make it, and how many have ended in an error. */
  attempts: v.optional(v.number()),
  setbacks: v.optional(v.number()),
  base: v.optional(COMMIT),
  commit: v.optional(COMMIT),
  subjectPrefix: v.optional(v.string()),
  /** The branch that has the commit, and since when. */
  branch: v.optional(v.string()),
  placed: v.optional(v.string()),
  failures: v.optional(v.array(FAILURE)),
  /** What the submit command printed. Empty from the moment that it starts. */
  review: v.optional(v.string()),
  /** Only until it is done. */
  facts: v.optional(FACTS),
  fate: v.optional(v.picklist(['landed', 'superseded', 'closed'])),
});

export const RECORD = v.object({
  version: formatVersion(1),
  manifest: v.string(),
  library: v.string(),
  task: v.picklist(['vendoring', 'commit-alert']),
  /** The run that is working on it. */
  lease: v.optional(v.object({ run: v.string(), until: v.string() })),
  /** Oldest first. */
  jobs: v.array(JOB),
  /** The commits that the bot may have put on its branch. Any other is a person's. */
  tips: v.array(COMMIT),
  /** Revisions that change nothing, for as long as the inputs stay. */
  spurious: v.array(v.object({ revision: v.string(), inputs: v.string() })),
  /** The last commit that an alert has covered, or that the filter has passed over. */
  seen: v.optional(v.object({ commit: COMMIT, date: v.string() })),
});

export type TaskRecord = v.InferOutput<typeof RECORD>;
export type Job = v.InferOutput<typeof JOB>;
export type Facts = v.InferOutput<typeof FACTS>;
export type Failure = v.InferOutput<typeof FAILURE>;
export type ListedCommit = v.InferOutput<typeof UPSTREAM_COMMIT>;

export const unfinishedOf = ({ jobs }: TaskRecord): Job | undefined => jobs.find(({ stage }) => stage !== 'done');

export function trimmed(record: TaskRecord): TaskRecord {
  const jobs = record.jobs.filter(
    ({ fate }, index, all) => (!fate && record.task === 'vendoring') || index >= all.length - MOST_JOBS,
  );
  return { ...record, jobs, tips: record.tips.slice(-MOST_JOBS), spurious: record.spurious.slice(-MOST_JOBS) };
}

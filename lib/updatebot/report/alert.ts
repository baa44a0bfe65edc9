import type { AlertReport, Ticket } from 'mach-forge';
import { count, shortened } from '../../text/wording.js';
import type { Job, ListedCommit } from '../state/records.js';
import { describeLibrary } from '../tasks.js';
import { MOST_LISTED } from '../upstream.js';
import type { Subject } from '../work.js';
import { commitList, DETAILS, linkTo } from './commits.js';
import { bullets, code, fit, inert, paragraphs, section } from './text.js';

export interface AlertContent {
  count: number;
  list: readonly ListedCommit[];
  /** The earlier alerts that nobody has closed. */
  open: readonly Ticket[];
}

export const isConfidential = ({ task }: Subject): boolean => task.spec.filter === 'security';

/** @param bodies From the most detail to the least. */
function reportWith(subject: Subject, job: Job, amount: number, bodies: readonly (() => string)[]): AlertReport {
  const { bot, task } = subject;
  const { library, spec } = task;
  const commits = count(amount, 'new commit');
  const filter = {
    none: '',
    security: ' whose message suggests a security fix',
    'source-extensions': ` to files that end in ${spec['source-extensions']?.map(code).join(', ')}`,
  }[spec.filter ?? 'none'];
  const branch = spec.branch === undefined ? 'its default branch' : code(spec.branch);
  const opening =
    `The upstream of ${code(library.origin.name)} has ${commits}${filter}, on ${branch}. ` +
    `${code(library.path)} is at ${code(shortened(library.origin.revision))}. Nothing was vendored.`;
  const versions = bodies.map((body) => () => bot.secrets.hide(paragraphs(opening, body())));
  return {
    key: job.key,
    created: job.created,
    library: describeLibrary(task),
    title: inert(
      `Examine ${commits} in ${library.origin.name}, up to ${shortened(job.revision)} (${job.date.slice(0, 10)})`,
    ),
    text: (limit) => fit(limit, versions),
    isConfidential: isConfidential(subject),
  };
}

export function alertReport(subject: Subject, job: Job, { count: amount, list, open }: AlertContent): AlertReport {
  const earlier = section('Earlier alerts that are still open', bullets(open.map(({ url }) => url)));
  const bodies = DETAILS.map(
    (detail) => () => paragraphs(earlier, section('Commits', commitList(subject.task.library, list, amount, detail))),
  );
  return reportWith(subject, job, amount, bodies);
}

/** With none of upstream's text, and no other alert. */
export function bareAlertReport(subject: Subject, job: Job, ids: readonly string[]): AlertReport {
  const links = ids.map((id) => linkTo(subject.task.library, id));
  const note = 'This alert could not be filed with their messages.';
  return reportWith(subject, job, ids.length, [() => section('Commits', note, bullets(links, MOST_LISTED))]);
}

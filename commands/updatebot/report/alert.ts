import type { Report, Ticket } from 'mach-forge';
import { count, shortened } from '../../common/wording.js';
import type { Job, ListedCommit } from '../state/records.js';
import { describeLibrary } from '../tasks.js';
import type { Subject } from '../work.js';
import { commitList, type Detail, DETAILS } from './commits.js';
import { bullets, code, fit, inert, paragraphs, section } from './text.js';

export interface AlertContent {
  count: number;
  list: readonly ListedCommit[];
  /** The earlier alerts that nobody has closed. */
  open: readonly Ticket[];
}

export function alertReport({ bot, task }: Subject, job: Job, content: AlertContent): Report {
  const { library, spec } = task;
  const commits = count(content.count, 'new commit');
  const filter = {
    none: '',
    security: ' whose message suggests a security fix',
    'source-extensions': ` to files that end in ${spec['source-extensions']?.map(code).join(', ')}`,
  }[spec.filter ?? 'none'];
  const branch = spec.branch === undefined ? 'its default branch' : code(spec.branch);
  const text = (detail: Detail): string =>
    paragraphs(
      `The upstream of ${code(library.origin.name)} has ${commits}${filter}, on ${branch}. ` +
        `${code(library.path)} is at ${code(shortened(library.origin.revision))}. Nothing was vendored.`,
      section('Earlier alerts that are still open', bullets(content.open.map(({ url }) => url))),
      section('Commits', commitList(library, content.list, content.count, detail)),
    );
  return {
    key: job.key,
    created: job.created,
    library: describeLibrary(task),
    title: inert(
      `Examine ${commits} in ${library.origin.name}, up to ${shortened(job.revision)} (${job.date.slice(0, 10)})`,
    ),
    text: (limit) =>
      fit(
        limit,
        DETAILS.map((detail) => () => bot.secrets.hide(text(detail))),
      ),
  };
}

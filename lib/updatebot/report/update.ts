// The report on an update. What a reviewer must not miss comes first, and upstream's commits give way when it is too long.
import type { UpdateOutcome, UpdateReport } from 'mach-forge';
import { findCommit } from '../../git/git.js';
import { count, shellWord, shortened } from '../../text/wording.js';
import { licencesOf } from '../../vendor/manifest/schema.js';
import type { Facts, Failure, Job } from '../state/records.js';
import { describeLibrary } from '../tasks.js';
import { branchOf } from '../update/branch.js';
import { isGood, rankOf, sentenceOf } from '../update/outcomes.js';
import { type Subject, ticketOf } from '../work.js';
import { commitList, type Detail, DETAILS, linkTarget } from './commits.js';
import { block, bullets, code, fit, inert, paragraphs, section } from './text.js';

/** How many items a list has, and how many in the last resort. */
const [MANY, FEW] = [100, 5];
const FAILURE_TITLES: Record<Failure['kind'], string> = {
  build: 'Build failures',
  new: 'New failures',
  intermittent: 'Intermittent failures, which also passed',
  known: 'Known failures, which happen without the update too',
};
const PATCH_RESULTS: Readonly<Record<string, string>> = {
  applied: 'applies',
  refreshed: 'no longer applied, and was refreshed by a merge',
  upstreamed: 'was taken upstream, and is removed',
  conflict: '**conflicts**',
};

function failuresOf({ failures = [] }: Job, most: number): string[] {
  const line = ({ name, failed, total, url }: Failure): string =>
    `${code(name)} failed ${failed} of ${count(total, 'time')}${url && /^https?:/.test(url) ? ` ([log](${linkTarget(url)}))` : ''}`;
  return Object.entries(FAILURE_TITLES).map(([kind, title]) =>
    section(title, bullets(failures.filter((each) => each.kind === kind).map(line), most)),
  );
}

function resultsOf(subject: Subject, job: Job, earlier: readonly Job[], most: number): string {
  const { error, output, submitError } = job.facts!;
  const better = earlier.findLast((each) => each.branch && each.from === job.from && rankOf(each) > rankOf(job));
  const stays = job.stage !== 'place' && job.branch !== branchOf(subject) && better;
  const isForTrial = job.outcome === 'no-results' && stays;
  const merge = job.outcome === 'could-not-patch' && error === undefined ? ' --merge' : '';
  return paragraphs(
    `**${sentenceOf(job)}**${stays ? ` The update to ${code(shortened(better.revision))} stays on ${code(better.branch!)}.` : ''}`,
    isForTrial &&
      `To replace that one, an update must first pass the checks on a push to ${code(`${branchOf(subject)}.trial`)}.`,
    error && block(error),
    ...failuresOf(job, most),
    output && most > FEW && section('The end of the output', block(output)),
    submitError && section('It could not be submitted for review', block(submitError)),
    job.review && section('Review', block(job.review)),
    "This is somebody else's code: review it as such. To make the update yourself:",
    block(`forge vendor ${shellWord(subject.task.library.path)} --revision ${shellWord(job.revision)}${merge}`),
  );
}

function licenceLines({ task }: Subject, { licences }: Facts): string[] {
  const declared = licencesOf(task.library.origin);
  return licences.map(({ path, change, before, after }) => {
    if (change === 'removed') return `${code(path)} was removed.`;
    if (after === undefined) return `${code(path)} was ${change}, and is no licence that forge knows. **Read it.**`;
    const reading =
      before === after ? `still reads as ${after}` : `reads as ${after}${before ? `, and was ${before}` : ''}`;
    return `${code(path)} was ${change}. It ${reading}.${declared.includes(after) ? '' : ` **The manifest does not declare ${after}.**`}`;
  });
}

function patchLines({ patches }: Facts): string[] {
  return patches.map(({ path, result, fuzz, conflicts }) => {
    const detail = fuzz
      ? `, with fuzz ${fuzz}`
      : conflicts.length > 0
        ? `: ${conflicts.slice(0, FEW).map(code).join(', ')}`
        : '';
    if (result === 'conflict' && conflicts.length === 0) return `${code(path)} merges, but follows one that conflicts.`;
    return `${code(path)} ${PATCH_RESULTS[result]}${detail}.`;
  });
}

function upstreamOf({ task }: Subject, { upstream }: Facts, detail: Detail): string {
  if (!upstream)
    return "They cannot be listed: upstream's git history lacks one of the two revisions, or could not be read.";
  const { count: all, fresh = all, list } = upstream;
  const news = fresh < all ? `, of which ${fresh} came after the last update that the bot made` : '';
  return paragraphs(
    `${count(all, 'commit')}${news}, newest first and less merges.`,
    commitList(task.library, list, all, detail),
  );
}

function textOf(subject: Subject, job: Job, results: string, detail: Detail, most: number): string {
  const [{ library }, facts] = [subject.task, job.facts!];
  const { diffstat, warnings } = facts;
  return paragraphs(
    `An update of ${code(library.origin.name)} from ${code(shortened(job.from))} to ${code(shortened(job.revision))}, by ${code(library.path)}.`,
    results,
    section('Warnings', ...warnings.slice(0, most > FEW ? 10 : 1).map((each) => block(each.slice(0, most * 40)))),
    job.commit && section('Licence', bullets(licenceLines(subject, facts), most) || 'No licence file changes.'),
    section('Local patches', bullets(patchLines(facts), most)),
    section('Diffstat', diffstat.length > 0 && block((most > FEW ? diffstat : diffstat.slice(-1)).join('\n'))),
    section('Upstream commits', upstreamOf(subject, facts, detail)),
  );
}

/** @param earlier The jobs that have not been superseded. */
export function updateReport(subject: Subject, job: Job, earlier: readonly Job[]): UpdateReport {
  const { bot, task } = subject;
  const { git } = bot.repository;
  const results = (most: number): string => resultsOf(subject, job, earlier, most);
  // A ticket that is reserved gets its results later, in a comment.
  const opening = (most: number): string => (job.stage === 'place' ? '' : results(most));
  const sizes = [...DETAILS.map((detail) => [detail, MANY] as const), ['none', FEW] as const];
  return {
    key: job.key,
    created: job.created,
    library: describeLibrary(task),
    title: inert(`Update ${task.library.origin.name} to ${shortened(job.revision)} (${job.date})`),
    revision: job.revision,
    outcome: job.outcome as UpdateOutcome,
    isGood: isGood(job),
    needsAttention:
      job.outcome === 'intermittent-failures' ||
      job.facts!.submitError !== undefined ||
      (!isGood(job) && job.outcome !== 'pending'),
    text: (limit) =>
      fit(
        limit,
        sizes.map(
          ([detail, most]) =>
            () =>
              bot.secrets.hide(textOf(subject, job, opening(most), detail, most)),
        ),
      ),
    results: (limit) =>
      fit(
        limit,
        [MANY, FEW].map((most) => () => bot.secrets.hide(results(most))),
      ),
    branch:
      job.branch === branchOf(subject) ? { name: job.branch, base: bot.base.branch, commit: job.commit! } : undefined,
    patch: async () =>
      job.commit && (await findCommit(git, job.commit))
        ? git([
            'log',
            '--reverse',
            '--format=email',
            '--patch',
            '--stat',
            '--binary',
            '--no-color',
            '--no-ext-diff',
            '--no-textconv',
            '--no-show-signature',
            '--src-prefix=a/',
            '--dst-prefix=b/',
            `${job.base}..${job.commit}`,
            '--',
          ])
        : undefined,
    ticket: job.ticket,
    earlier: earlier.flatMap((each) => ticketOf(bot, each) ?? []),
  };
}

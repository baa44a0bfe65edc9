// What a report says of an update, beyond what vendoring it has told.
import path from 'node:path';
import { joinPaths } from '../../files/tree-paths.js';
import { gitLine } from '../../git/git.js';
import { diffCommits, readObjects } from '../../git/objects.js';
import { licenceFilesAmong, recogniseLicence } from '../../vendor/library/licence.js';
import type { Facts, Job } from '../state/records.js';
import type { Subject } from '../work.js';

const MOST_FILES = 200;

export async function diffstatOf({ bot }: Subject, { base, commit }: Job): Promise<string[]> {
  const args = ['diff-tree', '-r', '-M', '--stat=120,90', `--stat-count=${MOST_FILES}`, '--stat-graph-width=16'];
  const options = { config: { 'core.quotePath': 'false' }, env: { LC_ALL: 'C' } };
  return (await gitLine(bot.repository.git, [...args, base!, commit!], options)).split('\n');
}

export async function licenceChangesOf({ bot, task }: Subject, { base, commit }: Job): Promise<Facts['licences']> {
  const [{ git }, { vendorDirectory, origin }] = [bot.repository, task.library];
  const named = joinPaths(vendorDirectory, origin['license-file'] ?? 'LICENSE').toLowerCase();
  const isLicence = (file: string): boolean =>
    file.toLowerCase() === named ||
    /(^|\/)LICENSES\//.test(file) ||
    licenceFilesAmong([path.posix.basename(file)]).length > 0;
  const changes = (await diffCommits(git, base!, commit!)).filter((each) => isLicence(each.path)).slice(0, MOST_FILES);
  const objects = await readObjects(
    git,
    changes.flatMap(({ before, after }) => [before, after].flatMap(({ bits, id }) => (bits ? id : []))),
  );
  const licenceIn = (id: string): string | undefined => recogniseLicence(objects.get(id)?.content.toString() ?? '');
  return changes.map(({ path: file, before, after }) => ({
    path: file,
    change: !before.bits ? 'added' : after.bits ? 'changed' : 'removed',
    before: licenceIn(before.id),
    after: licenceIn(after.id),
  }));
}

/** @param last The job before this one. */
export async function upstreamCommitsOf(
  { upstream }: Subject,
  job: Job,
  last: Job | undefined,
): Promise<Facts['upstream']> {
  const ids = await upstream.commitsIfKnown(job.revision);
  const fresh = last && (await upstream.commitsIfKnown(job.revision, last.revision));
  return ids && { count: ids.length, fresh: fresh?.length, list: await upstream.list(ids) };
}

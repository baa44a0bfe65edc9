// Which commits a range stands for, in which repositories, and whether they are the queue's own.
import type { CommandContext } from 'mach-forge';
import { findCommit, gitLine } from '../../git/git.js';
import { badArgument } from '../../process/exit-codes.js';
import type { Engine } from '../../project/engine/engine.js';
import { readHead } from '../../transaction/head.js';
import { descends, findBaseFault } from '../stack/base-check.js';
import { type Listed, listCommits, withChanges } from './read-commits.js';
import type { BranchRecord } from './record.js';
import { hasRepository, openRepository, refuseUnfinishedRebase, type Repository } from './repository.js';

export interface Stretch {
  repository: Repository;
  tip: string;
  /** If the range ends at one. */
  branch?: string;
  commits: Listed[];
  startsAtBase: boolean;
  /** It has come from `to-branch`. */
  isOwn: boolean;
}

/** The base is HEAD, unless the user has checked the branch out in the repository itself. */
export async function openOnBase(
  context: CommandContext,
  engine: Engine,
  folder: string,
  records: readonly BranchRecord[],
): Promise<Repository & { hasStrayed: boolean }> {
  const repository = await openRepository(context, engine, folder);
  const { git, label, base: head } = repository;
  const fault = folder ? undefined : await findBaseFault(context, engine, head);
  if (fault) {
    if (fault.isOutdated || !fault.hasStrayed || !(await descends(engine, head, fault.base))) throw fault;
    return { ...repository, base: (await findCommit(git, fault.base))!, hasStrayed: true };
  }
  const { branch } = (await readHead(git))!;
  const record = records.find((each) => `refs/heads/${each.branch}` === branch);
  const base = record?.repositories.find((each) => each.folder === folder)?.base ?? head;
  if (base === head) return { ...repository, hasStrayed: false };
  return badArgument(
    `${label} has ${record!.branch} checked out, so forge would take that for upstream.`,
    `Run \`git -C ${label} switch --detach ${base.slice(0, 10)}\` first. The branch keeps its commits.`,
  );
}

/** Nothing if the repository does not have it. */
async function stretchIn(
  repository: Repository,
  range: string,
  records: readonly BranchRecord[],
): Promise<Stretch | undefined> {
  const { git, folder, label, base } = repository;
  const [, start, end = ''] = /^(?:(.*?)\.{2,3})?(.*?)(?:\^!|\^-\d*)?$/s.exec(range)!;
  const [name, isWhole] = [end || 'HEAD', end === range];
  const tip = await findCommit(git, name);
  if (tip === undefined || (start && !(await findCommit(git, start)))) return undefined;
  const ref = await gitLine(git, [
    'rev-parse',
    '--verify',
    '--quiet',
    '--symbolic-full-name',
    '--end-of-options',
    name,
  ]);
  const branch = /^refs\/heads\/(.*)/.exec(ref)?.[1];
  if (branch !== undefined) await refuseUnfinishedRebase(repository, branch);

  const commits = await listCommits(repository, isWhole ? `${base}..${tip}` : range);
  const startsAtBase = (commits.length > 0 ? commits[0]!.parents[0] : tip) === base;
  const made = records.find((each) => each.branch === branch)?.repositories.find((each) => each.folder === folder);
  if (isWhole && made && made.base !== base && (!startsAtBase || commits.some(({ id }) => id === made.base)))
    badArgument(
      `${branch} was made on another base than ${label} has now.`,
      `Run \`git rebase --onto ${base.slice(0, 10)} ${made.base.slice(0, 10)} ${branch}\` in its work tree first.`,
    );
  const isOwn = startsAtBase && (made !== undefined || commits.some(({ note }) => note !== ''));
  return { repository, tip, branch, commits, startsAtBase, isOwn };
}

/**
 * The queue's own branch in each repository that has it, or else the range in the first that knows it.
 *
 * @param folders The repositories to look in, beside the first.
 */
export async function readRange(
  context: CommandContext,
  engine: Engine,
  [first, ...folders]: readonly [Repository, ...string[]],
  range: string,
  records: readonly BranchRecord[],
): Promise<Stretch[]> {
  const others = [...new Set(folders)].filter((each) => each !== first.folder && hasRepository(engine, each)).sort();
  const found: Stretch[] = [];
  for (const each of [first, ...others]) {
    const repository = typeof each === 'string' ? await openOnBase(context, engine, each, records) : each;
    const stretch = await stretchIn(repository, range, records);
    if (stretch) found.push(stretch);
  }
  if (found.length === 0)
    badArgument(
      `git knows no ${range} in ${first.label}.`,
      'Name a branch, a range such as A..B, or one commit as A^!.',
    );
  const isOwn = found.some((each) => each.isOwn);
  const chosen = isOwn
    ? found.filter((each) => each.startsAtBase)
    : found.filter(({ commits }) => commits.length > 0).slice(0, 1);
  if (chosen.length === 0) badArgument(`${range} has no commits beyond the base.`);
  return Promise.all(
    chosen.map(async (each) => ({ ...each, commits: await withChanges(each.repository, each.commits) })),
  );
}

// Turns the queue into a branch. HEAD, the index and the work tree stay as they are.
import type { CommandContext } from 'mach-forge';
import { gitLine } from '../../git/git.js';
import { badArgument } from '../../process/exit-codes.js';
import type { Engine } from '../../project/engine/engine.js';
import { listed } from '../../text/wording.js';
import { requireBase } from '../stack/base-check.js';
import { Stack } from '../stack/stack.js';
import type { Patch } from '../store/patch-file.js';
import { loadQueue } from '../store/read.js';
import { draftsOf } from './drafts.js';
import { type BranchRecord, readRecords, recordMade } from './record.js';
import { hasRepository, openRepository, refuseUnfinishedRebase, type Repository } from './repository.js';
import type { Commit } from './traits.js';
import { writeCommits, writeNotes } from './write-commits.js';

export interface Branch {
  repository: Repository;
  tip: string;
  commits: (Commit & { id: string; patch: Patch })[];
}

/** Whether the branch has to be set. Throws if that would lose work, or pull it from under a work tree. */
async function needsSetting(
  { repository, tip }: Branch,
  name: string,
  records: readonly BranchRecord[],
): Promise<boolean> {
  const { git, folder, label } = repository;
  const ref = `refs/heads/${name}`;
  const found = await gitLine(git, ['for-each-ref', '--format=%(refname) %(objectname) %(worktreepath)', ref]);
  const [, listedRef, former, workTree] = /^(\S+) (\w+) (.*)/.exec(found) ?? [];
  if (listedRef !== ref) return true;
  if (former === tip) return false;

  await refuseUnfinishedRebase(repository, name);
  const known = records.flatMap(({ repositories }) =>
    repositories.flatMap((each) => (each.folder === folder ? each.tip : [])),
  );
  const args = ['log', '--no-show-signature', '--ignore-missing', '--format=%h %s', former!, '--not', tip, ...known];
  const unique = await gitLine(git, [...args, `--exclude=${ref}`, '--glob=refs/*', '--']);
  if (unique)
    badArgument(
      `The branch ${name} in ${label} has commits that exist nowhere else:${listed(unique.split('\n'))}`,
      `Take them into the queue with \`forge patch from-branch ${name}\`, name another branch, or delete that one with git.`,
    );
  if (workTree)
    badArgument(
      `The branch ${name} has to move, and is checked out in ${workTree}.`,
      `Run \`git switch --detach\` there, and \`git switch ${name}\` afterwards. Or name another branch.`,
    );
  return true;
}

/** It must be called under the lock, except for a dry run. */
export async function makeBranch(
  context: CommandContext,
  engine: Engine,
  name: string,
  dryRun: boolean,
): Promise<Branch[]> {
  const { root } = context;
  if ((await gitLine(engine.git, ['check-ref-format', '--branch', name], { accept: [0, 128] })) !== name || !name)
    badArgument(`git allows no branch to be called ${name || 'nothing'}.`);
  const queue = loadQueue(root);
  const [top, stack] = await Promise.all([openRepository(context, engine, ''), Stack.open(engine, queue)]);
  await requireBase(context, engine, top.base);
  for (const patch of queue) await stack.push(patch);
  const drafts = await draftsOf(top, stack);
  const all = drafts.flatMap(({ commits, index }) => commits.map((commit) => ({ ...commit, patch: queue[index]! })));

  const records = readRecords(root);
  // A branch that was left where no patch is any more would bring its commits back.
  const formers = records.find(({ branch }) => branch === name)?.repositories.map(({ folder }) => folder) ?? [];
  const folders = new Set([
    ...all.map(({ repository }) => repository),
    ...formers.filter((each) => hasRepository(engine, each)),
  ]);
  const branches: Branch[] = [];
  const moving: Branch[] = [];
  for (const folder of folders.size > 0 ? [...folders].sort() : ['']) {
    const repository = folder ? await openRepository(context, engine, folder) : top;
    const own = all.filter((commit) => commit.repository === folder);
    const ids = await writeCommits(repository, own, dryRun);
    const commits = own.map((commit, index) => ({ ...commit, id: ids[index]! }));
    const branch = { repository, tip: ids.at(-1) ?? repository.base, commits };
    branches.push(branch);
    if (await needsSetting(branch, name, records)) moving.push(branch);
  }
  if (dryRun) return branches;

  for (const { repository, tip } of moving) await repository.git(['branch', '--force', '--no-track', name, tip]);
  for (const { repository, commits } of branches) await writeNotes(repository, commits);
  recordMade(root, {
    branch: name,
    repositories: branches.map(({ repository: { folder, base }, tip }) => ({ folder, base, tip })),
    entries: drafts.map(({ entry }) => entry),
  });
  return branches;
}

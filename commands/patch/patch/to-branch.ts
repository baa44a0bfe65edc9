import fs from 'node:fs';
import path from 'node:path';
import { CommandArgument, type CommandContext, CommandProvider, formatTable, SubCommand } from 'mach-forge';
import { toTreePath } from '../../../lib/files/machine-paths.js';
import { openEngine } from '../../../lib/project/engine/engine.js';
import { openUpstream } from '../../../lib/project/kinds.js';
import { type Branch, makeBranch } from '../../../lib/queue/commits/to-branch.js';
import { refuseDuringRebase } from '../../../lib/queue/rebase/session.js';
import { count, listed, shellWord, toJson } from '../../../lib/text/wording.js';
import { DRY_RUN_FLAG, JSON_FLAG, type PlanArgs } from '../../shared/flags.js';
import { changeFork } from '../shared/fork.js';
import { harmless } from '../shared/listing.js';

/** The work tree goes beside the project, where the project's own git does not see it. */
function stepsFor(root: string, { repository: { label, folder, directory }, commits }: Branch, name: string): string[] {
  const workTree = `../${[name, folder].filter(Boolean).join('-').replaceAll('/', '-')}`;
  const fromRepository = toTreePath(fs.realpathSync(directory), path.join(fs.realpathSync(root), workTree));
  return [
    `git -C ${shellWord(label)} worktree add ${shellWord(fromRepository)} ${shellWord(name)}`,
    `git -C ${shellWord(workTree)} rebase -i HEAD~${commits.length}`,
  ];
}

@CommandProvider
export class PatchToBranch {
  constructor(private readonly context: CommandContext) {}

  @SubCommand('patch', 'to-branch', {
    description: 'Make a git branch in the engine, with one commit for each patch.',
    details:
      "The engine's HEAD and files stay as they are. The same queue gives the same commits. A branch that has commits " +
      'which exist nowhere else is never overwritten. `forge patch from-branch` takes the commits back.',
    examples: [['forge patch to-branch', 'Then rebase, bisect or `git format-patch` it in a work tree of its own.']],
  })
  @CommandArgument('branch', { nargs: '?', default: 'forge-patches', help: 'Its name.' })
  @CommandArgument(DRY_RUN_FLAG[0], DRY_RUN_FLAG[1], {
    ...DRY_RUN_FLAG[2],
    help: 'List the commits, and write nothing.',
  })
  @CommandArgument(...JSON_FLAG)
  async toBranch(args: PlanArgs & { branch: string }): Promise<void> {
    const { context } = this;
    const { root, log, stdout } = context;
    const { branch, dryRun, json } = args;
    await openUpstream(root);
    const engine = openEngine(context);
    const { branches } = await changeFork(context, args, async () => {
      refuseDuringRebase(root);
      return {
        plan: { command: 'patch to-branch', changes: [] },
        branches: await makeBranch(context, engine, branch, dryRun),
      };
    });
    const commits = branches.flatMap(({ repository, commits: own }) =>
      own.map(({ id, patch, subject, author }) => ({
        commit: id,
        repository: repository.label,
        patch: patch.name,
        subject,
        author: `${author.name} <${author.email}>`,
      })),
    );
    const repositories = branches.map(({ repository: { label, base }, tip }) => ({ repository: label, base, tip }));
    const rows = commits.map(({ patch, author, subject }) => [patch, author, subject].map(harmless));
    if (json) stdout.write(toJson({ dryRun, branch, repositories, commits }));
    else if (dryRun) stdout.write(formatTable([['Patch', 'Author', 'Subject'], ...rows]));
    const steps = listed([...branches.flatMap((each) => stepsFor(root, each, branch)), 'forge patch from-branch']);
    log.info(
      'branch_made',
      { branch, commits: commits.length, dryRun, list: steps },
      `The branch {branch} ${dryRun ? 'would have' : 'has'} ${count(commits.length, 'commit')}.${dryRun ? '' : ' To work on it:{list}'}`,
    );
  }
}

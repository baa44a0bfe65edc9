// The one place where the bot has files: a git worktree in the user's cache, made when it is first needed. It is outside
// the repository so that no tool which looks upward, as cargo and Node do, finds the user's files from there.
import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, userDirectory } from 'mach-forge';
import { type Git, gitIn, gitLine } from '../git/git.js';
import { TOP } from '../transaction/plan.js';
import type { Repository } from '../vendor/library/location.js';
import type { Runs } from './state/runs.js';

/** The user's hooks and sparse checkout are for the user's own tree. */
const PLAIN = { 'core.hooksPath': 'no-hooks', 'core.sparseCheckout': 'false', 'submodule.recurse': 'false' };

export class Worktree {
  private readonly parent: string;
  private repository: Repository | undefined;

  constructor(
    private readonly context: CommandContext,
    private readonly userGit: Git,
    private readonly runs: Runs,
  ) {
    this.parent = path.join(userDirectory('cache', 'forge', context.env), 'updatebot');
  }

  /** Holds this commit and nothing else, not even ignored files. */
  async at(commit: string): Promise<Repository> {
    const isNew = !this.repository;
    const repository = (this.repository ??= await this.add(commit));
    await repository.git(['checkout', '--quiet', '--force', '--detach', commit], { config: PLAIN });
    if (!isNew) await repository.git(['clean', '--quiet', '-ffdx']);
    return repository;
  }

  /** All that is in it now and that git does not ignore. */
  async writeTree(): Promise<string> {
    const { git } = this.repository!;
    await git(['add', '--all']);
    return gitLine(git, ['write-tree']);
  }

  /** Also those of runs that were killed. */
  async remove(): Promise<void> {
    const directories = [this.runs.id, ...this.runs.dead()].map((id) => path.join(this.parent, id));
    for (const directory of directories.filter((each) => fs.existsSync(each))) {
      const real = fs.realpathSync(directory);
      // It goes first because git refuses to remove a worktree that is damaged, and forgets one that is gone.
      fs.rmSync(directory, { recursive: true, force: true, maxRetries: 3 });
      await this.userGit(['worktree', 'remove', '--force', '--force', real], {
        accept: [0, 128],
        ignoresInterrupts: true,
      });
    }
  }

  private async add(commit: string): Promise<Repository> {
    this.runs.enter();
    fs.mkdirSync(path.join(this.parent, this.runs.id), { recursive: true });
    const directory = fs.realpathSync(path.join(this.parent, this.runs.id));
    await this.userGit(['worktree', 'add', '--quiet', '--detach', '--no-checkout', directory, commit], {
      config: PLAIN,
    });
    return { directory, git: gitIn(this.context, directory), project: directory, root: TOP };
  }
}

// What the user has staged with git. The history of transactions does not hold it.
import type { CommandContext } from 'mach-forge';
import { joinPaths } from '../../files/tree-paths.js';
import { type Git, gitLine, literally, nulEnded } from '../../git/git.js';
import { listed } from '../../text/wording.js';
import { type Engine, inEngine } from './engine.js';
import { UNTRACKED } from './git-status.js';
import { byRepository, repositoryAt } from './repositories.js';

type Coded = readonly { file: string; code: string }[];

/** Makes a ref of the index, for the sake of these files, whose staged content exists nowhere else. */
export async function keepIndex({ log }: CommandContext, git: Git, files: readonly string[]): Promise<void> {
  if (files.length === 0) return;
  const tree = await gitLine(git, ['write-tree']);
  const ref = `refs/forge/staged/${tree.slice(0, 10)}`;
  await git(['update-ref', ref, tree]);
  log.warn(
    'staged_kept',
    { ref, files, list: listed(files) },
    'warning: `git show {ref}:FILE` has what was only staged in:{list}',
  );
}

/** Content that was staged and then changed again exists in the index alone. */
export async function keepStaged(context: CommandContext, engine: Engine, coded: Coded): Promise<void> {
  const files = coded.flatMap(({ file, code }) => (/^[AMT][MTD]$/.test(code) ? file : []));
  for (const [folder, paths] of byRepository(engine, files)) {
    const names = paths.map((each) => inEngine(joinPaths(folder, each)));
    await keepIndex(context, repositoryAt(engine, folder).git, names);
  }
}

export async function unstage(context: CommandContext, engine: Engine, coded: Coded): Promise<void> {
  const files = coded.filter(({ code }) => code !== UNTRACKED && code[0] !== ' ').map(({ file }) => file);
  await keepStaged(context, engine, coded);
  const args = ['reset', '--quiet', '--pathspec-from-file=-', '--pathspec-file-nul'];
  for (const [folder, paths] of byRepository(engine, files))
    await repositoryAt(engine, folder).git(args, { input: nulEnded(paths.map(literally)) });
}

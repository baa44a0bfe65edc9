// What the user has staged with git. The history of transactions does not hold it.
import type { CommandContext } from 'mach-forge';
import { type Git, gitLine, literally, nulEnded } from '../../git/git.js';
import { listed } from '../../text/wording.js';
import { type Engine, inEngine } from './engine.js';
import { UNTRACKED } from './git-status.js';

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
export function keepStaged(context: CommandContext, { git }: Engine, coded: Coded): Promise<void> {
  const files = coded.flatMap(({ file, code }) => (/^[AMT][MTD]$/.test(code) ? inEngine(file) : []));
  return keepIndex(context, git, files);
}

export async function unstage(context: CommandContext, engine: Engine, coded: Coded): Promise<void> {
  const paths = coded.filter(({ code }) => code !== UNTRACKED && code[0] !== ' ').map(({ file }) => literally(file));
  if (paths.length === 0) return;
  await keepStaged(context, engine, coded);
  await engine.git(['reset', '--quiet', '--pathspec-from-file=-', '--pathspec-file-nul'], { input: nulEnded(paths) });
}

// git's index is no part of a transaction.
import type { CommandContext } from 'mach-forge';
import { gitLine, literally, nulEnded } from '../common/git.js';
import { listed } from '../common/wording.js';
import { UNTRACKED } from './changes.js';
import { type Engine, inEngine } from './engine.js';

type Coded = readonly { file: string; code: string }[];

const stagedAmong = (files: Coded): Coded => files.filter(({ code }) => code !== UNTRACKED && code[0] !== ' ');

/** Content that was staged and then changed again exists in the index alone, so a ref keeps it. */
export async function keepStaged({ log }: CommandContext, { git }: Engine, coded: Coded): Promise<void> {
  const files = stagedAmong(coded).flatMap(({ file, code }) => (/^[AMT][MTD]$/.test(code) ? inEngine(file) : []));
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

export async function unstage(context: CommandContext, engine: Engine, coded: Coded): Promise<void> {
  const paths = stagedAmong(coded).map(({ file }) => literally(file));
  if (paths.length === 0) return;
  await keepStaged(context, engine, coded);
  await engine.git(['reset', '--quiet', '--pathspec-from-file=-', '--pathspec-file-nul'], { input: nulEnded(paths) });
}

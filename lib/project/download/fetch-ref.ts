// Fetches one commit of a git upstream into the engine's repository.
import { type CommandContext, UserError } from 'mach-forge';
import { findCommit, GitError, gitLine } from '../../git/git.js';
import { askRemote, gitFailure } from '../../net/git-remote.js';
import { DownloadError, withoutCredentials, withRetries } from '../../net/http.js';
import { patienceOf } from '../../net/settings.js';
import { Exit } from '../../process/exit-codes.js';
import type { Engine } from '../engine/engine.js';

export async function fetchRef(
  context: CommandContext,
  { git, directory }: Engine,
  url: string,
  ref: string,
  isFirst: boolean,
): Promise<string> {
  // With any of these, git would read it as a refspec, which can write the engine's own refs.
  if (!/^[^-+^\s:*][^\s:*]*$/.test(ref))
    throw new UserError(`${ref} is not the name of a branch, a tag or a commit.`, { exitCode: Exit.config });
  // A full clone that the user brought stays full.
  const isShallow = isFirst || (await gitLine(git, ['rev-parse', '--is-shallow-repository'])) === 'true';
  const depth = isShallow ? ['--depth=1'] : [];
  const args = ['--no-tags', '--no-recurse-submodules', '--no-auto-gc', ...depth, '--', url, ref];
  context.log.info('download_start', { url: withoutCredentials(url), ref, resumesAt: 0 }, 'Fetching {ref} of {url}');

  await withRetries(context, url, patienceOf(context), () =>
    askRemote(context, ['fetch', ...args], { directory, label: `Fetching ${ref}`, mayAsk: true }).catch(
      (error: unknown) => {
        throw error instanceof GitError ? gitFailure(url, error) : error;
      },
    ),
  );
  const commit = await findCommit(git, 'FETCH_HEAD');
  if (commit === undefined) throw new DownloadError(url, `${ref} is not a commit`);
  return commit;
}

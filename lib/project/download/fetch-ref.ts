// Fetches one commit into one of the engine's repositories.
import { type CommandContext, UserError } from 'mach-forge';
import { findCommit, GitError, gitLine } from '../../git/git.js';
import { askRemote, gitFailure, type RemoteCall } from '../../net/git-remote.js';
import { DownloadError, withoutCredentials, withRetries } from '../../net/http.js';
import { patienceOf } from '../../net/settings.js';
import { Exit } from '../../process/exit-codes.js';
import type { Engine } from '../engine/engine.js';

type Trust = Pick<RemoteCall, 'env' | 'settings'>;

async function fetchInto(
  context: CommandContext,
  { directory }: Engine,
  [url, ...refs]: [string, ...string[]],
  flags: readonly string[],
  trust?: Trust,
): Promise<void> {
  const args = ['--no-tags', '--no-recurse-submodules', '--no-auto-gc', ...flags, '--', url, ...refs];
  await withRetries(context, url, patienceOf(context), () =>
    askRemote(context, ['fetch', ...args], { directory, label: `Fetching ${refs[0]}`, mayAsk: true, ...trust }).catch(
      (error: unknown) => {
        throw error instanceof GitError ? gitFailure(url, error) : error;
      },
    ),
  );
}

const isShallow = async ({ git }: Engine): Promise<boolean> =>
  (await gitLine(git, ['rev-parse', '--is-shallow-repository'])) === 'true';

export async function fetchRef(
  context: CommandContext,
  engine: Engine,
  url: string,
  ref: string,
  isFirst: boolean,
  trust?: Trust,
): Promise<string> {
  // With any of these, git would read it as a refspec, which can write the engine's own refs.
  if (!/^[^-+^\s:*][^\s:*]*$/.test(ref))
    throw new UserError(`${ref} is not the name of a branch, a tag or a commit.`, { exitCode: Exit.config });
  // A full clone that the user brought stays full.
  const depth = isFirst || (await isShallow(engine)) ? ['--depth=1'] : [];
  context.log.info('download_start', { url: withoutCredentials(url), ref, resumesAt: 0 }, 'Fetching {ref} of {url}');
  await fetchInto(context, engine, [url, ref], depth, trust);
  const commit = await findCommit(engine.git, 'FETCH_HEAD');
  if (commit === undefined) throw new DownloadError(url, `${ref} is not a commit`);
  return commit;
}

/** For a submodule, whose URL upstream has chosen. git is told so, and then allows only the safe protocols. */
export async function fetchPinned(
  context: CommandContext,
  engine: Engine,
  url: string,
  commit: string,
  { isFirst, mayBeLocal }: { isFirst: boolean; mayBeLocal: boolean },
): Promise<void> {
  if (/^-|\p{Cc}|%0a/iu.test(url)) throw new DownloadError(JSON.stringify(url), 'that is no URL');
  // Before 2.30.6, git would allow a local one by default.
  const allowed = await gitLine(engine.git, ['config', 'protocol.file.allow'], { accept: [0, 1] });
  const trust: Trust = {
    env: { GIT_PROTOCOL_FROM_USER: '0' },
    settings: [['protocol.file.allow', allowed || (mayBeLocal ? 'always' : 'user')]],
  };
  try {
    await fetchRef(context, engine, url, commit, isFirst, trust);
  } catch (error) {
    // Some servers give only what a ref points at, and some nothing shallow.
    if (!(error instanceof DownloadError && /unadvertised|not our ref|shallow/.test(error.reason))) throw error;
    const refs = ['heads', 'tags'].map((kind) => `+refs/${kind}/*:refs/forge/fetched/${kind}/*`);
    await fetchInto(context, engine, [url, ...refs], (await isShallow(engine)) ? ['--unshallow'] : [], trust);
    if (!(await findCommit(engine.git, commit))) throw new DownloadError(url, `it has no commit ${commit}`);
  }
}

// The git repositories that forge makes for an engine.
import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, UserError } from 'mach-forge';
import { rename } from '../../files/platform.js';
import { gitDirectoryOf, gitFileText, gitIn, gitLine } from '../../git/git.js';
import { type Engine, inEngine } from '../engine/engine.js';
import { AS_THEY_ARE } from '../engine/line-ends.js';
import { findRepository, hasGit, headOf, parkedRepository } from '../engine/repositories.js';
import type { Source, Upstream } from '../upstream.js';
import { AUTHOR } from './commit-tree.js';

const SETTINGS = `[core]
\tautocrlf = false
\tpreloadindex = true
\tuntrackedCache = true
\tfsmonitor = false
\tlongpaths = true
[feature]
\tmanyFiles = true
`;
const IDENTITY = `[user]\n\tname = ${AUTHOR.name}\n\temail = ${AUTHOR.email}\n`;

export const branchFor = ({ branch }: Upstream): string => `refs/heads/${branch}`;

export async function createRepository(
  context: CommandContext,
  directory: string,
  upstream: Pick<Upstream, 'branch' | 'origin'>,
  source: Source,
): Promise<Engine> {
  fs.mkdirSync(directory, { recursive: true });
  const git = gitIn(context, directory);
  // No template, so that none of the user's hooks runs on upstream's files.
  const args = ['init', '--quiet', '--template=', `--initial-branch=${upstream.branch}`];
  await git(args, { env: { GIT_DEFAULT_HASH: 'sha1' } });
  const hasIdentity = (await gitLine(git, ['config', 'user.email'], { accept: [0, 1] })) !== '';
  fs.appendFileSync(path.join(directory, '.git', 'config'), SETTINGS + (hasIdentity ? '' : IDENTITY));
  const origin = source.kind === 'git' ? source.url : upstream.origin;
  if (origin !== undefined) await git(['remote', 'add', '--', 'origin', origin]);
  // So that git takes the submodules for initialised.
  if (source.kind === 'git') fs.appendFileSync(path.join(directory, '.git', 'config'), '[submodule]\n\tactive = .\n');
  else {
    fs.mkdirSync(path.join(directory, '.git', 'info'), { recursive: true });
    fs.writeFileSync(path.join(directory, '.git', 'info', 'attributes'), AS_THEY_ARE);
  }
  return { directory, git, signal: context.signal };
}

export const isMadeByForge = ({ directory }: Engine): boolean =>
  gitFileText(`${gitDirectoryOf(directory)}/config`).includes(SETTINGS);

/** The repository to fetch a folder's commits into. A new one is parked, until a transaction brings it into the tree. */
export async function repositoryFor(
  context: CommandContext,
  engine: Engine,
  folder: string,
  url: string,
): Promise<{ repository: Engine; isNew: boolean }> {
  const found = findRepository(engine, folder);
  const head = found && (await headOf(found));
  if (!head && hasGit(engine, folder))
    throw new UserError(`${inEngine(folder)} has a .git with no commit.`, { hint: 'Move that away.' });
  if (found) return { repository: found, isNew: !head };
  const repository = parkedRepository(engine, folder);
  // It arrives whole, so that one which is there can be used.
  const aside = `${repository.directory}.new`;
  fs.rmSync(aside, { recursive: true, force: true });
  await createRepository(context, aside, { branch: 'upstream' }, { kind: 'git', url, ref: '' });
  fs.mkdirSync(repository.directory, { recursive: true });
  rename(path.join(aside, '.git'), path.join(repository.directory, '.git'));
  fs.rmdirSync(aside);
  return { repository, isNew: true };
}

/** For commits of the user's own, which HEAD is about to leave. Gives the ref. */
export async function keepCommit({ git }: Engine, commit: string): Promise<string> {
  const ref = `refs/forge/commits/${commit.slice(0, 10)}`;
  await git(['update-ref', ref, commit]);
  return ref;
}

/**
 * A ref keeps git from ever pruning a base.
 *
 * @param head Where to put HEAD at the same time.
 */
export async function keepBases({ git }: Engine, commits: readonly string[], head?: string): Promise<void> {
  const updates = [...new Set(commits)].map((commit) => `update refs/forge/bases/${commit} ${commit}\n`);
  await git(['update-ref', '--stdin'], { input: updates.join('') + (head ? `update HEAD ${head}\n` : '') });
}

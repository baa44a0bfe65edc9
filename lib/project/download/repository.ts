// The git repository of an engine that forge makes.
import fs from 'node:fs';
import path from 'node:path';
import type { CommandContext } from 'mach-forge';
import { gitIn, gitLine } from '../../git/git.js';
import type { Engine } from '../engine/engine.js';
import { AS_THEY_ARE } from '../engine/line-ends.js';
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
  upstream: Upstream,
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
  if (source.kind !== 'git') {
    fs.mkdirSync(path.join(directory, '.git', 'info'), { recursive: true });
    fs.writeFileSync(path.join(directory, '.git', 'info', 'attributes'), AS_THEY_ARE);
  }
  return { directory, git, signal: context.signal };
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

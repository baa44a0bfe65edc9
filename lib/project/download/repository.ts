// The git repository of an engine that forge makes.
import fs from 'node:fs';
import path from 'node:path';
import type { CommandContext } from 'mach-forge';
import { gitIn, gitLine } from '../../git/git.js';
import { type Config, FIREFOX_ORIGIN, isFirefox } from '../config.js';
import type { Engine } from '../engine/engine.js';
import { AS_THEY_ARE } from '../engine/line-ends.js';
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

export const branchFor = (config: Config): string => `refs/heads/${isFirefox(config) ? 'firefox' : 'upstream'}`;

export async function createRepository(
  context: CommandContext,
  directory: string,
  config: Config,
  gitUrl: string | undefined,
): Promise<Engine> {
  fs.mkdirSync(directory, { recursive: true });
  const git = gitIn(context, directory);
  // No template, so that none of the user's hooks runs on upstream's files.
  const args = ['init', '--quiet', '--template=', `--initial-branch=${path.posix.basename(branchFor(config))}`];
  await git(args, { env: { GIT_DEFAULT_HASH: 'sha1' } });
  const hasIdentity = (await gitLine(git, ['config', 'user.email'], { accept: [0, 1] })) !== '';
  fs.appendFileSync(path.join(directory, '.git', 'config'), SETTINGS + (hasIdentity ? '' : IDENTITY));
  // Firefox's is never fetched, but the tree's own `mach bootstrap` wants a remote.
  const origin = isFirefox(config) ? FIREFOX_ORIGIN : gitUrl;
  if (origin !== undefined) await git(['remote', 'add', '--', 'origin', origin]);
  if (gitUrl === undefined) {
    fs.mkdirSync(path.join(directory, '.git', 'info'), { recursive: true });
    fs.writeFileSync(path.join(directory, '.git', 'info', 'attributes'), AS_THEY_ARE);
  }
  return { directory, git };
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

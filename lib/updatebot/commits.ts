// Commits are made from trees, so no hook, editor or signing prompt is involved.
import { once } from '../collections/once.js';
import { type Git, gitLine } from '../git/git.js';

const FALLBACK = { 'user.name': 'forge updatebot', 'user.email': 'updatebot@forge.invalid' };

const identities = new WeakMap<Git, Promise<Record<string, string>>>();

/** A throwaway runner has no identity of its own. */
function identityFor(git: Git): Promise<Record<string, string>> {
  const read = async (): Promise<Record<string, string>> => {
    const set = await gitLine(git, ['config', '--get-regexp', String.raw`^user\.(name|email)$`], { accept: [0, 1] });
    return Object.fromEntries(Object.entries(FALLBACK).filter(([key]) => !set.includes(`${key} `)));
  };
  return once(identities, git, read);
}

export async function commitTree(git: Git, tree: string, parent: string | undefined, message: string): Promise<string> {
  const args = ['commit-tree', '--no-gpg-sign', ...(parent ? ['-p', parent] : []), tree];
  return gitLine(git, args, { input: `${message}\n`, config: await identityFor(git) });
}

/** The parent's files and this one, by one process, since a job records many steps. The name must need no quoting. */
export function commitFile(
  git: Git,
  parent: string | undefined,
  name: string,
  text: string,
  message: string,
): Promise<string> {
  const data = (content: string): string => `data ${Buffer.byteLength(content)}\n${content}`;
  // fast-import needs a ref to commit on, and writes none that it has been told to drop.
  const ref = 'refs/forge/unused';
  const lines = [
    ...[
      `commit ${ref}`,
      'mark :1',
      `committer ${FALLBACK['user.name']} <${FALLBACK['user.email']}> now`,
      data(message),
    ],
    ...(parent ? [`from ${parent}`] : []),
    ...[`M 100644 inline ${name}`, data(text), '', 'get-mark :1', `reset ${ref}`, '', 'done', ''],
  ];
  return gitLine(git, ['fast-import', '--quiet', '--done', '--date-format=now'], { input: lines.join('\n') });
}

export async function isAncestor(git: Git, ancestor: string, commit: string): Promise<boolean> {
  return (await gitLine(git, ['rev-list', '-1', '--ignore-missing', ancestor, `^${commit}`, '--'])) === '';
}

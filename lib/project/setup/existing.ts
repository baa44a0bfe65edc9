// What a new project can learn from what is already there.
import fs from 'node:fs';
import path from 'node:path';
import type { CommandContext } from 'mach-forge';
import { findCommit, type Git, gitIn, gitLine } from '../../git/git.js';
import { withoutCredentials } from '../../net/http.js';
import { badArgument } from '../../process/exit-codes.js';
import { markedBase } from '../engine/own-commits.js';
import { STARTS } from '../kinds.js';
import { refuseSeenProject } from './inside.js';
import type { Answers } from './recipe.js';

/** Throws unless it can be the engine. */
export async function openCheckout(context: CommandContext, checkout: string): Promise<{ git: Git; commit: string }> {
  const git = fs.existsSync(path.join(checkout, '.git')) ? gitIn(context, checkout) : undefined;
  const commit = git && (await findCommit(git, 'HEAD'));
  if (!git || !commit)
    badArgument(
      `${checkout} is not a git checkout with a commit.`,
      'For a plain tree, set the project up and run `forge download --from` on it.',
    );
  await refuseSeenProject(context, checkout);
  return { git, commit };
}

async function answersFromCheckout(context: CommandContext, checkout: string, given: Answers): Promise<Answers> {
  const { git, commit } = await openCheckout(context, checkout);
  if (given.git === undefined && STARTS.some(({ signs }) => given[signs[0]] !== undefined)) return {};
  const ask = (...args: string[]): Promise<string> => gitLine(git, args, { accept: [0, 1, 128] });
  const [origin, tag] = await Promise.all([
    ask('config', 'remote.origin.url'),
    ask('describe', '--tags', '--exact-match'),
  ]);
  const ref = tag || ((await markedBase({ git, directory: checkout }, commit)) ?? commit);
  return { git: (origin.startsWith('http') ? withoutCredentials(origin) : origin) || checkout, ref };
}

/** The flags win. */
export async function withKnownAnswers(
  context: CommandContext,
  flags: Answers,
  checkout: string | undefined,
): Promise<Answers> {
  let known = flags;
  for (const { load } of (flags.git ?? flags.url) === undefined ? STARTS : [])
    known = { ...(await load()).recognise?.(context.cwd, checkout, known), ...known };
  return { ...(checkout && (await answersFromCheckout(context, checkout, known))), ...known };
}

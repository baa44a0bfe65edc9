// A library's branch. The bot moves it only from a commit that it put there itself.
import { gitFields, gitLine } from '../../git/git.js';
import { DownloadError } from '../../net/http.js';
import { isAncestor } from '../commits.js';
import { readRef } from '../refs.js';
import type { Claim } from '../state/claim.js';
import type { TaskRecord } from '../state/records.js';
import type { Subject } from '../work.js';

export const branchOf = ({ bot, task }: Subject): string => `${bot.config.name}/${task.slug}`;

/** Where the host checks an update while a better one is on the library's branch. */
export const trialBranchOf = (subject: Subject): string => `${branchOf(subject)}.trial`;

export async function tipOf({ bot }: Subject, branch: string): Promise<string | undefined> {
  const tip = await readRef(bot.refs, `refs/heads/${branch}`);
  if (tip) await bot.refs.fetch(tip);
  return tip;
}

/** Also after a squash: whatever it has changed since the two parted is the same in the base. */
async function isMerged({ bot: { repository, base, refs } }: Subject, tip: string): Promise<boolean> {
  const changedFrom = (commit: string): Promise<string[]> =>
    gitFields(repository.git, ['diff-tree', '-r', '-z', '--name-only', '--no-renames', commit, tip]);
  const forkOf = (): Promise<string> => gitLine(repository.git, ['merge-base', base.commit, tip], { accept: [0, 1] });
  const fork = (await forkOf()) || (await refs.deepen([base.commit, tip]).then(forkOf));
  if (!fork) return false;
  const [own, differing] = [await changedFrom(fork), new Set(await changedFrom(base.commit))];
  return fork === tip || (own.length > 0 && !own.some((path) => differing.has(path)));
}

async function isCheckedOut({ bot }: Subject, branch: string): Promise<boolean> {
  if (bot.config.remote) return false;
  return (
    (await gitLine(bot.repository.git, ['for-each-ref', '--format=%(worktreepath)', `refs/heads/${branch}`])) !== ''
  );
}

/** Why the branch must stay where it is, if it must. */
export async function reasonToHold(
  subject: Subject,
  { tips }: TaskRecord,
  branch: string,
  tip: string | undefined,
): Promise<string | undefined> {
  if (tip === undefined) return undefined;
  if (await isCheckedOut(subject, branch)) return `${branch} is checked out. Switch to another branch.`;
  if (tips.includes(tip) || (await isMerged(subject, tip))) return undefined;
  return `${branch} has commits that the bot did not make. Merge it, or rename or delete it.`;
}

/** Why the branch must stay, or what the remote has against the commit. */
export type Obstacle = { hold: string } | { refusal: string };

export async function place(
  subject: Subject,
  claim: Claim,
  [branch, tip]: readonly [branch: string, tip: string | undefined],
  commit: string,
): Promise<Obstacle | undefined> {
  const { refs, repository, config } = subject.bot;
  const { tips } = claim.record;
  if (tip && tips.includes(commit) && (await isAncestor(repository.git, commit, tip))) return undefined;
  const hold = await reasonToHold(subject, claim.record, branch, tip);
  if (hold) return { hold };
  // A squash keeps a person's changes, but not the commits.
  if (tip && !tips.includes(tip) && !(await isAncestor(repository.git, tip, subject.bot.base.commit)))
    await refs.swap(`refs/forge/${config.name}-kept/${tip}`, undefined, tip);
  // First, so that a run which is killed after the move leaves no commit that looks like a person's.
  claim.record.tips = [
    ...tips.filter((each) => each !== tip && each !== commit),
    ...(tip && tips.includes(tip) ? [tip] : []),
    commit,
  ];
  await claim.save();
  try {
    return (await refs.swap(`refs/heads/${branch}`, tip, commit))
      ? undefined
      : { hold: `${branch} has just been moved.` };
  } catch (error) {
    // The remote has just taken the state, so it is this push that it objects to.
    if (!(error instanceof DownloadError && /remote rejected/.test(error.reason))) throw error;
    return { refusal: subject.bot.secrets.hide(error.reason).slice(0, 4000) };
  }
}

/** It stays if somebody has added to it. */
export async function removeTrial(subject: Subject, commit: string): Promise<void> {
  const [{ refs }, ref] = [subject.bot, `refs/heads/${trialBranchOf(subject)}`];
  if ((await readRef(refs, ref)) === commit) await refs.swap(ref, commit, undefined);
}

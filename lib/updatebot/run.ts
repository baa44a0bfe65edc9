// One run: every task is looked at, several at a time, and those with work are then done one after another.
import type { UserError } from 'mach-forge';
import { inParallel } from '../collections/parallel.js';
import type { Scratch } from '../vendor/draft/upstream-file.js';
import { withoutLock } from '../vendor/workplace.js';
import { alerts } from './alert/task.js';
import type { Bot } from './bot.js';
import { busyUntil, Claim, recordOf } from './state/claim.js';
import type { TaskRecord } from './state/records.js';
import { type Candidate, findCandidates, select, type Selection, tasksOf } from './tasks.js';
import { updates } from './update/task.js';
import { needsFiles, Upstream } from './upstream.js';
import type { Sighting, Subject, Verdict } from './work.js';

const KINDS = { vendoring: updates, 'commit-alert': alerts };

export interface RunOptions extends Selection {
  dryRun: boolean;
  force: boolean;
}

export interface TaskResult extends Verdict {
  manifest: string;
  /** Both are absent if the manifest cannot be read. */
  library?: string;
  task?: TaskRecord['task'];
}

/** Even a fault in forge, or in a plugin's reporter, is one library's alone. */
function toFailure({ context, secrets }: Bot, error: unknown): Verdict {
  context.signal.throwIfAborted();
  const { message = String(error), hint, stack } = Object(error) as Partial<UserError>;
  context.log.debug('updatebot_error', { stack: secrets.hide(stack ?? message) }, '{stack}');
  return { result: 'failed', reason: secrets.hide(message), hint: hint && secrets.hide(hint) };
}

const busy = (until: string | undefined): Verdict => ({
  result: 'busy',
  reason: `Another run is working on it. If that is gone, its lease ends at ${until}.`,
});

async function look(subject: Subject): Promise<Sighting> {
  const { bot, task } = subject;
  try {
    const record = recordOf(bot, task);
    const until = busyUntil(bot, record);
    return until ? busy(until) : await KINDS[task.spec.type].look(subject, record);
  } catch (error) {
    return toFailure(bot, error);
  }
}

async function perform(subject: Subject): Promise<Verdict> {
  const { bot, task } = subject;
  let claim: Claim | undefined;
  try {
    // A missing token is better found before the work than after it.
    await bot.reporter();
    claim = await Claim.take(bot, task);
    if (!claim) return busy(recordOf(bot, task).lease?.until);
    // The other run may have seen a later revision, which this one's old answers would then replace.
    const upstream = claim.followsAnother ? subject.upstream.anew() : subject.upstream;
    const verdict = await KINDS[task.spec.type].perform({ ...subject, upstream }, claim);
    await claim.release(true);
    return verdict;
  } catch (error) {
    await claim?.release(false).catch(() => undefined);
    return toFailure(bot, error);
  }
}

interface Entry {
  about: Omit<TaskResult, keyof Verdict>;
  subject?: Subject;
  sighting?: Sighting;
}

async function survey(bot: Bot, candidate: Candidate, scratch: Scratch, isForced: boolean): Promise<Entry[]> {
  const entries: Entry[] = [];
  try {
    for (const task of tasksOf(bot, candidate)) {
      const subject = { bot, task, upstream: new Upstream(bot, task.library, scratch), isForced };
      const about = { manifest: candidate.path, library: task.library.origin.name, task: task.spec.type };
      // There is one worktree, so whoever needs it waits for the second part.
      entries.push({ about, subject, sighting: needsFiles(task.library) ? undefined : await look(subject) });
    }
    return entries;
  } catch (error) {
    return [{ about: { manifest: candidate.path }, sighting: toFailure(bot, error) }];
  }
}

export function runBot(bot: Bot, options: RunOptions, onResult: (result: TaskResult) => void): Promise<TaskResult[]> {
  return withoutLock(bot.context, async ({ scratch }) => {
    const results: TaskResult[] = [];
    try {
      const candidates = select(bot, await findCandidates(bot), options);
      const entries = await inParallel(candidates, (each) => survey(bot, each, scratch, options.force));
      for (const { about, subject, sighting } of entries.flat()) {
        const { hasNotes, ...seen } = sighting ?? (await look(subject!));
        const hasWork = !options.dryRun && (seen.result === 'due' || hasNotes);
        results.push({ ...about, ...(hasWork ? await perform(subject!) : seen) });
        onResult(results.at(-1)!);
      }
      return results;
    } finally {
      await bot.worktree.remove();
      bot.runs.leave(bot.leases.size > 0);
    }
  });
}

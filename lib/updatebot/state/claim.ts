// One run at a time works on a task. Its lease is in the task's record, and is renewed for as long as the run lives.
import { UserError } from 'mach-forge';
import type { Bot } from '../bot.js';
import type { BotTask } from '../tasks.js';
import { RECORD, type TaskRecord, trimmed, unfinishedOf } from './records.js';

const LEASE_MILLISECONDS = 10 * 60_000;
const RENEWAL_MILLISECONDS = 3 * 60_000;

const fileOf = ({ slug, spec }: BotTask): string => `${slug}.${spec.type}.json`;

export function recordOf({ store }: Bot, task: BotTask): TaskRecord {
  const about = { manifest: task.library.path, library: task.library.origin.name, task: task.spec.type };
  return { version: 1, ...about, jobs: [], tips: [], spurious: [], ...store.read(fileOf(task), RECORD) };
}

/** When the lease of another run ends, if one holds. */
export function busyUntil({ runs }: Bot, { lease }: TaskRecord): string | undefined {
  if (!lease || lease.run === runs.id || Date.parse(lease.until) < Date.now()) return undefined;
  return runs.dead().includes(lease.run) ? undefined : lease.until;
}

export class Claim {
  /** The holder edits it, and calls `save`. */
  readonly record: TaskRecord;
  private readonly renewal: NodeJS.Timeout;

  /** @param followsAnother Another run has worked on the task since this one began. */
  private constructor(
    private readonly bot: Bot,
    private readonly task: BotTask,
    readonly followsAnother: boolean,
  ) {
    this.record = recordOf(bot, task);
    // If it fails for long, the next `save` finds the lease gone.
    const renew = (): void => void this.write('Go on with', undefined, true).catch(() => undefined);
    this.renewal = setInterval(renew, RENEWAL_MILLISECONDS).unref();
  }

  /** Nothing if another run has it. */
  static async take(bot: Bot, task: BotTask): Promise<Claim | undefined> {
    bot.runs.enter();
    bot.leases.add(fileOf(task));
    let followsAnother = false;
    await bot.store.change(fileOf(task), `Start on ${fileOf(task)}`, () => {
      followsAnother = bot.store.hasChanged(fileOf(task));
      const record = recordOf(bot, task);
      const job = unfinishedOf(record);
      // Somebody's Ctrl-C says nothing about the update.
      if (job?.attempts && record.lease && bot.runs.wasStopped(record.lease.run)) job.attempts--;
      return busyUntil(bot, record) ? undefined : { ...record, lease: leaseFor(bot) };
    });
    if (recordOf(bot, task).lease?.run === bot.runs.id) return new Claim(bot, task, followsAnother);
    bot.leases.delete(fileOf(task));
    return undefined;
  }

  save(): Promise<void> {
    return this.write('Record a step of', structuredClone(this.record), true);
  }

  /** After an error, so it starts from what was last saved. */
  countSetback(key: string): Promise<void> {
    const saved = recordOf(this.bot, this.task);
    for (const job of saved.jobs) if (job.key === key) job.setbacks = (job.setbacks ?? 0) + 1;
    return this.write('Note an error in', saved, true);
  }

  /** @param keepsEdits Not after an error, which may have left them half made. */
  async release(keepsEdits: boolean): Promise<void> {
    clearInterval(this.renewal);
    await this.write('Leave', keepsEdits ? this.record : undefined, false);
    this.bot.leases.delete(fileOf(this.task));
  }

  private write(verb: string, record: TaskRecord | undefined, keepsLease: boolean): Promise<void> {
    const { bot, task } = this;
    const lease = keepsLease ? leaseFor(bot) : undefined;
    return bot.store.change(fileOf(task), `${verb} ${fileOf(task)}`, () => {
      const stored = recordOf(bot, task);
      if (stored.lease?.run === bot.runs.id) return trimmed({ ...(record ?? stored), lease });
      // It is this very change, whose reply was lost.
      if (!keepsLease && !stored.lease) return undefined;
      throw new UserError('Another run has taken this task over, since this one could not renew its lease.');
    });
  }
}

const leaseFor = ({ runs }: Bot): TaskRecord['lease'] => ({
  run: runs.id,
  until: new Date(Date.now() + LEASE_MILLISECONDS).toISOString(),
});

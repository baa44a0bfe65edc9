// Each contender puts a file named after itself in the lock directory, and holds the lock if it then finds no living
// rival there. Names are unique, so anybody may remove a dead owner's file without racing for it.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type CommandContext, UserError } from 'mach-forge';

const PATIENCE_MILLISECONDS = 30_000;
const QUIET_MILLISECONDS = 500;
const OWNER = /^(\d+)\+(\d*)\+(.*)\+[\w-]+$/;

/** Linux tells when a process started, by which a later one with the same number is known. */
function statusOf(pid: number): { isZombie: boolean; started: string } | undefined {
  try {
    const fields = fs.readFileSync(`/proc/${pid}/stat`, 'latin1').replace(/.*\) /s, '').split(' ');
    return { isZombie: fields[0] === 'Z', started: fields[19]! };
  } catch {
    return undefined;
  }
}

const thisHost = (): string => encodeURIComponent(os.hostname());

/** An owner on another machine cannot be asked, so it counts as alive. */
function isAlive(owner: string): boolean {
  const [, pid, started, host] = OWNER.exec(owner)!;
  if (host !== thisHost()) return true;
  try {
    process.kill(Number(pid), 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ESRCH') return false;
  }
  const status = statusOf(Number(pid));
  return !status || (!status.isZombie && status.started === started);
}

function livingRival(directory: string, self: string): string | undefined {
  return fs.readdirSync(directory).find((owner) => {
    if (owner === self || !OWNER.test(owner)) return false;
    if (isAlive(owner)) return true;
    fs.rmSync(path.join(directory, owner), { force: true });
    return false;
  });
}

/** Waits for the lock, and gives the function that releases it. */
export async function acquireLock(
  directory: string,
  context: CommandContext,
  patience: number = PATIENCE_MILLISECONDS,
): Promise<() => void> {
  const self = [process.pid, statusOf(process.pid)?.started, thisHost(), randomUUID()].join('+');
  const release = (): void => fs.rmSync(path.join(directory, self), { force: true });
  const start = Date.now();
  let announced = false;
  fs.mkdirSync(directory, { recursive: true });
  for (;;) {
    fs.writeFileSync(path.join(directory, self), '');
    const rival = livingRival(directory, self);
    if (rival === undefined) return release;
    release();

    const [, pid, , host] = OWNER.exec(rival)!;
    if (Date.now() - start > patience) {
      throw new UserError(`Another forge (process ${pid} on ${host}) is changing this project.`, {
        hint: `Let it finish. If it is gone, remove ${path.join(directory, rival)}.`,
      });
    }
    if (!announced && Number(pid) !== process.pid && Date.now() - start > QUIET_MILLISECONDS) {
      context.log.info(
        'lock_waiting',
        { pid: Number(pid), host },
        'Waiting for another forge (process {pid} on {host})',
      );
      announced = true;
    }
    // Two that arrive together both step back, and chance parts them.
    await sleep(20 + Math.random() * 80, undefined, { signal: context.signal });
  }
}

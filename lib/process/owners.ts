// File names that stand for a process, so that another can tell whether it still runs.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';

/** The process, when it started, its machine, and a random part. */
export const OWNER = /^(\d+)\+(\d*)\+(.*)\+([\w-]+)$/;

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

export const newOwner = (): string => [process.pid, statusOf(process.pid)?.started, thisHost(), randomUUID()].join('+');

/** An owner on another machine cannot be asked, so it counts as alive. */
export function isAlive(owner: string): boolean {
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

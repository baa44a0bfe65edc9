// Each contender puts a file named after itself in the lock directory, and holds the lock if it then finds no living
// rival there. Names are unique, so anybody may remove a dead owner's file without racing for it.
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type CommandContext, UserError } from 'mach-forge';
import { isAlive, newOwner, OWNER } from '../process/owners.js';

const PATIENCE_MILLISECONDS = 30_000;
/** The other may be fetching a large upstream. */
const CACHE_PATIENCE_MILLISECONDS = 30 * 60_000;
const QUIET_MILLISECONDS = 500;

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
  over: 'project' | 'cache' = 'project',
): Promise<() => void> {
  const patience = over === 'cache' ? CACHE_PATIENCE_MILLISECONDS : PATIENCE_MILLISECONDS;
  const self = newOwner();
  const release = (): void => fs.rmSync(path.join(directory, self), { force: true });
  const start = Date.now();
  let announced = false;
  for (;;) {
    // The last owner, or `git clean`, may have removed it meanwhile.
    fs.mkdirSync(directory, { recursive: true });
    fs.writeFileSync(path.join(directory, self), '');
    const rival = livingRival(directory, self);
    if (rival === undefined) return release;
    release();

    const [, pid, , host] = OWNER.exec(rival)!;
    if (Date.now() - start > patience) {
      throw new UserError(`Another forge (process ${pid} on ${host}) is changing this ${over}.`, {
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

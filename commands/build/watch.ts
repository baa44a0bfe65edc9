// Looks at the stamps again and again. Unlike the system's watchers, that has no limit on directories, and works on shared drives.
import { setTimeout as sleep } from 'node:timers/promises';
import { areCurrent, type StampList } from '../mozbuild/stamps.js';

const SHORTEST_PAUSE_MILLISECONDS = 100;
/** So that looking takes at most a twentieth of a core. */
const PAUSE_TO_LOOK = 20;

export async function untilChanged(stamps: StampList, signal: AbortSignal): Promise<void> {
  for (let start = performance.now(); areCurrent(stamps); start = performance.now())
    await sleep(Math.max(SHORTEST_PAUSE_MILLISECONDS, PAUSE_TO_LOOK * (performance.now() - start)), undefined, {
      signal,
    });
  // An editor saves in several steps, and a build that keeps failing must not spin.
  await sleep(SHORTEST_PAUSE_MILLISECONDS / 2, undefined, { signal });
}

// Looks at the stamps again and again. Unlike the system's watchers, that has no limit on directories, and works on shared drives.
import { setTimeout as sleep } from 'node:timers/promises';
import { areCurrent, type StampList } from '../mozbuild/stamps.js';

const PAUSE_MILLISECONDS = { shortest: 100, longest: 30_000 };
/** So that looking takes at most a twentieth of a core. */
const PAUSE_TO_LOOK = 20;

/** Gives the function that waits for the next change. */
export function watcher(signal: AbortSignal): (stamps: StampList) => Promise<void> {
  const { shortest, longest } = PAUSE_MILLISECONDS;
  // An editor saves in several steps. And a build that changes its own inputs must not spin, so this grows until one does not.
  let settling = shortest / 2;
  return async (stamps) => {
    for (let start = performance.now(); areCurrent(stamps); start = performance.now()) {
      settling = shortest / 2;
      await sleep(Math.max(shortest, PAUSE_TO_LOOK * (performance.now() - start)), undefined, { signal });
    }
    await sleep(settling, undefined, { signal });
    settling = Math.min(2 * settling, longest);
  };
}

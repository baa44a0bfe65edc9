// A signal's listener runs only when the event loop turns, which it never does in a long stretch of forge's own work.
import { setImmediate } from 'node:timers/promises';

const MILLISECONDS_BETWEEN = 50;
let lastBreath = 0;

/** Throws the signal's reason once it is aborted. It is cheap enough for every round of a loop. */
export async function breathe(signal: AbortSignal | undefined): Promise<void> {
  if (Math.abs(Date.now() - lastBreath) >= MILLISECONDS_BETWEEN) {
    // The first may come before the loop has polled for signals again.
    await setImmediate();
    await setImmediate();
    lastBreath = Date.now();
  }
  signal?.throwIfAborted();
}

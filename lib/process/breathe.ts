// A signal's listener runs only when the event loop turns, which it never does in a long stretch of forge's own work.
import { setImmediate } from 'node:timers/promises';

const MILLISECONDS_BETWEEN = 50;
let lastBreath = 0;

/** Throws the signal's reason if it is aborted, or would be by a signal that has come and not yet been heard. */
export async function heed(signal: AbortSignal | undefined): Promise<void> {
  // The first may come before the loop has polled for signals again.
  await setImmediate();
  await setImmediate();
  lastBreath = Date.now();
  signal?.throwIfAborted();
}

/** As `heed`, but cheap enough for every round of a loop. */
export async function breathe(signal: AbortSignal | undefined): Promise<void> {
  if (Math.abs(Date.now() - lastBreath) >= MILLISECONDS_BETWEEN) await heed(signal);
  else signal?.throwIfAborted();
}

// Waits for a stamp to change. The system's notices only make that quick: they have limits, and shared drives give none.
// So all stamps are also looked at, again and again.
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type CommandContext, UserError } from 'mach-forge';
import { areCurrent, type StampList } from '../files/stamps.js';
import { messageWithHint } from '../text/wording.js';

const PAUSE_MILLISECONDS = { shortest: 100, longest: 30_000 };
/** So that looking takes at most a twentieth of a core. */
const PAUSE_TO_LOOK = 20;

function listen(stamps: StampList, onChange: () => void): fs.FSWatcher[] {
  const known = new Map(stamps);
  const listeners: fs.FSWatcher[] = [];
  for (const directory of new Set(stamps.map(([file]) => path.dirname(file)))) {
    const onNotice = (_: string, name: string | null): void => {
      const files = [directory, path.join(directory, name ?? '')].filter((each) => known.has(each));
      if (!areCurrent(files.map((each) => [each, known.get(each)!]))) onChange();
    };
    try {
      listeners.push(fs.watch(directory, onNotice).on('error', () => undefined));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') break;
    }
  }
  return listeners;
}

/** Gives the function that waits for the next change. */
function watcher(signal: AbortSignal): (stamps: StampList) => Promise<void> {
  const { shortest, longest } = PAUSE_MILLISECONDS;
  // An editor saves in several steps. And a build that changes its own inputs must not spin, so this grows until one does not.
  let settling = shortest / 2;
  return async (stamps) => {
    const noticed = new AbortController();
    const [listeners, wakes] = [listen(stamps, () => noticed.abort()), AbortSignal.any([signal, noticed.signal])];
    for (let start = performance.now(); !wakes.aborted && areCurrent(stamps); start = performance.now()) {
      settling = shortest / 2;
      await sleep(Math.max(shortest, PAUSE_TO_LOOK * (performance.now() - start)), undefined, { signal: wakes }).catch(
        () => undefined,
      );
    }
    for (const each of listeners) each.close();
    await sleep(settling, undefined, { signal });
    settling = Math.min(2 * settling, longest);
  };
}

export interface Watched {
  round: (isFirst: boolean) => Promise<void>;
  /** What the last round looked at, whether or not it got to its end. */
  seen: () => StampList;
  onFault: (message: string) => void;
}

/** Tells of a fault that the next save may mend, such as a file that has vanished meanwhile, and throws any other. */
export function outlive({ signal }: CommandContext, error: unknown, onFault: Watched['onFault']): void {
  if (!(error instanceof UserError) && !(error as NodeJS.ErrnoException).syscall) throw error;
  if (!signal.aborted) onFault(messageWithHint(error as Error));
}

/** One round now, and one after each change, until Ctrl-C. */
export async function keepWatching(context: CommandContext, { round, seen, onFault }: Watched): Promise<never> {
  const untilChanged = watcher(context.signal);
  for (let isFirst = true; ; isFirst = false) {
    await round(isFirst).catch((error: unknown) => outlive(context, error, onFault));
    if (isFirst) context.log.info('build_watching', {}, 'Watching for changes. Ctrl-C stops it.');
    await untilChanged(seen());
  }
}

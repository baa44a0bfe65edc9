import { hidePasswords } from './plain-values.js';
import type { Screen } from './screen.js';
import { withoutControls } from './terminal-text.js';

/**
 * @example
 * const progress = context.progress('Copying', files.length);
 * for (const file of files) progress.advance(1, file);
 * progress.done();
 */
export interface Progress {
  /** Adds `amount` (default 1) to the count. `detail` is shown after the bar. */
  advance(amount?: number, detail?: string): void;
  /** Sets the count, and the total when that has become known. */
  update(count: number, total?: number): void;
  /** Takes the bar away. The end of the run does so too. */
  done(): void;
}

const BAR_WIDTH = 24;
const SPINNER = '|/-\\';

/** Without a screen, the progress is counted and never shown. */
export function startProgress(screen: Screen | undefined, label: string, total?: number): Progress {
  const state = { count: 0, total, detail: '' };
  const gauge = (): string => {
    if (!state.total) return `${SPINNER[Math.floor(Date.now() / 120) % SPINNER.length]} ${state.count || ''}`;
    const filled = Math.round(Math.min(1, Math.max(0, state.count / state.total)) * BAR_WIDTH);
    return `[${'#'.repeat(filled).padEnd(BAR_WIDTH, '-')}] ${state.count}/${state.total}`;
  };
  const bar = (width: number): string =>
    withoutControls(hidePasswords(`${label} ${gauge()} ${state.detail}`))
      .replace(/\s+/g, ' ')
      .slice(0, width);

  screen?.add(bar);
  return {
    advance(amount = 1, detail = state.detail) {
      Object.assign(state, { count: state.count + amount, detail });
      screen?.drawIfDue();
    },
    update(count, newTotal = state.total) {
      Object.assign(state, { count, total: newTotal });
      screen?.drawIfDue();
    },
    done: () => screen?.remove(bar),
  };
}

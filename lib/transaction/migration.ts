// Moves the state that lies in .forge/ to where `git clean` does not reach. Each step is a rename, and readers look in
// both places, so it can be cut short.
import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, UserError } from 'mach-forge';
import { relocate } from '../files/platform.js';
import { statOf } from '../files/stamps.js';
import { appendHistory } from './history.js';
import { acquireLock } from './lock.js';
import { notesOf, RESCUED, safeOf, STATE_DIRECTORY } from './state-directory.js';

const NOTES = /^(applied\.(json|patches)|(engine|rebase|furnace-state|prepared|variant)\.json(\.corrupt)?)$/;
const HALF_DONE = ['pending', 'rehearsal.json'];
const FOR_SAFE = ['history', 'kept', 'rehearsed', ...HALF_DONE];

/** Each name in .forge/ that belongs elsewhere, with that place. */
function misplaced(project: string): [name: string, home: string][] {
  const old = path.join(project, STATE_DIRECTORY);
  const homeOf = (name: string): string =>
    FOR_SAFE.includes(name) || RESCUED.test(name) ? safeOf(project) : NOTES.test(name) ? notesOf(project) : old;
  const names = statOf(old)?.isDirectory() ? fs.readdirSync(old) : [];
  return names.map((name): [string, string] => [name, homeOf(name)]).filter(([, home]) => home !== old);
}

/** It must be called under the lock. */
export function moveStateToSafety(project: string): void {
  for (const [name, home] of misplaced(project)) {
    const [from, to] = [path.join(project, STATE_DIRECTORY, name), path.join(home, name)];
    fs.mkdirSync(home, { recursive: true });
    // If both places have it, an older forge has run since the last move. What is half done is taken back from both.
    if (NOTES.test(name) || !fs.existsSync(to)) relocate(from, to);
    else if (name === 'history') appendHistory(from, to);
    else if (!HALF_DONE.includes(name)) relocate(from, path.join(home, `rescued-${Date.now()}`));
  }
}

/** For a command that only looks. If the state cannot be moved now, it still counts where it is. */
export async function secureState(context: CommandContext, project: string): Promise<void> {
  if (misplaced(project).length === 0) return;
  let release: (() => void) | undefined;
  try {
    release = await acquireLock(path.join(project, STATE_DIRECTORY, 'lock'), context);
    moveStateToSafety(project);
  } catch (error) {
    if (!(error instanceof UserError) && !(error as NodeJS.ErrnoException).syscall) throw error;
  } finally {
    release?.();
  }
}

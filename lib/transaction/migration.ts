// Moves the state that lies in .forge/ to where `git clean` does not reach. Each step is a rename, and readers look in
// both places, so it can be cut short. What is half done is not moved: it is taken back from where it lies.
import fs from 'node:fs';
import path from 'node:path';
import { relocate } from '../files/platform.js';
import { appendHistory } from './history.js';
import { notesOf, RESCUED, safeOf, STATE_DIRECTORY } from './state-directory.js';

const NOTES = /^(applied\.(json|patches)|(engine|rebase|furnace-state|prepared)\.json(\.corrupt)?)$/;

/** It must be called under the lock. */
export function moveStateToSafety(project: string): void {
  const old = path.join(project, STATE_DIRECTORY);
  for (const name of fs.readdirSync(old)) {
    const isForSafe = ['history', 'kept', 'rehearsed'].includes(name) || RESCUED.test(name);
    const home = isForSafe ? safeOf(project) : NOTES.test(name) ? notesOf(project) : old;
    if (home === old) continue;
    const [from, to] = [path.join(old, name), path.join(home, name)];
    fs.mkdirSync(home, { recursive: true });
    // If both places have it, an older forge has run since the last move.
    if (!isForSafe || !fs.existsSync(to)) relocate(from, to);
    else if (name === 'history') appendHistory(from, to);
    else relocate(from, path.join(home, `rescued-${Date.now()}`));
  }
}

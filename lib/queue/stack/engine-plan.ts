// The changes that bring the engine to a level of a stack. Only the files that differ are written.
import type { Outcome } from '../../diff/apply/patch.js';
import { fingerprint, isSame } from '../../files/file-state.js';
import { ENGINE } from '../../project/engine/engine.js';
import type { Change } from '../../transaction/plan.js';
import { recordChanges } from './applied-record.js';
import type { Standings } from './file-standings.js';
import type { Stack } from './stack.js';

export interface EngineTarget {
  /** Default: the top. */
  level?: number;
  /** Written over the level's files, and recorded as the user's edits: conflicts, and edits that are carried along. */
  overlay?: Outcome;
  /** The patch that the overlay comes from. */
  resolving?: string;
  /** Files that must be brought to the level, though no patch touches them. */
  claimed?: ReadonlySet<string>;
  /** Files that stay as they are, on disk and in the record. */
  spared?: ReadonlySet<string>;
}

export interface EnginePlan {
  changes: Change[];
  /** The files that it overwrites although forge did not write what is in them. */
  edited: string[];
}

export function planEngine(root: string, stack: Stack, standings: Standings, target: EngineTarget = {}): EnginePlan {
  const { level = stack.level, overlay, resolving, claimed, spared } = target;
  const changes: Change[] = [];
  const edited: string[] = [];
  const files: [string, string | null][] = [];
  for (const path of stack.paths) {
    if (spared?.has(path)) {
      if (standings.written.has(path)) files.push([path, standings.written.get(path)!]);
      continue;
    }
    const version = stack.versionAt(path, level);
    const before = stack.onDisk(path);
    const isPatched = version.level > 0;
    const plain = isSame(before, version.state) ? before : version.checkout.toDisk(path, version.state);
    if (isPatched && !isSame(version.state, stack.versionAt(path, 0).state)) files.push([path, fingerprint(plain)]);
    const isOverlaid = overlay?.has(path) === true;
    const after = isOverlaid ? version.checkout.toDisk(path, overlay.get(path)) : plain;
    if (isSame(before, after) || (!isPatched && !isOverlaid && standings.shows(path, version))) continue;

    const isOurs = standings.isOurs(path);
    // An edit in a file that this plan has no business with, such as the source of a copy, is left alone.
    if (!isOurs && !isPatched && !isOverlaid && !standings.written.has(path) && !claimed?.has(path)) continue;
    if (!isOurs) edited.push(path);
    changes.push({ root: ENGINE, path, before, after });
  }

  const sources = stack.steps.slice(0, level).flatMap(({ patch, failure }) => (failure ? [] : patch));
  const record = { base: stack.base.commit, patches: sources.map(({ name }) => name), files, resolving };
  return { changes: [...changes, ...recordChanges(root, record, spared ? {} : { sources, isExact: true })], edited };
}

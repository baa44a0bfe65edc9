// The changes that bring the engine to a level of a stack. Only the files that differ are written.
import type { Outcome } from '../../diff/apply/patch.js';
import { type FileState, fingerprint, isSame } from '../../files/file-state.js';
import { mergeFiles } from '../../merge/files.js';
import { DEFAULT_MAX_FUZZ, sidesFor } from '../../merge/patch.js';
import { ENGINE } from '../../project/engine/engine.js';
import type { Change } from '../../transaction/plan.js';
import { hasRecord, type Pending, readEarlier, recordChanges } from './applied-record.js';
import type { Standings } from './file-standings.js';
import { mixedChanges } from './mixed-files.js';
import type { Stack } from './stack.js';

export interface EngineTarget {
  /** Default: the top. */
  level?: number;
  /** Written over the level's files, and recorded as the user's edits: conflicts, and edits that are carried along. */
  overlay?: Outcome;
  /** The patch that the overlay comes from. */
  pending?: Pending;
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

/** What a tool has written in a file stays if it still fits. Otherwise the tool writes it again before the next build. */
function withToolWork(
  own: FileState | undefined,
  onDisk: FileState | undefined,
  wanted: FileState | undefined,
): FileState | undefined {
  if (own === onDisk) return wanted;
  const options = { sides: sidesFor(''), maxFuzz: DEFAULT_MAX_FUZZ };
  const { state, conflict } = mergeFiles({ base: own, incoming: onDisk, current: wanted }, options);
  return conflict ? wanted : state;
}

export function planEngine(root: string, stack: Stack, standings: Standings, target: EngineTarget = {}): EnginePlan {
  const { level = stack.level, overlay, pending, claimed, spared } = target;
  const changes: Change[] = [];
  const edited: string[] = [];
  const files: [string, string | null][] = [];
  for (const path of stack.paths) {
    if (spared?.has(path)) {
      if (standings.written.has(path)) files.push([path, standings.written.get(path)!]);
      continue;
    }
    const version = stack.versionAt(path, level);
    const [before, own] = [stack.onDisk(path), standings.own(path)];
    const isPatched = version.level > 0;
    const plain = isSame(own, version.state) ? own : version.checkout.toDisk(path, version.state);
    if (isPatched && !isSame(version.state, stack.versionAt(path, 0).state)) files.push([path, fingerprint(plain)]);
    const isOverlaid = overlay?.has(path) === true;
    const after = isOverlaid ? version.checkout.toDisk(path, overlay.get(path)) : plain;
    if (isSame(own, after) || (!isPatched && !isOverlaid && standings.shows(path, version))) continue;

    const isOurs = standings.isOurs(path);
    // An edit in a file that this plan has no business with, such as the source of a copy, is left alone.
    if (!isOurs && !isPatched && !isOverlaid && !standings.written.has(path) && !claimed?.has(path)) continue;
    if (!isOurs) edited.push(path);
    // Old patches that the record has no copy of may be nowhere else.
    const isRemakeable = isOurs && !isOverlaid && (!standings.record || standings.record.sources !== undefined);
    const written = withToolWork(own, before, after);
    if (!isSame(before, written))
      changes.push({ root: ENGINE, path, before, after: written, ...(isRemakeable && { isRemakeable }) });
  }

  const patches = stack.steps.slice(0, level).flatMap(({ patch, failure }) => (failure ? [] : patch.name));
  const isExact = !spared && patches.length === stack.level;
  const record = { ...standings.heading, patches, files, isExact, ...pending };
  const isNews = hasRecord(root) || changes.length + patches.length > 0 || pending !== undefined;
  // Also those above the level, or each `import --until` would put a copy of them into the history.
  const sources = stack.steps.flatMap(({ patch, failure }) => (failure ? [] : patch));
  const earlier = spared && readEarlier(root, standings.record);
  return {
    changes: [
      ...changes,
      ...(isNews ? recordChanges(root, record, sources, earlier) : []),
      ...mixedChanges(root, files, []),
    ],
    edited,
  };
}

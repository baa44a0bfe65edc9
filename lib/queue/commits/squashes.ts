// A commit that has taken in another must not give that one's change to other variants, or to another folder.
import { badArgument } from '../../process/exit-codes.js';
import { labelOf, type Patch } from '../store/patch-file.js';
import { isAlike } from '../store/placing.js';
import type { Slot } from '../store/write.js';
import type { Draft } from './drafts.js';
import { nameOfCommit } from './read-commits.js';
import type { Item } from './reconcile.js';
import { type Commit, linesOf, pathOf, traitsOf } from './traits.js';

/** By its note, or else since it has come to change most of the other's places. */
function hasTakenIn(commit: Commit, { draft }: Item, { entry, changes }: Draft): boolean {
  if (linesOf(commit.note).some((line) => line.replace(/ \S+$/, '') === entry.patch)) return true;
  const paths = new Set(changes.map(pathOf));
  const placesIn = (all: Commit['changes']): string[] =>
    traitsOf({ ...commit, changes: all.filter((each) => paths.has(pathOf(each))) }).places;
  const [now, before] = [placesIn(commit.changes), placesIn(draft?.changes ?? [])];
  const gained = entry.own.places.filter((place) => now.includes(place) && !before.includes(place));
  return gained.length > 0 && 2 * gained.length >= entry.own.places.length;
}

export function refuseUnlikeSquashes(
  queue: readonly Patch[],
  dropped: readonly Draft[],
  slots: ReadonlyMap<Item, Slot>,
): void {
  for (const gone of dropped) {
    const patch = queue[gone.index]!;
    for (const [item, slot] of slots) {
      const commit = isAlike(slot, patch) ? undefined : item.commits.find((each) => hasTakenIn(each, item, gone));
      if (commit)
        badArgument(
          `${nameOfCommit(commit)} joins ${labelOf(slot)} and ${labelOf(patch)}, which are for different folders, files or variants.`,
          `Keep them as two commits. If the change is to move all the same, first remove ${labelOf(patch)} with \`forge patch delete\`.`,
        );
    }
  }
}

// Puts the patches in the order of their commits. As few as can be are moved, since a move may rename files.
import { diffLines } from '../../diff/line-diff.js';
import { badArgument } from '../../process/exit-codes.js';
import { partsOfName, slugOf, type Target } from '../store/naming.js';
import { newSlot, withMail } from '../store/new-patch.js';
import { place, setIndexOf } from '../store/placing.js';
import { kindOfQueue, type Slot } from '../store/write.js';
import { nameOfCommit } from './read-commits.js';
import type { Item } from './reconcile.js';
import { type Commit, pathOf } from './traits.js';

export interface Naming {
  category?: string;
  version: string;
}

export interface Ordered {
  slots: Slot[];
  /** Their ids. */
  moved: Set<number>;
}

const LONGEST_STEM = 46;

function slotFor(root: string, slots: readonly Slot[], id: number, { subject }: Commit, naming: Naming): Slot {
  const category = naming.category ?? (kindOfQueue(root) === 'manifest' ? 'infra' : undefined);
  const slug = slugOf(subject);
  const stem =
    (slug.length > LONGEST_STEM
      ? slug
          .slice(0, LONGEST_STEM + 1)
          .replace(/-[^-]*$/, '')
          .slice(0, LONGEST_STEM)
      : slug) || 'patch';
  const taken = new Set(slots.map(({ name }) => partsOfName(name).slug.toLowerCase()));
  for (let number = 1; ; number++) {
    const slot = newSlot(root, id, {
      ...naming,
      category,
      name: number > 1 ? `${stem}-${number}` : stem,
      description: subject,
    });
    if (!taken.has(partsOfName(slot.name).slug)) return slot;
  }
}

/** Those that have kept their order among each other. */
function steadyAmong(sequence: readonly Item[]): Set<Item> {
  const known = sequence.filter(({ draft }) => draft);
  const steady = new Set(known);
  const ranks = known.map(({ rank }) => rank!);
  for (const { newStart, newEnd } of diffLines(ranks.toSorted((a, b) => a - b).map(String), ranks.map(String)))
    for (const item of known.slice(newStart, newEnd)) steady.delete(item);
  return steady;
}

/**
 * @param ids The id of each item's slot. A new one has none among `start` yet.
 * @param commits Those of each repository are in their order.
 */
export function inOrder(
  root: string,
  start: readonly Slot[],
  ids: ReadonlyMap<Item, number>,
  commits: readonly Commit[],
  naming: Naming,
): Ordered {
  let slots = [...start];
  const moved = new Set<number>();
  const indexOf = (item: Item | undefined): number => slots.findIndex((slot) => slot.ids[0] === ids.get(item!));
  const owners = new Map([...ids.keys()].flatMap((item) => item.commits.map((commit) => [commit, item])));

  for (const folder of new Set(commits.map(({ repository }) => repository))) {
    const sequence = commits.flatMap((commit) => (commit.repository === folder ? (owners.get(commit) ?? []) : []));
    const steady = steadyAmong(sequence);
    for (const [position, item] of sequence.entries()) {
      if (steady.has(item)) continue;
      const [at, above, below] = [
        item,
        sequence[position - 1],
        sequence.slice(position).find((each) => steady.has(each)),
      ].map(indexOf) as [number, number, number];
      if ((at > above && (below < 0 || at < below)) || slots[at]?.isPerFile) continue;
      const [old, previous, next] = [slots[at], slots[above], slots[below]];
      const isLast = !old && sequence.slice(position).every(({ draft }) => !draft);
      const follows = previous && (!old || !next || setIndexOf(previous) === setIndexOf(old));
      const target: Target = isLast ? {} : follows ? { after: previous.name } : next ? { before: next.name } : {};
      if (old) {
        moved.add(old.ids[0]!);
        slots = place(root, slots, old, target);
        continue;
      }
      const commit = item.commits[0]!;
      slots = place(root, slots, slotFor(root, slots, ids.get(item)!, commit, naming), {
        ...target,
        paths: item.changes!.map(pathOf),
      });
      const index = indexOf(item);
      if (slots[index]!.isPerFile)
        badArgument(
          `${nameOfCommit(commit)} would be a new patch, in a folder that has one for each file.`,
          'Squash its changes into the commits of their files. For another file, edit it in the engine and run `forge export`.',
        );
      slots[index] = withMail(slots[index]!, commit);
    }
  }
  return { slots, moved };
}

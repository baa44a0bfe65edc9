// Plans taking commits into the queue. The engine is left as it is, and follows as it does after a pull.
import type { CommandContext } from 'mach-forge';
import { badArgument } from '../../process/exit-codes.js';
import { type Engine, ENGINE, inEngine } from '../../project/engine/engine.js';
import { repositoryOf } from '../../project/engine/repositories.js';
import type { Plan } from '../../transaction/plan.js';
import { Stack } from '../stack/stack.js';
import { filesAffectedBy, type Patch, readable } from '../store/patch-file.js';
import { loadQueue } from '../store/read.js';
import { queueChanges, type Slot, toSlots } from '../store/write.js';
import { type Draft, draftsOf } from './drafts.js';
import { inOrder, type Naming } from './order.js';
import { openOnBase, readRange, type Stretch } from './range.js';
import { nameOfCommit } from './read-commits.js';
import { rebuild, type Rebuilt } from './rebuild.js';
import { entryAfter, type Item, newItem, reconcile, type Reconciled } from './reconcile.js';
import { type BranchRecord, readRecords, recordTaken } from './record.js';
import type { Repository } from './repository.js';
import { refuseUnlikeSquashes } from './squashes.js';
import { type Commit, noteFor, pair, pathOf, traitsOf } from './traits.js';

export interface FromBranchOptions extends Naming {
  /** Default: the branch that was last made or taken back. */
  range?: string;
  /** The folder of a repository to look in first. */
  repository?: string;
}

export interface FromBranchPlan extends Pick<Rebuilt, 'slots' | 'stack' | 'warnings'> {
  plan: Plan;
  range: string;
  queue: Patch[];
  added: Slot[];
  changed: Slot[];
  moved: Slot[];
  dropped: Patch[];
  /** Those of the changed whose commits may be of an older version of them. */
  doubtful: Slot[];
  /** They add nothing to the queue. */
  passedOver: Commit[];
  /** The engine's HEAD is above its base. */
  hasStrayed: boolean;
  /** The commits that are to get their notes once the plan is carried out, for the next rebase. */
  unnoted: Stretch[];
}

/** As when a colleague has sent the branch, or it was made with `git am`: most of the patches have a commit there. */
function resemblesQueue({ startsAtBase, commits }: Stretch, drafts: readonly Draft[]): boolean {
  const pairs = startsAtBase
    ? pair(
        drafts.flatMap(({ entry }) => entry.commits),
        commits.map(traitsOf),
        true,
      )
    : [];
  return 2 * pairs.filter((each) => each !== undefined).length > drafts.length;
}

function refuseMissingParts(range: string, stretches: readonly Stretch[], { dropped, items }: Reconciled): void {
  const folders = [...dropped, ...items].flatMap(
    ({ entry }) => entry?.commits.map(({ repository }) => repository) ?? [],
  );
  const missing = folders.find((folder) => !stretches.some(({ repository }) => repository.folder === folder));
  if (missing !== undefined)
    badArgument(
      `The queue has patches in ${missing ? inEngine(missing) : ENGINE} too, which has no ${range} on its base.`,
      'Give the branch the same name in each repository. To drop all of its commits in one, reset it to the base there.',
    );
}

function whyOutdated({ commits, entry, draft, changes }: Item): string[] {
  if (entry && !draft)
    return [`${nameOfCommit(commits[0]!)} is left out, since the queue has lost its patch meanwhile.`];
  const isBehind = !changes && draft!.entry.own.change !== entry!.own.change;
  return isBehind ? [`${draft!.entry.patch} keeps its own diff, which is newer than that of its commit.`] : [];
}

async function build(
  root: string,
  old: Stack,
  commits: readonly Commit[],
  { items, dropped }: Reconciled,
  naming: Naming,
): Promise<Rebuilt & { ids: Map<Item, number>; moved: Set<number> }> {
  const queue = old.steps.map(({ patch }) => patch);
  const gone = new Set(dropped.map(({ index }) => index));
  // That a patch is left with no change shows only once it has its place, which may have renumbered others.
  for (;;) {
    const ids = new Map(
      items
        .map((item, index) => [item, item.draft?.index ?? queue.length + index] as const)
        .filter(([{ entry, draft, changes }, id]) => !gone.has(id) && (entry ? draft : changes!.length > 0)),
    );
    const { slots, moved } = inOrder(
      root,
      toSlots(queue).filter((_, index) => !gone.has(index)),
      ids,
      commits,
      naming,
    );
    const rebuilt = await rebuild(old, slots, new Map([...ids].map(([item, id]) => [id, item])));
    if (rebuilt.emptied.length === 0) return { ...rebuilt, ids, moved };
    for (const id of rebuilt.emptied) gone.add(id);
  }
}

async function recordAfter(
  top: Repository,
  stretches: readonly Stretch[],
  items: readonly Item[],
  { slots, stack, ids }: Rebuilt & { ids: Map<Item, number> },
): Promise<Pick<BranchRecord, 'repositories' | 'entries'>> {
  const entries = new Map((await draftsOf(top, stack)).map(({ index, entry }) => [slots[index]!.ids[0], entry]));
  const commits: Commit[] = stretches.flatMap((stretch) => stretch.commits);
  const positionOf = (item: Item): number => {
    const index = slots.findIndex((slot) => slot.ids[0] === ids.get(item));
    return stretches.length > 1 && index >= 0 ? index : commits.indexOf(item.commits[0]!);
  };
  return {
    repositories: stretches.map(({ repository: { folder, base }, tip }) => ({ folder, base, tip })),
    entries: items
      .map((item) => ({ item, position: positionOf(item) }))
      .sort((a, b) => a.position - b.position)
      .flatMap(({ item }) => entryAfter(item, entries.get(ids.get(item))) ?? []),
  };
}

export async function planFromBranch(
  context: CommandContext,
  engine: Engine,
  options: FromBranchOptions,
): Promise<FromBranchPlan> {
  const { root } = context;
  const [queue, records] = [loadQueue(root).map(readable), readRecords(root)];
  const range =
    options.range ??
    records[0]?.branch ??
    badArgument(
      'There is no branch to take back.',
      'Make one with `forge patch to-branch`, or name a range of commits.',
    );
  const top = await openOnBase(context, engine, '', records);
  const first = options.repository ? await openOnBase(context, engine, options.repository, records) : top;
  const folders = [
    ...queue.flatMap(filesAffectedBy).map((path) => repositoryOf(engine, path)),
    ...records.flatMap(({ repositories }) => repositories.map(({ folder }) => folder)),
  ];
  const stretches = await readRange(context, engine, [first, '', ...folders], range, records);
  const commits = stretches.flatMap((stretch) => stretch.commits);
  const paths = commits.flatMap(({ changes }) => changes.map(pathOf));
  const old = await Stack.of(engine, queue, { paths, commit: top.hasStrayed ? top.base : undefined });
  const drafts = await draftsOf(top, old);

  const { branch } = stretches[0]!;
  const named = records.find((each) => each.branch === branch);
  const isQueue = stretches.some((each) => each.isOwn || resemblesQueue(each, drafts));
  const reconciled = isQueue
    ? reconcile(commits, drafts, named ?? records[0], named !== undefined)
    : { items: commits.map((commit) => newItem([commit])), dropped: [] };
  refuseMissingParts(range, stretches, reconciled);
  const built = await build(root, old, commits, reconciled, options);

  const { slots, ids } = built;
  const slotOf = new Map(slots.map((slot) => [slot.ids[0], slot]));
  refuseUnlikeSquashes(queue, reconciled.dropped, new Map([...ids].map(([item, id]) => [item, slotOf.get(id)!])));
  const changed = slots.filter(({ ids: [id], bytes, row }) => {
    const former = queue[id!];
    return former && !(former.bytes.equals(bytes) && former.row?.description === row?.description);
  });
  const doubted = new Set([...ids].flatMap(([{ isDoubtful }, id]) => (isDoubtful ? id : [])));
  const dropped = queue.filter((_, index) => !slotOf.has(index));
  const isKept = isQueue && branch !== undefined;
  const unnoted = new Set<Commit>();
  for (const [item, id] of isKept ? ids : [])
    for (const commit of item.commits)
      if (!commit.note) unnoted.add(Object.assign(commit, { note: noteFor(slotOf.get(id)!) }));
  const notes = isKept
    ? recordTaken(root, { branch, ...(await recordAfter(top, stretches, reconciled.items, built)) })
    : [];
  return {
    ...built,
    plan: {
      command: 'patch from-branch',
      changes: [...queueChanges(root, queue, slots), ...notes],
      overwritesEdits: dropped.length > 0,
    },
    range,
    queue,
    added: slots.filter(({ ids: [id] }) => id! >= queue.length),
    changed,
    moved: slots.filter(({ ids: [id] }) => built.moved.has(id!)),
    dropped,
    doubtful: changed.filter(({ ids: [id] }) => doubted.has(id!)),
    passedOver: reconciled.items.filter((item) => !item.entry && !ids.has(item)).flatMap((item) => item.commits),
    warnings: [...built.warnings, ...reconciled.items.flatMap(whyOutdated)],
    hasStrayed: top.hasStrayed,
    unnoted: stretches.map((each) => ({ ...each, commits: each.commits.filter((commit) => unnoted.has(commit)) })),
  };
}

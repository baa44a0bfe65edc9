// Decides what becomes of each patch. It is a three-way merge of the queue and the branch, with the record as their
// common past, so that whichever of the two has changed a thing has its way.
import { UserError } from 'mach-forge';
import type { FileChange } from '../../diff/model.js';
import { Exit } from '../../process/exit-codes.js';
import { listed } from '../../text/wording.js';
import type { Mail } from '../store/mail.js';
import type { Draft } from './drafts.js';
import type { BranchRecord, Entry } from './record.js';
import { changeOf, type Commit, linesOf, pair, traitsOf, WORDS } from './traits.js';

/** A patch as the branch has it. */
export interface Item {
  commits: Commit[];
  /** What it was, and at which place in the order. Neither for a new one. */
  entry?: Entry;
  rank?: number;
  /** What it is in the queue, unless that has lost it. */
  draft?: Draft;
  /** None where the queue's are newer. */
  changes?: FileChange[];
  /** What the branch has changed, beside the files. */
  words: Partial<Mail>;
  /** The commit may be of an older version of the patch. */
  isDoubtful: boolean;
}

export interface Reconciled {
  items: Item[];
  dropped: Draft[];
}

interface Former {
  entry: Entry;
  draft?: Draft;
  isRecorded: boolean;
}

export const newItem = (commits: Commit[]): Item => ({
  commits,
  changes: commits.flatMap(({ changes }) => changes),
  words: {},
  isDoubtful: false,
});

/** The record's entries, each with its patch of today, and then the patches that the record does not know. */
function formersOf(entries: readonly Entry[], drafts: readonly Draft[]): Former[] {
  const byLabel = new Map(drafts.map((draft) => [draft.entry.patch, draft]));
  const formers = entries.map((entry): Former => ({ entry, draft: byLabel.get(entry.patch), isRecorded: true }));
  const labels = new Set(entries.map(({ patch }) => patch));
  const [lost, unknown] = [
    formers.filter(({ draft }) => !draft),
    drafts.filter(({ entry }) => !labels.has(entry.patch)),
  ];
  const renamed = pair(
    lost.map(({ entry }) => entry.own),
    unknown.map(({ entry }) => entry.own),
  );
  for (const [index, draft] of unknown.entries()) {
    if (renamed[index] === undefined) formers.push({ entry: draft.entry, draft, isRecorded: false });
    else lost[renamed[index]]!.draft = draft;
  }
  return formers;
}

/** Nothing if both sides have changed the same thing. */
function merged({ entry, draft, isRecorded }: Former, commits: Commit[], isNamed: boolean): Item | undefined {
  const sides = commits.map((commit) => ({
    commit,
    now: traitsOf(commit),
    then: entry.commits.find(({ repository }) => repository === commit.repository)!,
  }));
  const isEdited = commits.length < entry.commits.length || sides.some(({ now, then }) => now.change !== then.change);
  const news = WORDS.flatMap((key) => {
    const side = sides.find(({ now, then }) => now[key] !== then[key]);
    return side && side.now[key] !== draft?.entry.own[key] ? { key, ...side } : [];
  });
  const isDoubtful = sides.some(({ now, then }) =>
    now.note
      ? !linesOf(now.note).some((line) => line === draft?.entry.own.note || linesOf(then.note).includes(line))
      : !(isNamed && isRecorded),
  );
  const words = Object.fromEntries(news.map(({ key, commit }) => [key, commit[key]]));
  const item: Item = { ...newItem(commits), entry, draft, words, isDoubtful };
  if (!draft) return isEdited || news.length > 0 ? undefined : item;

  const { own, version } = draft.entry;
  if (version === entry.version) return item;
  if (news.some(({ key }) => own[key] !== entry.own[key])) return undefined;
  if (!isEdited) return { ...item, changes: undefined };
  return [entry.own.change, changeOf(item.changes!)].includes(own.change) ? item : undefined;
}

/** @param record The latest, if the branch has none of its own. */
export function reconcile(
  commits: readonly Commit[],
  drafts: readonly Draft[],
  record: BranchRecord | undefined,
  isNamed: boolean,
): Reconciled {
  const formers = formersOf(record?.entries ?? [], drafts);
  // Another branch that has the same commit gives it the note of the patch as it is now.
  const parts = formers.flatMap(({ entry, draft = { entry } }, rank) =>
    entry.commits.map((traits) => ({
      rank,
      traits: { ...traits, note: `${linesOf(traits.note)[0] ?? ''}\n${draft.entry.own.note}` },
    })),
  );
  const ranks = pair(
    parts.map(({ traits }) => traits),
    commits.map(traitsOf),
  ).map((index) => parts[index!]?.rank);

  const result: Reconciled = { items: [], dropped: [] };
  const clashes: string[] = [];
  for (const [rank, former] of formers.entries()) {
    const { entry, draft, isRecorded } = former;
    const own = commits.filter((_, index) => ranks[index] === rank);
    const label = draft?.entry.patch ?? entry.patch;
    if (own.length > 0) {
      const item = merged(former, own, isNamed);
      if (item) result.items.push({ ...item, rank });
      else
        clashes.push(
          `${label}: ${draft ? 'changed on both sides' : 'removed from the queue, and changed on the branch'}`,
        );
    } else if (draft && (isRecorded || !record)) {
      if (draft.entry.version === entry.version) result.dropped.push(draft);
      else clashes.push(`${label}: changed in the queue, and dropped from the branch`);
    }
  }
  if (clashes.length > 0)
    throw new UserError(`The queue has changed since the branch was made, and so has the branch:${listed(clashes)}`, {
      hint: 'Make a branch of another name with `forge patch to-branch NAME`, repeat or cherry-pick your changes there, and take that one back.',
      exitCode: Exit.patch,
    });

  // New commits that have one message, in several repositories, are one patch.
  const added: Commit[][] = [];
  for (const commit of commits.filter((_, index) => ranks[index] === undefined)) {
    const isTwin = (other: Commit): boolean =>
      other.repository !== commit.repository && other.subject === commit.subject && other.body === commit.body;
    const twins = added.find((group) => group.every(isTwin));
    if (twins) twins.push(commit);
    else added.push([commit]);
  }
  return { ...result, items: [...result.items, ...added.map(newItem)] };
}

/**
 * What the record is to say of an item. It keeps what the branch has yet to learn from the queue.
 *
 * @param now The entry of the patch that it has become, if any.
 */
export function entryAfter({ commits, entry, draft, changes, words }: Item, now: Entry | undefined): Entry | undefined {
  const latest = now ?? (draft ? undefined : entry);
  if (!latest) return undefined;
  const result = { ...latest, own: { ...latest.own }, commits: commits.map(traitsOf) };
  if (!entry || !draft || draft.entry.version === entry.version) return result;
  const unknown = WORDS.filter(
    (key) => !(key in words) && draft.entry.own[key] !== entry.own[key] && result.commits[0]![key] !== latest.own[key],
  );
  for (const key of unknown) result.own[key] = entry.own[key];
  if (!changes) result.own.change = entry.own.change;
  return !changes || unknown.length > 0 ? { ...result, version: entry.version } : result;
}

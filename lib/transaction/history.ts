// Finished transactions, each in a numbered directory with the files that it replaced.
import fs from 'node:fs';
import path from 'node:path';
import { UserError } from 'mach-forge';
import { fingerprint, isSame, referTo } from '../files/file-state.js';
import { rename } from '../files/platform.js';
import { discard, type Journal, readJournal, readSummary, slot, type Summary } from './journal.js';
import { nameOf, type Plan, referToPlace } from './plan.js';
import { STATE_DIRECTORY } from './state-directory.js';

const KEPT_ENTRIES = 20;

const historyOf = (project: string): string => path.join(project, STATE_DIRECTORY, 'history');
const entryOf = (project: string, id: number): string => path.join(historyOf(project), String(id));

/** Newest first. */
function entryIds(project: string): number[] {
  const names = fs.existsSync(historyOf(project)) ? fs.readdirSync(historyOf(project)) : [];
  return names
    .filter((name) => /^\d+$/.test(name))
    .map(Number)
    .sort((a, b) => b - a);
}

/** This rename is the moment at which a transaction counts as done. */
export function enterHistory(directory: string, project: string): void {
  fs.mkdirSync(historyOf(project), { recursive: true });
  rename(directory, entryOf(project, (entryIds(project)[0] ?? 0) + 1));
}

interface Entry {
  id: number;
  journal: Summary | undefined;
}

/** The entries that are neither an undo nor undone, newest first. */
function* standing(entries: Iterable<Entry>): Generator<Entry> {
  const undone = new Set<number>();
  for (const { id, journal } of entries) {
    if (journal?.undoes !== undefined) undone.add(journal.undoes);
    else if (journal && !undone.has(id)) yield { id, journal };
  }
}

function* entriesOf(project: string): Generator<Entry> {
  for (const id of entryIds(project)) yield { id, journal: readSummary(entryOf(project, id)) };
}

/** The transaction that `undo` would take back. */
export function lastStanding(project: string): Summary | undefined {
  const [last] = standing(entriesOf(project));
  return last?.journal;
}

export function pruneHistory(project: string): void {
  if (entryIds(project).length <= KEPT_ENTRIES) return;
  try {
    const entries = [...entriesOf(project)];
    const recent = [...entries.slice(0, KEPT_ENTRIES), ...[...standing(entries)].slice(0, KEPT_ENTRIES)];
    const kept = new Set([...recent, ...entries.filter(({ journal }) => journal?.overwritesEdits)].map(({ id }) => id));
    // An undo stays as long as the entry that it took back, and goes after it, or that would seem to stand again.
    for (const { id, journal } of entries.reverse()) {
      if (!kept.has(id) && !kept.has(journal?.undoes ?? 0)) discard(entryOf(project, id));
    }
  } catch {
    // An entry that cannot be read may hold the only copy of something, so all stay.
  }
}

export interface UndoPlan {
  plan: Plan;
  journal: Journal;
  /** The files that have changed since, and that the plan would overwrite. */
  edited: string[];
}

/** The plan that takes back the last transaction still standing. Each undo goes one further back. */
export function planUndo(project: string): UndoPlan | undefined {
  const [last] = standing(entriesOf(project));
  if (!last) return undefined;
  const { id } = last;
  const journal = readJournal(entryOf(project, id))!;
  if (journal.isFinal)
    throw new UserError(
      `The \`${journal.command}\` that made the engine cannot be undone, nor can what came before it.`,
    );
  const edited: string[] = [];
  const changes = journal.changes.flatMap((change, index) => {
    const kept = slot(entryOf(project, id), 'old', index);
    const [before, after] = [referToPlace(project, change), referTo(kept)];
    if (change.before !== null && !after)
      throw new UserError(`${kept} is gone, so ${nameOf(change)} cannot be brought back.`);
    if (isSame(before, after)) return [];
    if (fingerprint(before) !== change.after) edited.push(nameOf(change));
    return { root: change.root, path: change.path, before, after };
  });
  const head = journal.head && { root: journal.head.root, before: journal.head.after, after: journal.head.before };
  return {
    journal,
    edited,
    plan: {
      command: 'undo',
      changes,
      head,
      staging: journal.formerStaging,
      undoes: id,
      overwritesEdits: edited.length > 0,
    },
  };
}

// Finished transactions, each in a numbered directory with the files that it replaced.
import fs from 'node:fs';
import path from 'node:path';
import { UserError } from 'mach-forge';
import { flush } from '../files/durably.js';
import { fingerprint, isSame, referTo } from '../files/file-state.js';
import { relocate } from '../files/platform.js';
import { type Journal, readJournal, readSummary, saveJournal, slot, type Summary } from './journal.js';
import { reversed } from './nested.js';
import { nameOf, type Plan, treesOf } from './plan.js';
import { inSafe } from './state-directory.js';

const KEPT_ENTRIES = 20;

const historyOf = (project: string): string => inSafe(project, 'history');

/** Newest first. */
function idsIn(history: string): number[] {
  const names = fs.existsSync(history) ? fs.readdirSync(history) : [];
  return names
    .filter((name) => /^\d+$/.test(name))
    .map(Number)
    .sort((a, b) => b - a);
}

/** This rename is the moment at which a transaction counts as done. */
export function enterHistory(directory: string, project: string): void {
  const history = historyOf(project);
  fs.mkdirSync(history, { recursive: true });
  relocate(directory, path.join(history, String((idsIn(history)[0] ?? 0) + 1)));
  flush(history);
}

/** Puts the entries of one history after those of another. */
export function appendHistory(from: string, to: string): void {
  const last = idsIn(to)[0] ?? 0;
  for (const id of idsIn(from).reverse()) {
    const entry = path.join(to, String(last + id));
    relocate(path.join(from, String(id)), entry);
    const undoes = readSummary(entry)?.undoes;
    if (undoes !== undefined) saveJournal(entry, { ...readJournal(entry)!, undoes: last + undoes });
  }
  fs.rmSync(from, { recursive: true });
}

export interface Entry {
  id: number;
  directory: string;
  journal: Summary | undefined;
}

/** The entries that are neither an undo nor undone, newest first. */
export function* standing(entries: Iterable<Entry>): Generator<Entry> {
  const undone = new Set<number>();
  for (const entry of entries) {
    if (entry.journal?.undoes !== undefined) undone.add(entry.journal.undoes);
    else if (entry.journal && !undone.has(entry.id)) yield entry;
  }
}

export function* entriesOf(project: string): Generator<Entry> {
  const history = historyOf(project);
  for (const id of idsIn(history)) {
    const directory = path.join(history, String(id));
    yield { id, directory, journal: readSummary(directory) };
  }
}

/** The transaction that `undo` would take back. */
export function lastStanding(project: string): Summary | undefined {
  const [last] = standing(entriesOf(project));
  return last?.journal;
}

/** The entries that `undo` no longer needs, oldest first. */
export function expiredEntries(project: string): Entry[] {
  if (idsIn(historyOf(project)).length <= KEPT_ENTRIES) return [];
  const entries = [...entriesOf(project)];
  const recent = [...entries.slice(0, KEPT_ENTRIES), ...[...standing(entries)].slice(0, KEPT_ENTRIES)];
  const kept = new Set([...recent, ...entries.filter(({ journal }) => journal?.overwritesEdits)].map(({ id }) => id));
  // An undo stays as long as the entry that it took back, and goes after it, or that would seem to stand again.
  return entries.reverse().filter(({ id, journal }) => !kept.has(id) && !kept.has(journal?.undoes ?? 0));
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
  const { id, directory } = last;
  const journal = readJournal(directory)!;
  if (journal.isFinal)
    throw new UserError(
      `The \`${journal.command}\` that made the engine cannot be undone, nor can what came before it.`,
    );
  const edited: string[] = [];
  const treeOf = treesOf(project);
  const changes = journal.changes.flatMap((change, index) => {
    const kept = slot(directory, 'old', index);
    const [before, after] = [treeOf(change).refer(change.path), referTo(kept)];
    if (change.before !== null && !after)
      throw new UserError(`${kept} is gone, so ${nameOf(change)} cannot be brought back.`);
    if (isSame(before, after)) return [];
    const isEdited = fingerprint(before) !== change.after;
    if (isEdited) edited.push(nameOf(change));
    return { ...change, before, after, ...(isEdited && { isRemakeable: undefined }) };
  });
  const head = journal.head && { root: journal.head.root, before: journal.head.after, after: journal.head.before };
  return {
    journal,
    edited,
    plan: {
      command: 'undo',
      changes,
      head,
      nested: journal.nested?.map(reversed),
      staging: journal.formerStaging,
      undoes: id,
      overwritesEdits: edited.length > 0,
    },
  };
}

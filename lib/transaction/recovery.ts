// Takes back a transaction or a rehearsal that was cut short, by an error or by `kill -9`.
import fs from 'node:fs';
import path from 'node:path';
import type { CommandContext } from 'mach-forge';
import { relocate } from '../files/platform.js';
import { gitIn } from '../git/git.js';
import { listed } from '../text/wording.js';
import { moveHeadBack } from './head.js';
import { discard, type Journal, readJournal } from './journal.js';
import { rollBack } from './moves.js';
import { moveNestedBack, parkLeaving, reversed } from './nested.js';
import type { Rescue } from './rehearsal.js';
import { readSnapshot } from './snapshot.js';
import { committedSince, prepareStaging } from './staging.js';
import { inSafe, rescueDirectory } from './state-directory.js';

export const pendingOf = (project: string): string => inSafe(project, 'pending');

/** A command that was cut short. */
export type Recovered = Pick<Journal, 'command' | 'time'>;

function warnOfEdits({ log }: CommandContext, { files, directory }: Rescue): void {
  const format =
    'warning: these files were edited since, and stay as they are. Their older versions are in {directory}:{list}';
  log.warn('transaction_edits_kept', { files, directory, list: listed(files) }, format);
}

/** Those of the files that it was staging which the user has committed since. */
async function committedAmong(context: CommandContext, project: string, { formerStaging }: Journal): Promise<string[]> {
  if (!formerStaging) return [];
  const committed = await committedSince(gitIn(context, path.join(project, formerStaging.root)), formerStaging.head);
  return formerStaging.paths.flatMap((each) => (committed.has(each.path) ? each.path : []));
}

/** Gives the journal of what was taken back, if the command had got that far. */
export async function abandonPending(
  context: CommandContext,
  project: string,
  isAfterCrash: boolean,
): Promise<Journal | undefined> {
  const pending = pendingOf(project);
  const journal = readJournal(pending);
  // To take back what has been committed would stage its reversal.
  const committed = journal && isAfterCrash ? await committedAmong(context, project, journal) : [];
  const undone = committed.length === 0 ? journal : undefined;
  parkLeaving(project, undone?.nested?.map(reversed) ?? []);
  const files = undone ? rollBack(undone, pending, project, isAfterCrash) : committed;
  await moveNestedBack(context, project, undone?.nested ?? [], isAfterCrash);
  if (undone?.head) await moveHeadBack(context, project, undone.head, isAfterCrash);
  if (undone?.formerStaging) await (await prepareStaging(context, project, undone.formerStaging)).apply();
  if (files.length === 0) {
    discard(pending);
  } else {
    const directory = rescueDirectory(project);
    relocate(pending, directory);
    warnOfEdits(context, { files, directory });
  }
  return journal;
}

export async function recover(context: CommandContext, project: string): Promise<Recovered | undefined> {
  if (fs.existsSync(pendingOf(project))) {
    const journal = await abandonPending(context, project, true);
    // A forge that keeps its state in the other place may have been cut short too.
    return (await recover(context, project)) ?? journal;
  }
  const snapshot = readSnapshot(project);
  if (!snapshot) return undefined;
  const { edited, rescue } = await (await import('./rehearsal.js')).recoverRehearsal(context, project, snapshot);
  if (edited.files.length > 0) warnOfEdits(context, edited);
  if (rescue.files.length > 0) warnOfRescue(context, rescue);
  return snapshot;
}

/** For files that changed during a rehearsal whose result was not kept. */
export function warnOfRescue({ log }: CommandContext, { files, directory }: Rescue): void {
  const format =
    'warning: these files changed while a script ran, and were put back. The changed ones are in {directory}:{list}';
  log.warn('script_writes_kept', { files, directory, list: listed(files) }, format);
}

export const HALF_DONE = 'A command is changing files, or was cut short while it did.';

export function isHalfDone(project: string): boolean {
  return (readJournal(pendingOf(project)) ?? readSnapshot(project)) !== undefined;
}

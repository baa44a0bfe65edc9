// A program that writes where it likes cannot be planned, so it is rehearsed. The work tree is recorded, the program
// runs, and then whatever differs is taken out of the tree and the tree is put back. What was taken out can go into a
// plan like any other file. After `kill -9`, the next transaction puts the tree back.
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { CommandContext } from 'mach-forge';
import { type FileState, lstatIfPresent, referTo } from '../files/file-state.js';
import { isWithin } from '../files/tree-paths.js';
import { move } from './moves.js';
import { type Departures, findDepartures, restore } from './restore.js';
import { copyOf, discardSnapshot, openStage, type Scene, type Snapshot, type Stage, takeSnapshot } from './snapshot.js';
import { committedSince, type Staged } from './staging.js';
import { inSafe, rescueDirectory } from './state-directory.js';

const BEAT_MILLISECONDS = 100;
/** How long after the last sign of life a change is still the program's. By then its guard has stopped it. */
const AFTERMATH_MILLISECONDS = 600;
const KEPT_REHEARSALS = 8;

/** Its mtime tells until when the rehearsal went on, and so which changes are the user's own after a crash. */
const pulseOf = ({ store }: Stage): string => path.join(store, 'pulse');

export interface Rehearsed {
  /** Each file that was written or removed. */
  files: Map<string, FileState | undefined>;
  /** Those that git does not track, and all in the scene's own directory. */
  directories: ReadonlySet<string>;
  staged: Staged[];
}

/** Files that changed outside the scene's own, and so may be somebody's edits. */
export interface Rescue {
  directory: string;
  files: string[];
}

/** The scene's own files are most likely the work's, so only the last few sets of them are kept. */
function newOwnDirectory(project: string): string {
  const parent = inSafe(project, 'rehearsed');
  const older = fs.existsSync(parent) ? fs.readdirSync(parent).sort().reverse() : [];
  for (const name of older.slice(KEPT_REHEARSALS - 1)) fs.rmSync(path.join(parent, name), { recursive: true });
  return path.join(parent, String(Date.now()));
}

/** Gives the function that takes a file out of the tree, and tells what has become of it. */
function remover(
  stage: Stage,
  project: string,
  { own, written }: Snapshot,
  rescue: Rescue,
): (treePath: string) => FileState {
  const [ownDirectory, known] = [newOwnDirectory(project), new Set(written)];
  return (treePath) => {
    const isOwn = isWithin(treePath, own) || known.has(treePath);
    const file = path.join(isOwn ? ownDirectory : rescue.directory, treePath);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    move(path.join(stage.top, treePath), file);
    if (!isOwn) rescue.files.push(treePath);
    return referTo(file, isOwn)!;
  };
}

/**
 * Runs `work`, which may change the repository's work tree and index at will, and leaves both as they were.
 * The caller holds the project's lock.
 *
 * @param rescues Is added to, after a failure too.
 * @param work Calls `beat` now and then while it does not yield.
 */
export async function rehearse(
  context: CommandContext,
  { project, rescues, ...scene }: Scene & { project: string; rescues: Rescue[] },
  work: (beat: () => void) => Promise<void>,
): Promise<Rehearsed> {
  const stage = await openStage(context, project, scene.root);
  const snapshot = await takeSnapshot(stage, project, scene).catch((error: unknown) => {
    discardSnapshot(stage, project);
    throw error;
  });
  let lastBeat = 0;
  const beat = (): void => {
    if (Date.now() - lastBeat < BEAT_MILLISECONDS / 2) return;
    lastBeat = Date.now();
    try {
      fs.writeFileSync(pulseOf(stage), '');
    } catch {
      // Without it, more files count as the user's, and stay.
    }
  };
  const timer = setInterval(beat, BEAT_MILLISECONDS);
  const files: Rehearsed['files'] = new Map();
  let departures: Departures;
  try {
    beat();
    await work(beat);
  } finally {
    clearInterval(timer);
    departures = await findDepartures(stage, snapshot);
    const rescue: Rescue = { directory: rescueDirectory(project), files: [] };
    const takeOut = remover(stage, project, snapshot, rescue);
    for (const each of departures.files) files.set(each, undefined);
    await restore(stage, snapshot, departures, (treePath) => files.set(treePath, takeOut(treePath)));
    if (rescue.files.length > 0) rescues.push(rescue);
    discardSnapshot(stage, project);
  }
  return { files, directories: departures.directories, staged: departures.staged };
}

/** Takes back a rehearsal that was cut short. The files that were edited or committed since stay as they are. */
export async function recoverRehearsal(
  context: CommandContext,
  project: string,
  snapshot: Snapshot,
): Promise<{ rescue: Rescue; edited: Rescue }> {
  const stage = await openStage(context, project, snapshot.root);
  const end = (lstatIfPresent(pulseOf(stage))?.mtimeMs ?? Date.parse(snapshot.time)) + AFTERMATH_MILLISECONDS;
  await sleep(Math.min(Math.max(end - Date.now(), 0), AFTERMATH_MILLISECONDS));

  const [found, committed] = await Promise.all([
    findDepartures(stage, snapshot),
    committedSince(stage.git, snapshot.head),
  ]);
  const isEdited = (each: string): boolean =>
    committed.has(each) || (lstatIfPresent(path.join(stage.top, each))?.ctimeMs ?? 0) > end;
  const departures = {
    ...found,
    files: found.files.filter((each) => !isEdited(each)),
    staged: found.staged.filter((each) => !isEdited(each.path)),
  };
  const rescue: Rescue = { directory: rescueDirectory(project), files: [] };
  const edited = { directory: path.join(rescue.directory, '.before'), files: found.files.filter(isEdited) };
  await restore(stage, { ...snapshot, isAfterCrash: true }, departures, remover(stage, project, snapshot, rescue));
  // Their copies may hold what exists nowhere else.
  for (const each of edited.files.filter((file) => lstatIfPresent(copyOf(stage, file)))) {
    fs.mkdirSync(path.dirname(path.join(edited.directory, each)), { recursive: true });
    move(copyOf(stage, each), path.join(edited.directory, each));
  }
  discardSnapshot(stage, project);
  return { rescue, edited };
}

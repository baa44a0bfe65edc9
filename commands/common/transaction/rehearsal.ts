// A program that writes where it likes cannot be planned, so it is rehearsed. The work tree is recorded in
// .forge/rehearsal, the program runs, and then whatever differs is taken out of the tree and the tree is put back. What
// was taken out can go into a plan like any other file. After `kill -9`, the next transaction puts the tree back.
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { CommandContext } from 'mach-forge';
import { type FileState, lstatIfPresent, referTo } from '../file-state.js';
import { gitIn } from '../git.js';
import { rescueDirectory } from '../state-directory.js';
import { isWithin } from '../tree-paths.js';
import { move } from './moves.js';
import { type Departures, findDepartures, restore } from './restore.js';
import { discardSnapshot, readSnapshot, rehearsalOf, type Scene, type Snapshot, takeSnapshot } from './snapshot.js';
import type { Staged } from './staging.js';

const BEAT_MILLISECONDS = 100;
/** How long after the last sign of life a change is still the program's. By then its guard has stopped it. */
const AFTERMATH_MILLISECONDS = 600;

/** Its mtime tells until when the rehearsal went on, and so which changes are the user's own after a crash. */
const pulseOf = (project: string): string => path.join(rehearsalOf(project), 'pulse');

export interface Rehearsed {
  /** Each file that was written or removed. */
  files: Map<string, FileState | undefined>;
  /** Those that git does not track, and all in the scene's own directory. */
  directories: ReadonlySet<string>;
  staged: Staged[];
}

export interface RehearsalOptions extends Scene {
  /** A name for a file of the scene's own that is taken out of the tree. */
  newScratchFile: () => string;
  /** Is told of the other files, which may be somebody's edits, and so are kept. It is told after a failure too. */
  onRescued: (directory: string, files: string[]) => void;
}

/**
 * Runs `work`, which may change the repository's work tree and index at will, and leaves both as they were.
 * The caller holds the project's lock.
 *
 * @param work Calls `beat` now and then while it does not yield.
 */
export async function rehearse(
  context: CommandContext,
  project: string,
  { newScratchFile, onRescued, ...scene }: RehearsalOptions,
  work: (beat: () => void) => Promise<void>,
): Promise<Rehearsed> {
  const top = path.join(project, scene.root);
  const git = gitIn(context, top);
  const snapshot = await takeSnapshot(git, project, scene).catch((error: unknown) => {
    discardSnapshot(project);
    throw error;
  });
  let lastBeat = 0;
  const beat = (): void => {
    if (Date.now() - lastBeat < BEAT_MILLISECONDS / 2) return;
    lastBeat = Date.now();
    try {
      fs.writeFileSync(pulseOf(project), '');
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
    departures = await findDepartures(git, project, snapshot);
    const [rescue, rescued, written] = [rescueDirectory(project), [] as string[], new Set(scene.written)];
    for (const each of departures.files) files.set(each, undefined);
    await restore(git, project, snapshot, departures, (treePath) => {
      const isOwn = isWithin(treePath, scene.own) || written.has(treePath);
      const file = isOwn ? newScratchFile() : path.join(rescue, treePath);
      if (!isOwn) rescued.push(treePath);
      takeOut(path.join(top, treePath), file);
      files.set(treePath, referTo(file, isOwn));
    });
    if (rescued.length > 0) onRescued(rescue, rescued);
    discardSnapshot(project);
  }
  return { files, directories: departures.directories, staged: departures.staged };
}

function takeOut(file: string, to: string): void {
  fs.mkdirSync(path.dirname(to), { recursive: true });
  move(file, to);
}

export interface Recovery {
  snapshot: Snapshot;
  /** Changed after the crash, and left as they are. */
  edited: string[];
  /** What the program had written, now in `directory`. */
  rescued: string[];
  directory: string;
}

/** Takes back a rehearsal that was cut short, if there is one. */
export async function recoverRehearsal(context: CommandContext, project: string): Promise<Recovery | undefined> {
  const snapshot = readSnapshot(project);
  if (!snapshot) return void discardSnapshot(project);
  const end = (lstatIfPresent(pulseOf(project))?.mtimeMs ?? Date.parse(snapshot.time)) + AFTERMATH_MILLISECONDS;
  await sleep(Math.min(Math.max(end - Date.now(), 0), AFTERMATH_MILLISECONDS));

  const top = path.join(project, snapshot.root);
  const git = gitIn(context, top);
  const found = await findDepartures(git, project, snapshot);
  const edited = new Set(found.files.filter((each) => (lstatIfPresent(path.join(top, each))?.ctimeMs ?? 0) > end));
  const departures = {
    ...found,
    files: found.files.filter((each) => !edited.has(each)),
    staged: found.staged.filter((each) => !edited.has(each.path)),
  };
  const [directory, rescued] = [rescueDirectory(project), [] as string[]];
  await restore(git, project, { ...snapshot, isAfterCrash: true }, departures, (treePath) => {
    takeOut(path.join(top, treePath), path.join(directory, treePath));
    rescued.push(treePath);
  });
  // The copies of the edited files may hold what exists nowhere else.
  if (edited.size > 0) takeOut(rehearsalOf(project), path.join(directory, '.before'));
  discardSnapshot(project);
  return { snapshot, edited: [...edited], rescued, directory };
}

// Which of the files that a transaction replaced hold something that exists nowhere else. Those outlive the history.
import fs from 'node:fs';
import path from 'node:path';
import type { CommandContext } from 'mach-forge';
import { once } from '../collections/once.js';
import { type FileState, referTo, sizeOf } from '../files/file-state.js';
import { relocate } from '../files/platform.js';
import { joinPaths, parentOf } from '../files/tree-paths.js';
import { gitLine, pathspecsOver, repositoryAround } from '../git/git.js';
import { entriesOf, expiredEntries } from './history.js';
import { discard, readJournal, readSummary, slot } from './journal.js';
import { nameOf, referToPlace, TOP } from './plan.js';
import { STEADY } from './staging.js';
import { ENGINE, inSafe, noteFile, RESCUED, safeOf, STATE_DIRECTORY } from './state-directory.js';

const COMMITS_SEARCHED = 200;
const LARGEST_COMPARED = 4 << 20;
/** The lines of a diff that only say where its changes go. */
const BEARINGS = /^(index |@@ | )/;

export interface Copy {
  /** What it was, from the project's root. */
  file: string;
  /** Where it lies. */
  copy: string;
}

/** Whether the file that has taken its place still says all that it said. That one is judged when its turn comes. */
function livesOnIn(old: FileState, present: FileState | undefined, name: string): boolean {
  if (!present || Math.max(sizeOf(old), sizeOf(present)) > LARGEST_COMPARED) return false;
  const linesOf = ({ content }: FileState): string[] => content.toString('latin1').split(/\]?,?\r?\n/);
  const [lines, isPatch] = [new Set(linesOf(present)), /\.(patch|diff)$/.test(name)];
  return linesOf(old).every((line) => lines.has(line) || (isPatch && BEARINGS.test(line)));
}

/** The ids of what the latest commits have at these paths. To be in git is not enough: it prunes what no commit has. */
async function committedIds(context: CommandContext, directory: string, paths: readonly string[]): Promise<string[]> {
  const { git, folder = '' } = repositoryAround(context, directory) ?? {};
  if (!git) return [];
  const commits = await gitLine(git, ['rev-list', '--all', `--max-count=${COMMITS_SEARCHED}`], STEADY);
  const pathspecs = pathspecsOver(paths.map((each) => joinPaths(folder, each)));
  const args = ['rev-list', '--objects', '--no-object-names', '--sparse', '--no-walk', '--stdin', '--', ...pathspecs];
  return commits ? (await gitLine(git, args, { ...STEADY, input: `${commits}\n` })).split('\n') : [];
}

/** For each entry's directory. Of forge's own notes, only copies of the project's files count. */
async function onlyCopiesIn(context: CommandContext, project: string, entries: readonly string[]): Promise<Copy[][]> {
  const asked = new Map<string, string[]>();
  const candidates = entries.map((entry) =>
    (readJournal(entry)?.changes ?? []).flatMap((change, index) => {
      const [file, copy] = [
        change.root === STATE_DIRECTORY ? change.copyOf : nameOf(change),
        slot(entry, 'old', index),
      ];
      const old = change.before === null || change.isRemakeable ? undefined : referTo(copy);
      if (!old || file === undefined) return [];
      const [id, place] = [change.before!.split(' ')[1]!, change.copyOf ? { root: TOP, path: file } : change];
      const isApplied = fs.existsSync(noteFile(project, `patches/${id}`));
      if (isApplied || livesOnIn(old, referToPlace(project, place), file)) return [];
      // A patch may have been committed under another name.
      const [root, where] = change.root === ENGINE ? [ENGINE, change.path] : ['', parentOf(file) || file];
      once(asked, root, (): string[] => []).push(where);
      return { file, copy, id };
    }),
  );
  const found = [...asked].map(([root, paths]) => committedIds(context, path.join(project, root), paths));
  const elsewhere = new Set((await Promise.all(found)).flat());
  return candidates.map((ofEntry) =>
    // A patch and forge's copy of it often go together.
    [...new Map(ofEntry.map((each) => [`${each.id} ${each.file}`, each])).values()].flatMap(({ id, ...copy }) =>
      elsewhere.has(id) ? [] : copy,
    ),
  );
}

/** An expired entry goes, or is thinned to its only copies and moves to `kept/`. */
export async function pruneHistory(context: CommandContext, project: string): Promise<void> {
  try {
    for (const { id, directory, journal } of expiredEntries(project)) {
      const [copies] = (await onlyCopiesIn(context, project, [directory])) as [Copy[]];
      if (copies.length === 0) {
        discard(directory);
        continue;
      }
      const kept = path.join(inSafe(project, 'kept'), `${Date.parse(journal!.time) || 0}-${id}`);
      const wanted = new Set(copies.map(({ copy }) => path.basename(copy)));
      fs.mkdirSync(path.dirname(kept), { recursive: true });
      relocate(directory, kept);
      for (const name of fs.readdirSync(path.join(kept, 'old')))
        if (!wanted.has(name)) fs.rmSync(path.join(kept, 'old', name));
    }
  } catch {
    // An entry that cannot be judged may hold the only copy of something, so it stays.
  }
}

export interface Kept extends Copy {
  command: string;
  time: string;
}

/**
 * All that forge holds and that exists nowhere else, newest first.
 *
 * @param held Copies outside the history, with their blob ids.
 */
export async function listKept(
  context: CommandContext,
  project: string,
  held: readonly (Copy & { id: string })[],
): Promise<Kept[]> {
  const below = (directory: string): string[] =>
    fs.existsSync(directory) ? fs.readdirSync(directory).map((name) => path.join(directory, name)) : [];
  const entries = [...[...entriesOf(project)].map(({ directory }) => directory), ...below(inSafe(project, 'kept'))];
  const replaced = (await onlyCopiesIn(context, project, entries)).flatMap((copies, index) => {
    const { command = '', time = '' } = copies.length > 0 ? readSummary(entries[index]!)! : {};
    return copies.map((copy) => ({ ...copy, command, time }));
  });
  const rescued = [...new Set([safeOf(project), path.join(project, STATE_DIRECTORY)])]
    .flatMap(below)
    .flatMap((copy) => {
      const time = RESCUED.test(path.basename(copy)) && new Date(Number(/\d+$/.exec(copy)![0])).toISOString();
      return time ? { file: '(several)', copy, command: '', time } : [];
    });
  const committed = new Set(
    held.length > 0
      ? await committedIds(
          context,
          project,
          held.map(({ file }) => parentOf(file)),
        )
      : [],
  );
  const others = held.flatMap(({ id, file, copy }) =>
    committed.has(id) ? [] : { file, copy, command: '', time: fs.statSync(copy).mtime.toISOString() },
  );
  return [...replaced, ...others, ...rescued].sort((a, b) => (a.time < b.time ? 1 : -1));
}

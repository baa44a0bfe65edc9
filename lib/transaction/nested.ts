// The step of a transaction that moves the repositories inside the engine. One that comes or goes does so by a rename
// of its .git, from or to the engine's git directory, so that none is ever deleted.
import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, UserError } from 'mach-forge';
import { inParallel } from '../collections/parallel.js';
import { DiskTree } from '../files/disk-tree.js';
import { lstatIfPresent } from '../files/file-state.js';
import { relocate } from '../files/platform.js';
import { ancestorsOf } from '../files/tree-paths.js';
import { gitIn } from '../git/git.js';
import { checkedMove, type Head, type HeadMove, moveHead, moveHeadBack, setHead } from './head.js';
import { ENGINE, parkingOf } from './state-directory.js';

export interface NestedMove {
  folder: string;
  /** Absent if it comes into the tree. */
  before?: Head;
  /** Absent if it leaves. */
  after?: Head;
  /** Where its .git is while it is not in the tree. */
  parked?: string;
}

export const reversed = (move: NestedMove): NestedMove => ({ ...move, before: move.after, after: move.before });

const headMoveOf = ({ folder, before, after }: NestedMove): HeadMove | undefined =>
  before && after && { root: `${ENGINE}/${folder}`, before, after };

function placesOf(
  project: string,
  { folder, parked = '' }: NestedMove,
): { inTree: string; aside: string; isReal: boolean } {
  const engine = path.join(project, ENGINE);
  const isReal = new DiskTree(engine).blockerOf(`${folder}/.git`) === undefined;
  return { inTree: path.join(engine, folder, '.git'), aside: path.join(parkingOf(engine, parked), '.git'), isReal };
}

/** The moves as they can be made now. Throws unless each repository is where its move starts. */
export function checkedNested(
  context: CommandContext,
  project: string,
  moves: readonly NestedMove[],
): Promise<NestedMove[]> {
  return inParallel(moves, async (move) => {
    const [{ inTree, aside, isReal }, root] = [placesOf(project, move), `${ENGINE}/${move.folder}`];
    const isInTree = isReal && lstatIfPresent(inTree) !== undefined;
    const fault =
      isInTree !== (move.before !== undefined)
        ? `${root}/.git ${isInTree ? 'is in the way' : 'is gone'}`
        : move.parked !== undefined &&
          fs.existsSync(aside) === isInTree &&
          `${aside} ${isInTree ? 'is in the way' : 'is gone'}`;
    if (fault) throw new UserError(`${fault}. Nothing was changed.`);
    if (!move.before) return move;
    const { before, after } = await checkedMove(context, project, {
      root,
      before: move.before,
      after: move.after ?? move.before,
    });
    return { ...move, before, after: move.after && after };
  });
}

/** It comes before the files, one of which may take the place of the folder. It can be cut short and run again. */
export function parkLeaving(project: string, moves: readonly NestedMove[]): void {
  for (const move of moves.filter(({ after }) => !after)) {
    const { inTree, aside, isReal } = placesOf(project, move);
    if (!isReal || !lstatIfPresent(inTree) || fs.existsSync(aside)) continue;
    fs.mkdirSync(path.dirname(aside), { recursive: true });
    relocate(inTree, aside);
    // That of a git which was killed as the repository came in.
    if (lstatIfPresent(aside)!.isDirectory()) fs.rmSync(path.join(aside, 'HEAD.lock'), { force: true });
    try {
      for (const each of ancestorsOf(`${move.folder}/.git`).reverse()) fs.rmdirSync(path.join(project, ENGINE, each));
    } catch {
      // It has files still.
    }
  }
}

function bringIn(project: string, move: NestedMove): void {
  const { inTree, aside, isReal } = placesOf(project, move);
  if (!isReal) throw new UserError(`${ENGINE}/${move.folder} cannot be made, because a file is in the way.`);
  if (lstatIfPresent(inTree) || !fs.existsSync(aside)) return;
  fs.mkdirSync(path.dirname(inTree), { recursive: true });
  relocate(aside, inTree);
}

/** One after another, so that none is still at work when a failure is taken back. */
export async function moveNested(
  context: CommandContext,
  project: string,
  moves: readonly NestedMove[],
): Promise<void> {
  for (const move of moves) {
    const [head, directory] = [headMoveOf(move), path.join(project, ENGINE, move.folder)];
    if (head) await moveHead(context, project, head);
    if (head || !move.after) continue;
    bringIn(project, move);
    await setHead(gitIn(context, directory), directory, move.after);
  }
}

/** For after `parkLeaving` of the reversed moves, and after the files. */
export async function moveNestedBack(
  context: CommandContext,
  project: string,
  moves: readonly NestedMove[],
  isAfterCrash: boolean,
): Promise<void> {
  for (const move of moves) {
    const head = headMoveOf(move);
    if (!move.after) bringIn(project, move);
    else if (head && lstatIfPresent(placesOf(project, move).inTree))
      await moveHeadBack(context, project, head, isAfterCrash);
  }
}

// What becomes of the engine's submodules when it moves to another base.
import type { CommandContext } from 'mach-forge';
import { lstatIfPresent } from '../../files/file-state.js';
import { joinPaths } from '../../files/tree-paths.js';
import { gitDirectoryOf } from '../../git/git.js';
import { gitlinksOf } from '../../git/objects.js';
import { type Head, readHead } from '../../transaction/head.js';
import type { NestedMove } from '../../transaction/nested.js';
import { parkedName } from '../../transaction/state-directory.js';
import { type Engine, isOfProject } from '../engine/engine.js';
import { hasGit, parkedRepository, repositoryAt } from '../engine/repositories.js';
import { isMadeByForge } from './repository.js';
import { fetchSubmodules, type Wanted } from './submodules.js';

/** One repository on its way. */
export interface Leg {
  folder: string;
  repository: Engine;
  /** Absent if it is not in the tree yet. */
  before?: Head;
  /** The base that its files are from. That is HEAD, unless its commits are to become edits. */
  from?: string;
  /** Absent if it leaves the tree. */
  commit?: string;
  /** Where the old base has it. */
  gitlink?: string;
}

async function standing(engine: Engine, folder: string): Promise<Leg | undefined> {
  const repository = repositoryAt(engine, folder);
  const before = hasGit(engine, folder) && gitDirectoryOf(repository.directory) && (await readHead(repository.git));
  return before ? { folder, repository, before, from: before.commit } : undefined;
}

/** Fetches what the new base needs. A clone that stands where that has a submodule becomes the submodule. */
export async function nestedLegs(
  context: CommandContext,
  engine: Engine,
  [from, to]: [string, string],
  wanted: Wanted,
): Promise<Leg[]> {
  const [legs, absent] = [new Map<string, Leg>(), new Set<string>()];
  const visit = async (parent: string, commit: string): Promise<void> => {
    for (const [name, gitlink] of await gitlinksOf(repositoryAt(engine, parent).git, commit)) {
      const folder = joinPaths(parent, name);
      if (isOfProject(engine, folder)) continue;
      const leg = await standing(engine, folder);
      if (leg) legs.set(folder, { ...leg, gitlink });
      else absent.add(folder);
      if (leg) await visit(folder, leg.from!);
    }
  };
  await visit('', from);
  // Whoever has checked out some submodules and not others has chosen, unless that was forge.
  const isChosen = [...legs.values()].some(({ repository }) => !isMadeByForge(repository));
  const arriving = await fetchSubmodules(context, engine, to, { ...wanted, leftOut: isChosen ? absent : undefined });
  for (const each of arriving)
    legs.set(each.folder, { ...(legs.get(each.folder) ?? (await standing(engine, each.folder))), ...each });
  return [...legs.values()];
}

function parkingFor(engine: Engine, { folder, repository, before }: Leg): string {
  // A .git that is a file works only where it was, so nothing may take it for the folder's repository.
  const isFit =
    !before ||
    (lstatIfPresent(`${repository.directory}/.git`)!.isDirectory() &&
      !lstatIfPresent(`${parkedRepository(engine, folder).directory}/.git`));
  return parkedName(folder) + (isFit ? '' : `-${Date.now()}`);
}

/** A branch of the user's own stays where it is. */
export function nestedMovesOf(engine: Engine, legs: readonly Leg[]): NestedMove[] | undefined {
  const moves = legs
    .filter(({ before, commit }) => before?.commit !== commit)
    .map((leg): NestedMove => {
      const { folder, before, commit } = leg;
      return {
        folder,
        before,
        after: commit ? { commit } : undefined,
        parked: before && commit ? undefined : parkingFor(engine, leg),
      };
    });
  return moves.length > 0 ? moves : undefined;
}

// The repositories inside the engine: submodules, and clones nested as gclient nests them.
import path from 'node:path';
import { once } from '../../collections/once.js';
import { limitTo } from '../../collections/parallel.js';
import { DiskTree } from '../../files/disk-tree.js';
import { lstatIfPresent } from '../../files/file-state.js';
import { below, parentOf } from '../../files/tree-paths.js';
import { findCommit, gitDirectoryOf, gitFileText } from '../../git/git.js';
import { parkedName, parkingOf } from '../../transaction/state-directory.js';
import type { Engine } from './engine.js';

type Tree = Pick<Engine, 'directory'>;

/** Chromium has some 200 of them. */
const inTurn = limitTo(6);
const opened = new WeakMap<Engine, Map<string, Engine>>();

/** Whether the folder has a .git. One beyond a symlink is not in the engine. */
export function hasGit({ directory }: Tree, folder: string): boolean {
  return lstatIfPresent(`${directory}/${folder}/.git`) !== undefined && new DiskTree(directory).isDirectory(folder);
}

/** As `repositoryOf`, for many paths. Each folder is looked at once. */
function holderFinder(engine: Tree): (treePath: string) => string {
  const holders = new Map([['', '']]);
  const holderOf = (folder: string): string =>
    holders.get(folder) ??
    holders.set(folder, hasGit(engine, folder) ? folder : holderOf(parentOf(folder))).get(folder)!;
  return (treePath) => holderOf(parentOf(treePath));
}

/** The folder of the innermost repository that holds a path of the engine. The engine's own is the empty path. */
export const repositoryOf = (engine: Pick<Engine, 'directory'>, path: string): string => holderFinder(engine)(path);

function repositoryIn(engine: Engine, directory: string): Engine {
  return once(
    once(opened, engine, () => new Map<string, Engine>()),
    directory,
    (): Engine => ({
      directory,
      git: (args, options) => inTurn(() => engine.git(args, { ...options, directory })),
      signal: engine.signal,
    }),
  );
}

/** A nested repository, as an engine of its own. Those in it are opened from the whole engine, and not from this. */
export const repositoryAt = (engine: Engine, folder: string): Engine =>
  folder ? repositoryIn(engine, path.join(engine.directory, folder)) : engine;

/** The paths by the folder of their repository, and as seen from there. A .git that is damaged holds none. */
export function byRepository(engine: Tree, paths: readonly string[]): Map<string, string[]> {
  const [holderOf, groups] = [holderFinder(engine), new Map<string, string[]>()];
  for (const each of paths) once(groups, holderOf(each), (): string[] => []).push(below(holderOf(each), each));
  return new Map([...groups].filter(([folder]) => !folder || gitDirectoryOf(path.join(engine.directory, folder))));
}

/** Nothing if it has no commit. Most need no git to say so. */
export async function headOf({ git, directory }: Engine): Promise<string | undefined> {
  const own = gitDirectoryOf(directory);
  const text = own && gitFileText(`${own}/HEAD`).trim();
  const id = text?.startsWith('ref: refs/heads/') ? gitFileText(`${own}/${text.slice('ref: '.length)}`).trim() : text;
  return text && (/^[\da-f]{40,64}$/.test(id!) ? id : findCommit(git, 'HEAD'));
}

/** That of a submodule which is not in the tree, yet or any more. It may not exist. */
export const parkedRepository = (engine: Engine, folder: string): Engine =>
  repositoryIn(engine, parkingOf(engine.directory, parkedName(folder)));

/** The repository that has the commits of a folder, in the tree or parked. */
export function findRepository(engine: Engine, folder: string): Engine | undefined {
  const found = !folder || hasGit(engine, folder) ? repositoryAt(engine, folder) : parkedRepository(engine, folder);
  return gitDirectoryOf(found.directory) ? found : undefined;
}

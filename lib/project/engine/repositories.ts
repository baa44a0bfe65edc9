// The repositories inside the engine: submodules, and clones nested as gclient nests them.
import { lstatIfPresent } from '../../files/file-state.js';
import { ancestorsOf } from '../../files/tree-paths.js';
import type { Engine } from './engine.js';

/** The folder of the innermost repository that holds a path of the engine. The engine's own is the empty path. */
export function repositoryOf({ directory }: Pick<Engine, 'directory'>, path: string): string {
  const holders = ancestorsOf(path).filter((folder) => lstatIfPresent(`${directory}/${folder}/.git`));
  return holders.sort((a, b) => b.length - a.length)[0] ?? '';
}

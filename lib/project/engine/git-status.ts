// Which files of the engine differ from the HEAD of their repository.
import { inParallel } from '../../collections/parallel.js';
import { below, isWithin, joinPaths } from '../../files/tree-paths.js';
import { gitDirectoryOf } from '../../git/git.js';
import { readCommitted } from './committed-files.js';
import { type Engine, isOfProject, noCommitIn } from './engine.js';
import { searchIn } from './nested-search.js';
import { changesIn, type ChangesOptions, type Nested, UNTRACKED } from './own-changes.js';
import { repositoryAt } from './repositories.js';

export { type ChangesOptions, UNTRACKED };

export interface EngineChanges {
  /** The top repository's. */
  head: string;
  /** The two letters of `git status --short` for each file. */
  files: Map<string, string>;
  /** Directories whose .git is damaged or has no commit, so that their files are not seen. */
  repositories: string[];
}

export async function readChanges(engine: Engine, options: ChangesOptions = {}): Promise<EngineChanges> {
  const { within = [''], refreshesIndex } = options;
  const { head, files, nested } = await changesIn(engine, searchIn(engine, ''), options);
  if (head === undefined) throw noCommitIn(engine);
  const repositories: string[] = [];
  const visit = async ([parent, { folder: name, kind }]: [string, Nested]): Promise<[string, Nested][]> => {
    const folder = joinPaths(parent, name);
    const scopes = within.flatMap((path) =>
      isWithin(folder, path) ? '' : isWithin(path, folder) ? below(folder, path) : [],
    );
    if (scopes.length === 0 || isOfProject(engine, folder)) return [];
    const repository = repositoryAt(engine, folder);
    const own =
      gitDirectoryOf(repository.directory) &&
      (await changesIn(repository, searchIn(engine, folder), { within: scopes, refreshesIndex }));
    if (!own || own.head === undefined) {
      if (kind === 'seen') repositories.push(`${folder}/`);
      return [];
    }
    const names = kind === 'shared' ? [...own.files.keys()].map((path) => `${name}/${path}`) : [];
    const outer = names.length > 0 ? await readCommitted(repositoryAt(engine, parent), 'HEAD', names) : undefined;
    for (const [path, code] of own.files)
      if (!outer?.files.has(`${name}/${path}`) && !isOfProject(engine, `${folder}/${path}`))
        files.set(`${folder}/${path}`, code);
    return own.nested.map((each) => [folder, each]);
  };
  let level = nested.map((each): [string, Nested] => ['', each]);
  while (level.length > 0) level = (await inParallel(level, visit)).flat();
  return { head, files, repositories: repositories.sort() };
}

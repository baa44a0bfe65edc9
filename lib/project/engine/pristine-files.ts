// Files as the engine's base has them: each as the repository that holds it has committed it.
import { once } from '../../collections/once.js';
import { inParallel } from '../../collections/parallel.js';
import type { FileState } from '../../files/file-state.js';
import { ancestorsOf, below, joinPaths } from '../../files/tree-paths.js';
import { gitFields, literally } from '../../git/git.js';
import { baseName, holderAmong, parseBaseName } from './base-name.js';
import { type Committed, readCommitted } from './committed-files.js';
import { ENGINE, type Engine, inEngine, isOfProject, noCommitIn } from './engine.js';
import { findRepository, hasGit } from './repositories.js';

/** Why the files in a folder have no base. */
export interface Closure {
  reason: string;
  hint: string;
}

export interface Base extends Pick<Committed, 'files' | 'directories'> {
  /** The top repository's. */
  commit: string;
  /** That of each nested repository which holds one of the paths. */
  nested: Map<string, string>;
  /** Stands for all of those commits. */
  name: string;
  /** Those of the paths, and of their ancestors, that are submodules whose files have not been read. */
  submodules: Set<string>;
  closed: Map<string, Closure>;
}

export interface BaseOptions {
  /**
   * A commit, or the name of a base. A nested repository that it does not name is at its HEAD, unless the commit is
   * another than `HEAD` and has it as a submodule.
   */
  commit?: string;
  /** The work tree. A file that is unchanged there need not be unpacked. */
  onDisk?: (path: string) => FileState | undefined;
}

/** A nested repository, and the paths of the engine that are in it. */
interface Part {
  folder: string;
  /** The folder of the repository around it. */
  parent: string;
  gitlink: string | undefined;
  paths: string[];
}

export function closedAround({ closed }: Base, path: string): Closure | undefined {
  return closed.size > 0 ? closed.get([...ancestorsOf(path), path].find((each) => closed.has(each)) ?? '') : undefined;
}

function closureOf(engine: Engine, { folder, parent }: Part, commit: string): Closure {
  const name = inEngine(folder);
  if (isOfProject(engine, folder))
    return { reason: `${name} is the project itself, and no part of the engine.`, hint: 'Change its files directly.' };
  if (!hasGit(engine, folder))
    return {
      reason: `${name} is a submodule that is not checked out.`,
      hint: `Run \`git -C ${joinPaths(ENGINE, parent)} submodule update --init --recursive ${below(parent, folder)}\`, or \`forge download --force\`.`,
    };
  return commit === 'HEAD'
    ? { reason: `${name} has a .git with no commit.`, hint: 'Check upstream out there, or remove that .git.' }
    : { reason: `${name} lacks the commit ${commit.slice(0, 10)}.`, hint: 'Fetch it there.' };
}

export async function readBase(engine: Engine, paths: readonly string[], options: BaseOptions = {}): Promise<Base> {
  const { commit = 'HEAD', onDisk } = options;
  const { top, nested: named } = parseBaseName(commit);
  const outer = await readCommitted(engine, top, paths, onDisk);
  if (!outer) throw noCommitIn(engine);
  const { files, directories } = outer;
  const base: Base = {
    ...{ commit: outer.commit, name: '', files, directories },
    ...{ nested: new Map(), submodules: new Set(), closed: new Map() },
  };

  const seen = new Map<string, boolean>();
  const isRepository = (folder: string): boolean =>
    seen.get(folder) ??
    seen.set(folder, named.has(folder) || isOfProject(engine, folder) || hasGit(engine, folder)).get(folder)!;
  /** A file that a repository tracks is its own, as it is for git, whatever .git may be above it. */
  const partsOf = (parent: string, { gitlinks }: Committed, asked: readonly string[]): Part[] => {
    const parts = new Map<string, Part>();
    for (const folder of gitlinks.keys()) base.submodules.add(joinPaths(parent, folder));
    for (const path of asked.filter((each) => !files.has(each))) {
      const folder = ancestorsOf(path)
        .filter((each) => each.length > parent.length)
        .find((each) => files.has(each) || gitlinks.has(below(parent, each)) || isRepository(each));
      if (folder === undefined || files.has(folder)) continue;
      const gitlink = gitlinks.get(below(parent, folder));
      once(parts, folder, (): Part => ({ folder, parent, gitlink, paths: [] })).paths.push(path);
    }
    return [...parts.values()];
  };
  const visit = async (part: Part): Promise<Part[]> => {
    const { folder, gitlink } = part;
    const wanted = named.get(folder) ?? (top === 'HEAD' ? 'HEAD' : (gitlink ?? 'HEAD'));
    if (wanted === '' && !gitlink) {
      base.nested.set(folder, '');
      return [];
    }
    // What is parked is not on disk, and so is not the base of what is.
    const isOpen = !isOfProject(engine, folder) && wanted !== '' && (wanted !== 'HEAD' || hasGit(engine, folder));
    const repository = isOpen ? findRepository(engine, folder) : undefined;
    const own = part.paths.map((each) => below(folder, each));
    const inner = repository && (await readCommitted(repository, wanted, own, (each) => onDisk?.(`${folder}/${each}`)));
    if (!inner) {
      if (!directories.has(folder)) base.closed.set(folder, closureOf(engine, part, wanted));
      return [];
    }
    base.nested.set(folder, inner.commit);
    base.submodules.delete(folder);
    for (const [each, state] of inner.files) files.set(`${folder}/${each}`, state);
    for (const each of inner.directories) directories.add(`${folder}/${each}`);
    return partsOf(folder, inner, part.paths);
  };
  for (let level = partsOf('', outer, paths); level.length > 0;) level = (await inParallel(level, visit)).flat();
  for (const [folder, id] of base.nested)
    for (const each of id ? ancestorsOf(`${folder}/.`) : []) directories.add(each);
  return { ...base, name: baseName(base.commit, base.nested) };
}

/** The files of a base at or below a path, but for those of repositories further down. */
export async function listBase(engine: Engine, path: string, commit: string): Promise<string[]> {
  const inside = joinPaths(path, '.gitignore');
  const base = await readBase(engine, [inside], { commit });
  const folder = holderAmong(base.nested, inside);
  const args = [
    '-r',
    '-z',
    '--name-only',
    base.nested.get(folder) ?? base.commit,
    '--',
    literally(below(folder, path) || '.'),
  ];
  return (await gitFields(findRepository(engine, folder)!.git, ['ls-tree', ...args])).map((each) =>
    joinPaths(folder, each),
  );
}

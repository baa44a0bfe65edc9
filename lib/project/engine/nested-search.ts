// How the repositories inside another are found, with no walk of the tree. The `git status` that runs anyway names
// untracked clones, submodules that have changes, and ignored folders. Those folders are searched a little way down.
import fs from 'node:fs';
import path from 'node:path';
import { once } from '../../collections/once.js';
import { DiskTree } from '../../files/disk-tree.js';
import { statOf } from '../../files/stamps.js';
import { below, isInAny, isWithin, joinPaths, pathFault } from '../../files/tree-paths.js';
import { gitDirectoryOf, gitFileText } from '../../git/git.js';
import { gitlinksOf } from '../../git/objects.js';
import { parseBaseName } from './base-name.js';
import { lastPatchedOn } from './downloaded-bases.js';
import { type Engine, isOfProject } from './engine.js';
import { hasGit, repositoryAt } from './repositories.js';

/** How many directories of one ignored folder are read, the nearest first. */
const MOST_READ = 100;
/** Up to about 10,000 files, git's cache of untracked ones saves too little to count. */
const SMALL_INDEX_BYTES = 1 << 20;
/** A clone in a folder that a tool fills belongs to that tool. They are known by their names, or by a file in them. */
const TOOL_FOLDER = /(^|\/)(obj-[^/]*|node_modules|__pycache__)$/;
const TOOL_FILES = ['CMakeCache.txt', 'config.status', 'build.ninja', 'CACHEDIR.TAG', 'pyvenv.cfg'];

/** With paths as the repository that is searched has them. */
export interface Search {
  /** For `git status`. */
  flags: string[];
  /** Those that `git status` is told not to look into. */
  submodules: () => Promise<string[]>;
  /** The clones in these ignored folders. */
  clonesIn: (ignored: readonly string[], suspects: readonly string[]) => string[];
}

/** The clones that gclient has made, by their folders in the engine, each with its URL and perhaps `@REVISION`. */
export function gclientEntries({ directory }: Engine): Map<string, string> {
  const top = fs.realpathSync(directory);
  const entriesIn = (home: string, prefix: string): [string, string][] =>
    [...gitFileText(path.join(home, '.gclient_entries')).matchAll(/^\s*'(?:\.\/)?([^':]+)':\s*'([^']*)'/gm)].flatMap(
      ([, name = '', url = '']) =>
        isWithin(name, prefix) && !pathFault(below(prefix, name))
          ? [[below(prefix, name), url] as [string, string]]
          : [],
    );
  return new Map([...entriesIn(path.dirname(top), path.basename(top)), ...entriesIn(top, '')]);
}

/** The folders that .gitmodules seems to name. It only says where to look. */
export function listedSubmodules({ directory }: Engine): string[] {
  const text = gitFileText(path.join(directory, '.gitmodules'));
  const folders = [...text.matchAll(/^\s*path\s*=\s*"?(.*?)"?\s*$/gm)].map(([, folder]) => folder!);
  return folders.filter((folder) => !pathFault(folder));
}

function clonesBelow(engine: Engine, start: string): string[] {
  const [found, waiting]: [string[], string[]] = [[], [start]];
  for (const [index, folder] of waiting.entries()) {
    if (index === MOST_READ) break;
    const entries = TOOL_FOLDER.test(folder) ? [] : entriesOf(path.join(engine.directory, folder));
    const has = (wanted: string): boolean => entries.some(({ name }) => name === wanted);
    if (folder && has('.git')) found.push(folder);
    else if (!folder || !TOOL_FILES.some(has))
      for (const entry of entries) {
        const each = joinPaths(folder, entry.name);
        if (entry.isDirectory() && entry.name !== '.git' && !isOfProject(engine, each)) waiting.push(each);
      }
  }
  return found;
}

/** A build may remove a directory at any time. */
function entriesOf(directory: string): fs.Dirent[] {
  try {
    return fs.readdirSync(directory, { withFileTypes: true });
  } catch {
    return [];
  }
}

/** To list ignored folders, git must do without that cache. */
function reliesOnCache({ directory }: Engine): boolean {
  const own = gitDirectoryOf(directory);
  const isLarge = (statOf(`${own}/index`)?.size ?? 0) > SMALL_INDEX_BYTES;
  return isLarge && /(untrackedCache|manyFiles) = true/i.test(gitFileText(`${own}/config`));
}

/** A glance for where git does not list the ignored folders: near the top, and wherever a rule names a plain path. */
function seemsToHaveClones(engine: Engine): boolean {
  const rules = [`${engine.directory}/.gitignore`, `${gitDirectoryOf(engine.directory)}/info/exclude`].map(gitFileText);
  const folders = [...rules.join('\n').matchAll(/^\/?([^#!*?[\s][^*?[\r\n]*?)(\/\**)?\r?$/gm)].map(
    ([, folder]) => folder!,
  );
  const disk = new DiskTree(engine.directory);
  return ['', ...folders.filter((each) => !pathFault(each) && disk.isDirectory(each))].some(
    (each) => !isOfProject(engine, each) && clonesBelow(engine, each).length > 0,
  );
}

const namedByEngine = new WeakMap<Engine, string[]>();

/** The repositories that gclient knows, and those in which forge has applied patches. */
function namedIn(engine: Engine): string[] {
  return once(namedByEngine, engine, () => {
    const patched = parseBaseName((engine.root && lastPatchedOn(engine.root)) ?? '').nested;
    return [...gclientEntries(engine).keys(), ...patched.keys()].filter(
      (each) => !pathFault(each) && hasGit(engine, each),
    );
  });
}

export function searchIn(engine: Engine, folder: string): Search {
  const repository = repositoryAt(engine, folder);
  const named = (): string[] =>
    namedIn(engine).flatMap((each) => (each !== folder && isWithin(each, folder) ? below(folder, each) : []));
  const hasSubmodules = listedSubmodules(repository).some((each) => hasGit(repository, each));
  const listsIgnored =
    hasSubmodules || !reliesOnCache(repository) || named().length > 0 || seemsToHaveClones(repository);
  return {
    // git would look into submodules one after another, so it is left to do that only where none is expected.
    flags: [`--ignore-submodules=${hasSubmodules ? 'all' : 'none'}`, ...(listsIgnored ? ['--ignored=matching'] : [])],
    submodules: async () => (hasSubmodules ? [...(await gitlinksOf(repository.git, 'HEAD')).keys()] : []),
    clonesIn: (ignored, suspects) => [
      ...ignored.flatMap((each) => clonesBelow(repository, each)),
      ...(ignored.length > 0 ? [...suspects, ...named()].filter((each) => isInAny(each, ignored)) : []),
    ],
  };
}

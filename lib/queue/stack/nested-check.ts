// Whether the HEADs of the engine's nested repositories can be taken for upstream's.
import { type CommandContext, UserError } from 'mach-forge';
import { inParallel } from '../../collections/parallel.js';
import { type FilePatch, pathsOf } from '../../diff/model.js';
import { below, isWithin, joinPaths } from '../../files/tree-paths.js';
import { gitLine } from '../../git/git.js';
import { isTaken } from '../../merge/patch.js';
import { baseName, type Commits } from '../../project/engine/base-name.js';
import { readCommitted } from '../../project/engine/committed-files.js';
import { ENGINE, type Engine, inEngine, isOfProject } from '../../project/engine/engine.js';
import { gclientEntries, listedSubmodules } from '../../project/engine/nested-search.js';
import { readBase } from '../../project/engine/pristine-files.js';
import { hasGit, headOf, repositoryAt } from '../../project/engine/repositories.js';
import { labelOf, type Patch } from '../store/patch-file.js';
import { loadQueue } from '../store/read.js';

/** How the reflog names what makes a commit, and does not just go to one. */
const MAKES_COMMIT =
  /^(commit|am|cherry-pick|revert)\b|^[^:]*\((pick|squash|fixup|reword|edit|continue)\):|: Merge made/;

export interface Stray {
  folder: string;
  /** A submodule has a commit that forge can take it back to. */
  isSubmodule: boolean;
  /** Where it should be. Empty if that is not known. */
  base: string;
  message: string;
  hint: string;
}

interface Link {
  folder: string;
  parent: string;
  gitlink: string;
  head: string;
}

/** The submodules that are checked out, among those that .gitmodules lists and the suspects. */
async function linksBelow(engine: Engine, parent: string, suspects: readonly string[]): Promise<Link[]> {
  const repository = repositoryAt(engine, parent);
  const own = suspects.flatMap((each) => (each !== parent && isWithin(each, parent) ? below(parent, each) : []));
  const folders = [...listedSubmodules(repository), ...own].filter((each) => hasGit(repository, each));
  const gitlinks = folders.length > 0 ? (await readCommitted(repository, 'HEAD', folders))?.gitlinks : undefined;
  const links = await inParallel([...(gitlinks ?? [])], async ([each, gitlink]): Promise<Link[]> => {
    const folder = joinPaths(parent, each);
    const head = isOfProject(engine, folder) ? undefined : await headOf(repositoryAt(engine, folder));
    return head ? [{ folder, parent, gitlink, head }, ...(await linksBelow(engine, folder, suspects))] : [];
  });
  return links.flat();
}

function strayOf({ folder, parent, gitlink, head }: Link): Stray {
  return {
    ...{ folder, isSubmodule: true, base: gitlink },
    message: `The HEAD of ${inEngine(folder)} is ${head.slice(0, 10)}, but ${joinPaths(ENGINE, parent)} has that submodule at ${gitlink.slice(0, 10)}.`,
    hint: 'To go back, run `forge sync`, which makes edits of what was committed there. To stay, name the commit in the config\'s "sources".',
  };
}

/** The commit below those that were made in this clone, or '' if all were. Nothing if HEAD was fetched. */
async function belowOwnCommits({ git }: Engine, head: string, noted: string | undefined): Promise<string | undefined> {
  const ask = async (...args: string[]): Promise<string[]> =>
    (await gitLine(git, args, { accept: [0, 128] })).split('\n').filter(Boolean);
  const log = await ask('log', '--walk-reflogs', '--no-show-signature', '--format=%H %gs', 'HEAD', '--');
  if (log.length === 0)
    return noted && (await ask('for-each-ref', '--contains', head, 'refs/remotes/')).length === 0 ? noted : undefined;
  const end = noted ? log.findIndex((line) => line.startsWith(noted)) : -1;
  const entries = (end < 0 ? log : log.slice(0, end)).map((line) => line.split(/ (.*)/));
  const made = new Set(entries.flatMap(([id, subject = '']) => (MAKES_COMMIT.test(subject) ? id! : [])));
  if (!made.has(head)) return undefined;
  const line = await ask('rev-list', '--first-parent', `--max-count=${made.size + 1}`, head, '--');
  return line.find((id) => !made.has(id)) ?? '';
}

/** A clone has nothing but its HEAD to say what upstream is. So that counts, unless the patches were committed there. */
async function committedPatches(
  engine: Engine,
  queue: readonly Patch[],
  folder: string,
  base: string,
): Promise<Stray[]> {
  const isInside = (file: FilePatch): boolean => pathsOf(file).some((path) => isWithin(path, folder));
  const paths = queue.flatMap(({ files }) => files.filter(isInside).flatMap(pathsOf));
  const [now, before] = await Promise.all(
    ['HEAD', base].map((commit) => readBase(engine, paths, { commit: baseName('HEAD', [[folder, commit]]) })),
  );
  const isNew = (part: FilePatch): boolean =>
    isTaken(part, (path) => now!.files.get(path)) && !(base && isTaken(part, (path) => before!.files.get(path)));
  const partsOf = (file: FilePatch): FilePatch[] => [file, ...file.hunks.map((hunk) => ({ ...file, hunks: [hunk] }))];
  const held = queue.find(({ files }) => files.filter(isInside).flatMap(partsOf).some(isNew));
  if (!held) return [];
  const message = `A commit that was made in ${inEngine(folder)} holds ${labelOf(held)}, so its HEAD is not upstream's.`;
  const hint = `To make edits of what was committed, run \`git -C ${inEngine(folder)} reset ${base.slice(0, 10) || 'COMMIT'}\`${base ? '' : " with upstream's commit"}.`;
  return [{ folder, isSubmodule: false, base, message, hint }];
}

function readableQueue(root: string): Patch[] {
  try {
    return loadQueue(root);
  } catch (error) {
    // Whatever goes on to use the queue says what is wrong with it.
    if (error instanceof UserError) return [];
    throw error;
  }
}

/**
 * @param noted Where the repositories were when the patches were last applied. A clone that is still there is trusted.
 * @param suspects Further folders to look at.
 */
export async function findStrays(
  { root }: CommandContext,
  engine: Engine,
  noted: Commits,
  suspects: readonly string[],
): Promise<Stray[]> {
  const folders = [...new Set([...noted.keys(), ...suspects])].filter((each) => hasGit(engine, each));
  const links = await linksBelow(engine, '', folders);
  // gclient may keep a submodule at a revision of its own.
  const pinned = gclientEntries(engine);
  const moved = links.filter(
    ({ folder, gitlink, head }) => head !== gitlink && !pinned.get(folder)?.endsWith(`@${head}`),
  );
  const strays = moved.map(strayOf);
  let queue: Patch[] | undefined;
  for (const folder of folders.filter((each) => !links.some((link) => link.folder === each))) {
    const [head, last] = [await headOf(repositoryAt(engine, folder)), noted.get(folder)];
    if (!head || (head === last && !suspects.includes(folder))) continue;
    const start = await belowOwnCommits(repositoryAt(engine, folder), head, head === last ? undefined : last);
    if (start !== undefined)
      strays.push(...(await committedPatches(engine, (queue ??= readableQueue(root)), folder, start)));
  }
  return strays;
}

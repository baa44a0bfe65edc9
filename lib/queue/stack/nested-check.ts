// Whether the HEADs of the engine's repositories can be taken for upstream's.
import { type CommandContext, UserError } from 'mach-forge';
import { inParallel } from '../../collections/parallel.js';
import { type FilePatch, pathsOf } from '../../diff/model.js';
import { fingerprint } from '../../files/file-state.js';
import { below, isWithin, joinPaths } from '../../files/tree-paths.js';
import { isTaken } from '../../merge/patch.js';
import { baseName, type Commits } from '../../project/engine/base-name.js';
import { readCommitted } from '../../project/engine/committed-files.js';
import { ENGINE, type Engine, inEngine, isOfProject } from '../../project/engine/engine.js';
import { gclientEntries, listedSubmodules } from '../../project/engine/nested-search.js';
import { markedBase, nearestFetched, type OwnCommits, ownCommitsAt } from '../../project/engine/own-commits.js';
import { MARK, marksIn } from '../../project/engine/patch-marks.js';
import { readBase } from '../../project/engine/pristine-files.js';
import { byRepository, hasGit, headOf, repositoryAt, repositoryOf } from '../../project/engine/repositories.js';
import type { Upstream } from '../../project/upstream.js';
import { filesAffectedBy, labelOf, type Patch } from '../store/patch-file.js';
import { loadQueue } from '../store/read.js';
import { readRecord } from './applied-record.js';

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
  // A source cannot lie inside a submodule.
  const staying = parent ? '' : ' To stay, name the commit in the config\'s "sources".';
  return {
    ...{ folder, isSubmodule: true, base: gitlink },
    message: `The HEAD of ${inEngine(folder)} is ${head.slice(0, 10)}, but ${joinPaths(ENGINE, parent)} has that submodule at ${gitlink.slice(0, 10)}.`,
    hint: `To go back, run \`forge sync\`, which makes edits of what was committed there.${staying}`,
  };
}

/** A clone has nothing but its HEAD to say what upstream is. So that counts, unless the patches were committed there. */
async function committedPatches(
  root: string,
  engine: Engine,
  queue: readonly Patch[],
  folder: string,
  { base, sign }: OwnCommits,
): Promise<Stray | undefined> {
  const isInside = (file: FilePatch): boolean => pathsOf(file).some((path) => repositoryOf(engine, path) === folder);
  const inside = queue.map((patch) => ({ patch, files: patch.files.filter(isInside) }));
  const paths = inside.flatMap(({ files }) => files.flatMap(pathsOf));
  const [now, before] = await Promise.all(
    ['HEAD', base || 'HEAD'].map((commit) =>
      readBase(engine, paths, { commit: folder ? baseName('HEAD', [[folder, commit]]) : commit }),
    ),
  );
  const isNew = (part: FilePatch): boolean =>
    isTaken(part, (path) => now!.files.get(path)) && !(base && isTaken(part, (path) => before!.files.get(path)));
  const partsOf = (file: FilePatch): FilePatch[] => [file, ...file.hunks.map((hunk) => ({ ...file, hunks: [hunk] }))];
  const written = new Map(readRecord(root)?.files);
  // What was committed may be a version of the patch that the queue no longer has.
  const isPatched = (path: string): boolean => {
    const committed = fingerprint(now!.files.get(path));
    return (
      committed !== fingerprint(before!.files.get(path)) && (sign !== undefined || committed === written.get(path))
    );
  };
  const exact = inside.find(({ files }) => files.flatMap(partsOf).some(isNew));
  const held = exact ?? inside.find(({ files }) => files.flatMap(pathsOf).some(isPatched));
  if (!held) return undefined;
  const name = joinPaths(ENGINE, folder);
  const message = `A commit that was made in ${name} ${exact ? 'holds' : 'changes a file of'} ${labelOf(held.patch)}, so its HEAD is not upstream's.`;
  const hint = `To make edits of what was committed, run \`git -C ${name} reset ${base.slice(0, 10) || 'COMMIT'}\`${base ? '' : " with upstream's commit"}.`;
  const stale = sign === 'mark' ? ` If ${MARK} is out of date there, move it to HEAD.` : '';
  return { folder, isSubmodule: false, base, message, hint: hint + stale };
}

/** The config says what the top repository's upstream is, but may have been made from a HEAD that had the patches. */
async function ownCommitsAtTop(engine: Engine, head: string, isSuspect: boolean): Promise<OwnCommits | undefined> {
  const marked = await markedBase(engine, head);
  if (marked) return { base: marked, sign: 'mark' };
  const base = isSuspect ? await nearestFetched(engine, head) : undefined;
  if (!base || base === head) return undefined;
  const own = await ownCommitsAt(engine, head);
  return own && { ...own, base: own.base || base };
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
 * @param suspects Further folders to look at. The top repository's is the empty path.
 */
export async function findStrays(
  { root }: CommandContext,
  engine: Engine,
  { version }: Upstream,
  noted: Commits,
  suspects: readonly string[],
): Promise<Stray[]> {
  let loaded: Patch[] | undefined;
  const queue = (): Patch[] => (loaded ??= readableQueue(root));
  const isMarked = (folder: string): boolean => marksIn(repositoryAt(engine, folder).directory).length > 0;
  // What has marked the top repository may have committed patches in any other.
  const named = isMarked('') ? byRepository(engine, queue().flatMap(filesAffectedBy)).keys() : [];
  const folders = [...new Set([...noted.keys(), ...suspects, ...named])].filter((each) => each && hasGit(engine, each));
  const links = await linksBelow(engine, '', folders);
  // gclient may keep a submodule at a revision of its own.
  const pinned = gclientEntries(engine);
  const moved = links.filter(
    ({ folder, gitlink, head }) => head !== gitlink && !pinned.get(folder)?.endsWith(`@${head}`),
  );
  const strays = moved.map(strayOf);
  for (const folder of folders.filter((each) => !links.some((link) => link.folder === each))) {
    const [repository, last] = [repositoryAt(engine, folder), noted.get(folder)];
    const head = await headOf(repository);
    if (!head || (head === last && !suspects.includes(folder) && !isMarked(folder))) continue;
    const own = await ownCommitsAt(repository, head, head === last ? undefined : last);
    const stray = own && (await committedPatches(root, engine, queue(), folder, own));
    if (stray) strays.push(stray);
  }
  const top = isMarked('') || suspects.includes('') ? await headOf(engine) : undefined;
  const own = top && (await ownCommitsAtTop(engine, top, suspects.includes('')));
  const stray = own && (await committedPatches(root, engine, queue(), '', own));
  if (stray) {
    const renaming = version === top ? ` After a reset, run \`forge config upstream.ref ${stray.base}\`.` : '';
    strays.unshift({ ...stray, hint: stray.hint + renaming });
  }
  return strays;
}

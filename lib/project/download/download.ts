// Brings the upstream source into the engine. Nothing of an engine that is there changes until the new source is whole.
import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, UserError } from 'mach-forge';
import { DiskTree } from '../../files/disk-tree.js';
import { lstatIfPresent } from '../../files/file-state.js';
import { relocate, rename } from '../../files/platform.js';
import { type Git, gitIn, gitLine } from '../../git/git.js';
import { type GitObject, readObjects } from '../../git/objects.js';
import { Exit } from '../../process/exit-codes.js';
import { setHead } from '../../transaction/head.js';
import { moveStateToSafety } from '../../transaction/migration.js';
import type { Change } from '../../transaction/plan.js';
import { rescueDirectory, scratchOf } from '../../transaction/state-directory.js';
import { carryOut } from '../../transaction/transaction.js';
import { basesChanges, fireForgeChanges, noteOf } from '../engine/downloaded-bases.js';
import { ENGINE, type Engine, openEngine } from '../engine/engine.js';
import { repositoryAt } from '../engine/repositories.js';
import type { Source, Upstream } from '../upstream.js';
import { commitTree, importTree } from './commit-tree.js';
import { fetchRef } from './fetch-ref.js';
import { graft } from './graft.js';
import { checkOut } from './one-time.js';
import { branchFor, createRepository, keepBases } from './repository.js';
import { withSource } from './source.js';
import { fetchSubmodules, type Submodule, type Wanted } from './submodules.js';

export interface Request {
  upstream: Upstream;
  source: Source;
  usesCache: boolean;
}

/** `foreign` is a directory with files and no repository. `unborn` has no commit, and `empty` one with no files. */
export type EngineState = 'absent' | 'foreign' | 'unborn' | 'empty' | 'ready';

export async function treeAt(git: Git, commit: string): Promise<GitObject | undefined> {
  const [tree] = (await readObjects(git, [`${commit}^{tree}`])).values();
  return tree;
}

export async function engineState(context: CommandContext): Promise<EngineState> {
  const directory = path.join(context.root, ENGINE);
  // A symlink that leads nowhere holds nothing, and gives way.
  if (!fs.existsSync(directory)) return 'absent';
  const names = fs.statSync(directory, { throwIfNoEntry: false })?.isDirectory()
    ? fs.readdirSync(directory)
    : undefined;
  if (names?.length === 0) return lstatIfPresent(directory)!.isDirectory() ? 'absent' : 'unborn';
  if (!names?.includes('.git')) return 'foreign';
  const tree = await treeAt(gitIn(context, directory), 'HEAD');
  return !tree ? 'unborn' : tree.content.length === 0 ? 'empty' : 'ready';
}

/** An archive, or an upstream with further sources, that has the same files as `parent` gives that commit. */
export async function fetchCommit(
  context: CommandContext,
  engine: Engine,
  request: Request,
  parent?: { commit: string; tree: string },
): Promise<string> {
  const { upstream, source, usesCache } = request;
  const fetched = source.kind === 'git' ? await fetchRef(context, engine, source.url, source.ref, !parent) : undefined;
  const own =
    source.kind === 'git'
      ? (await treeAt(engine.git, fetched!))!.id
      : await withSource(context, source, { sha256: upstream.sha256, usesCache }, (file) =>
          importTree(context, engine, file),
        );
  const tree = await graft(context, engine, request, own);
  if (fetched && tree === own) return fetched;
  if (tree === parent?.tree) return parent.commit;
  return commitTree(engine, tree, `Upstream ${upstream.version}`, fetched ?? parent?.commit);
}

export const submodulesFor = ({ upstream, source }: Request): Wanted => ({
  upstream,
  url: source.kind === 'git' ? source.url : undefined,
});

/** For an engine that is still being made. */
async function checkOutSubmodule(
  engine: Engine,
  { folder, repository, commit }: Submodule,
  time: number,
): Promise<void> {
  const inTree = repositoryAt(engine, folder);
  // Where letter case does not count, a symlink or other files may have its name.
  if (!new DiskTree(engine.directory).isDirectory(folder) || fs.readdirSync(inTree.directory).length > 0)
    throw new UserError(`Upstream has other files in the place of its submodule ${folder}.`, {
      exitCode: Exit.download,
    });
  rename(path.join(repository.directory, '.git'), path.join(inTree.directory, '.git'));
  await keepBases(inTree, [commit]);
  await inTree.git(['update-ref', '--no-deref', 'HEAD', commit]);
  await checkOut(inTree, commit, time);
}

function noteOfFirst(context: CommandContext, commit: string, upstream: Upstream): Change[] {
  return [
    ...basesChanges(context.root, { bases: [noteOf(commit, upstream)] }),
    ...fireForgeChanges(context, { baseCommit: commit, downloadedVersion: upstream.version }),
  ];
}

/**
 * The engine is made aside, and arrives by one rename. It must be called under the lock.
 *
 * @param forgotten Removes forge's notes on an engine that is no longer there.
 */
export async function createEngine(
  context: CommandContext,
  request: Request,
  forgotten: readonly Change[],
): Promise<{ commit: string; setAside?: string }> {
  const { root } = context;
  const { upstream, source } = request;
  const built = await createRepository(context, path.join(scratchOf(root), ENGINE), upstream, source);
  const commit = await fetchCommit(context, built, request);
  const submodules = await fetchSubmodules(context, built, commit, submodulesFor(request));
  const progress = context.progress('Writing the files');
  await keepBases(built, [commit], commit);
  const time = await checkOut(built, commit);
  for (const submodule of submodules) await checkOutSubmodule(built, submodule, time);
  progress.done();
  await carryOut(
    context,
    { dryRun: false },
    {
      command: 'download',
      isFinal: true,
      changes: [...noteOfFirst(context, commit, upstream), ...forgotten],
    },
  );

  const directory = path.join(root, ENGINE);
  const setAside = (await engineState(context)) === 'foreign' ? rescueDirectory(root, 'replaced-engine') : undefined;
  if (setAside) relocate(directory, setAside);
  else if (fs.existsSync(directory)) fs.rmdirSync(directory);
  else if (lstatIfPresent(directory)) fs.unlinkSync(directory);
  rename(built.directory, directory);
  moveStateToSafety(root);
  return { commit, setAside };
}

/**
 * Gives an unborn engine its first commit: of the files in it, as FireForge leaves them when it is interrupted, or else
 * an empty one, from which a switch can start. Gives the commit, if it has files.
 */
export async function completeEngine(
  context: CommandContext,
  { upstream, source }: Request,
): Promise<string | undefined> {
  const directory = path.join(context.root, ENGINE);
  const hasFiles = fs.readdirSync(directory).some((name) => name !== '.git');
  const engine = fs.existsSync(path.join(directory, '.git'))
    ? openEngine(context)
    : await createRepository(context, directory, upstream, source);
  const tree = hasFiles ? await importTree(context, engine, directory) : await gitLine(engine.git, ['mktree']);
  const commit = await commitTree(engine, tree, hasFiles ? `Upstream ${upstream.version}` : 'Nothing yet');
  if (hasFiles)
    await carryOut(
      context,
      { dryRun: false },
      {
        command: 'download',
        isFinal: true,
        changes: noteOfFirst(context, commit, upstream),
      },
    );
  await setHead(engine.git, directory, { commit, branch: branchFor(upstream) });
  return hasFiles ? commit : undefined;
}

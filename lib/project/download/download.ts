// Brings the upstream source into the engine. Nothing of an engine that is there changes until the new source is whole.
import fs from 'node:fs';
import path from 'node:path';
import type { CommandContext } from 'mach-forge';
import { lstatIfPresent } from '../../files/file-state.js';
import { relocate, rename } from '../../files/platform.js';
import { type Git, gitIn, gitLine } from '../../git/git.js';
import { type GitObject, readObjects } from '../../git/objects.js';
import { type Head, type HeadMove, readHead, setHead } from '../../transaction/head.js';
import { moveStateToSafety } from '../../transaction/migration.js';
import type { Change } from '../../transaction/plan.js';
import { rescueDirectory, scratchOf } from '../../transaction/state-directory.js';
import { carryOut } from '../../transaction/transaction.js';
import { basesChanges, fireForgeChanges, noteOf, readBases } from '../engine/downloaded-bases.js';
import { ENGINE, type Engine, openEngine } from '../engine/engine.js';
import type { Source, Upstream } from '../upstream.js';
import { commitTree, FRUGAL, importTree } from './commit-tree.js';
import { fetchRef } from './fetch-ref.js';
import { branchFor, createRepository, keepBases } from './repository.js';
import { withSource } from './source.js';

export interface Request {
  upstream: Upstream;
  source: Source;
  usesCache: boolean;
}

/** `foreign` is a directory with files and no repository. `unborn` has no commit, and `empty` one with no files. */
export type EngineState = 'absent' | 'foreign' | 'unborn' | 'empty' | 'ready';

async function treeAt(git: Git, commit: string): Promise<GitObject | undefined> {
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

/** An archive with the same files as `parent` gives that commit. */
async function fetchCommit(
  context: CommandContext,
  engine: Engine,
  { upstream, source, usesCache }: Request,
  parent?: { commit: string; tree: string },
): Promise<string> {
  if (source.kind === 'git') return fetchRef(context, engine, source.url, source.ref, parent === undefined);
  const tree = await withSource(context, source, { sha256: upstream.sha256, usesCache }, (file) =>
    importTree(context, engine, file),
  );
  if (tree === parent?.tree) return parent.commit;
  return commitTree(engine, tree, `Upstream ${upstream.version}`, parent?.commit);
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
  const progress = context.progress('Writing the files');
  await keepBases(built, [commit], commit);
  // In two steps, each of which takes half the memory of `read-tree -u`.
  await built.git(['read-tree', commit], { config: FRUGAL });
  await built.git(['checkout-index', '--all', '--force', '--index'], { config: FRUGAL });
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

/** An engine on its way to another base. */
export interface Move {
  before: Head;
  /** The base that its files are from. That is HEAD, unless commits in the engine are to become edits. */
  from: string;
  commit: string;
  /** It had no files. */
  wasEmpty: boolean;
}

/** @param known The commit to go to, if the engine has it. Otherwise it is fetched. */
export async function prepareMove(
  context: CommandContext,
  engine: Engine,
  request: Request,
  { from: given, known }: { from?: string; known?: string } = {},
): Promise<Move> {
  const before = (await readHead(engine.git))!;
  const from = given ?? before.commit;
  const tree = (await treeAt(engine.git, from))!;
  const commit = known ?? (await fetchCommit(context, engine, request, { commit: from, tree: tree.id }));
  return { before, from, commit, wasEmpty: tree.content.length === 0 };
}

export function headMoveOf({ before, commit }: Move, upstream: Upstream): HeadMove | undefined {
  // A branch of the user's own stays where it is.
  const after: Head = { commit, branch: before.branch === branchFor(upstream) ? before.branch : undefined };
  return commit === before.commit ? undefined : { root: ENGINE, before, after };
}

/**
 * @param importedOn The commit on which the patches were last applied.
 * @param fits The patches are those for the new base.
 */
export function notesOfMove(
  context: CommandContext,
  { from, commit, wasEmpty }: Move,
  upstream: Upstream,
  { importedOn, fits }: { importedOn: string | undefined; fits: boolean },
): Change[] {
  const { bases, rebaseFrom } = readBases(context.root);
  // After two downloads in a row, the patches are still those of the base before both.
  const madeFor = importedOn === from ? importedOn : (rebaseFrom ?? from);
  const others = bases.filter((each) => each.commit !== commit || each.upstream !== upstream.version);
  return [
    ...basesChanges(context.root, {
      bases: [...others, noteOf(commit, upstream)],
      rebaseFrom: fits ? undefined : wasEmpty || commit === from ? rebaseFrom : madeFor,
    }),
    ...fireForgeChanges(context, { baseCommit: commit, downloadedVersion: upstream.version }),
  ];
}

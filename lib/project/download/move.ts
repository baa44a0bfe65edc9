// An engine on its way to another base: what to fetch, which HEADs move, and what forge notes.
import type { CommandContext } from 'mach-forge';
import { joinPaths } from '../../files/tree-paths.js';
import { diffCommits } from '../../git/objects.js';
import { type Head, readHead } from '../../transaction/head.js';
import type { Change, Plan } from '../../transaction/plan.js';
import { baseName, parseBaseName } from '../engine/base-name.js';
import { basesChanges, fireForgeChanges, lastPatchedAcross, noteOf, readBases } from '../engine/downloaded-bases.js';
import { ENGINE, type Engine } from '../engine/engine.js';
import type { Upstream } from '../upstream.js';
import { fetchCommit, type Request, submodulesFor, treeAt } from './download.js';
import { type Leg, nestedLegs, nestedMovesOf } from './nested-moves.js';
import { branchFor, keepBases, keepCommit } from './repository.js';

export interface Move {
  before: Head;
  /** The base that its files are from. That is HEAD, unless commits in the engine are to become edits. */
  from: string;
  commit: string;
  /** It had no files. */
  wasEmpty: boolean;
  nested: Leg[];
}

/** @param known The commit to go to, if the engine has it. Otherwise it is fetched. */
export async function prepareMove(
  context: CommandContext,
  engine: Engine,
  request: Request,
  { from: given, known, isOffline }: { from?: string; known?: string; isOffline?: boolean } = {},
): Promise<Move> {
  const before = (await readHead(engine.git))!;
  const from = given ?? before.commit;
  const tree = (await treeAt(engine.git, from))!;
  const commit = known ?? (await fetchCommit(context, engine, request, { commit: from, tree: tree.id }));
  const nested = await nestedLegs(context, engine, [from, commit], { ...submodulesFor(request), isOffline });
  return { before, from, commit, wasEmpty: tree.content.length === 0, nested };
}

export function headMovesOf(
  engine: Engine,
  { before, commit, nested }: Move,
  upstream: Upstream,
): Pick<Plan, 'head' | 'nested'> {
  // A branch of the user's own stays where it is.
  const after: Head = { commit, branch: before.branch === branchFor(upstream) ? before.branch : undefined };
  return {
    head: commit === before.commit ? undefined : { root: ENGINE, before, after },
    nested: nestedMovesOf(engine, nested),
  };
}

/**
 * @param importedOn The name of the base on which the patches were last applied.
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
  const madeFor = parseBaseName(importedOn ?? '').top === from ? from : (rebaseFrom ?? from);
  const others = bases.filter((each) => each.commit !== commit || each.upstream !== upstream.version);
  return [
    ...basesChanges(context.root, {
      bases: [...others, noteOf(commit, upstream)],
      rebaseFrom: fits ? undefined : wasEmpty || commit === from ? rebaseFrom : madeFor,
      patchedOn: fits ? undefined : lastPatchedAcross(context.root),
    }),
    ...fireForgeChanges(context, { baseCommit: commit, downloadedVersion: upstream.version }),
  ];
}

/** Keeps both bases of each submodule for a rebase, and a HEAD that was neither. */
export async function keepNested({ nested }: Move): Promise<void> {
  for (const { repository, before, gitlink, commit } of nested.filter((leg) => leg.before?.commit !== leg.commit)) {
    const isBase = before?.commit === gitlink;
    if (before && !isBase) await keepCommit(repository, before.commit);
    await keepBases(
      repository,
      [isBase && gitlink, commit].flatMap((each) => each || []),
    );
  }
}

/** The names of the two bases. */
export function namesOf({ from, commit, nested }: Move): { from: string; commit: string } {
  const nameOf = (top: string, side: 'from' | 'commit'): string =>
    baseName(
      top,
      nested.map((leg) => [leg.folder, leg[side] ?? '']),
    );
  return { from: nameOf(from, 'from'), commit: nameOf(commit, 'commit') };
}

/** The files whose committed changes are to become edits. */
export async function committedIn(engine: Engine, move: Move): Promise<Set<string>> {
  const files = new Set<string>();
  for (const { folder, repository, before, from } of [{ ...move, folder: '', repository: engine }, ...move.nested])
    for (const { path } of from && before && from !== before.commit
      ? await diffCommits(repository.git, from, before.commit)
      : [])
      files.add(joinPaths(folder, path));
  return files;
}

// Finds the commit that the patches were made for.
import type { CommandContext } from 'mach-forge';
import { pathsOf } from '../../diff/model.js';
import { isInAny } from '../../files/tree-paths.js';
import { findCommit, type Git, gitLine } from '../../git/git.js';
import { readObjects } from '../../git/objects.js';
import { badArgument } from '../../process/exit-codes.js';
import { baseName, holderAmong, parseBaseName } from '../../project/engine/base-name.js';
import { readCommitted } from '../../project/engine/committed-files.js';
import { lastPatchedOn, readBases, readFireForgeState } from '../../project/engine/downloaded-bases.js';
import { type Engine, inEngine } from '../../project/engine/engine.js';
import type { Base } from '../../project/engine/pristine-files.js';
import { findRepository } from '../../project/engine/repositories.js';
import { Stack } from '../stack/stack.js';
import { filesAffectedBy, type Patch } from '../store/patch-file.js';

const MOST_TRIED = 4;

/** The base that the engine is on. */
export type Present = Pick<Base, 'commit' | 'name' | 'nested'>;

async function commitsAmong(git: Git, names: readonly (string | undefined)[]): Promise<string[]> {
  const asked = names.flatMap((name) => (name ? `${name}^{commit}` : []));
  return [...(await readObjects(git, asked)).values()].map(({ id }) => id);
}

/** For a repository that was moved with git. */
async function formerHeads(git: Git): Promise<string[]> {
  const visited = await gitLine(git, ['rev-list', '--walk-reflogs', `--max-count=${MOST_TRIED}`, 'HEAD', '--'], {
    accept: [0, 128],
  });
  return commitsAmong(git, [...visited.split('\n'), 'HEAD^']);
}

/** The names of bases, the likeliest first. */
async function* candidates(
  context: CommandContext,
  engine: Engine,
  queue: readonly Patch[],
  present: Present,
): AsyncGenerator<string> {
  const [{ git }, head] = [engine, present.commit];
  const { bases, rebaseFrom } = readBases(context.root);
  const versions = [...new Set(queue.flatMap(({ row }) => row?.sourceEsrVersion ?? []))];
  const patched = parseBaseName(lastPatchedOn(context.root) ?? '');
  const noted = await commitsAmong(git, [
    rebaseFrom,
    ...versions.map(
      (version) => bases.findLast(({ upstream, commit }) => upstream === version && commit !== head)?.commit,
    ),
    patched.top,
    readFireForgeState(context)?.baseCommit,
    ...versions.map((version) => `refs/tags/${version}`),
  ]);
  // A download leaves the clones where they are, so the note may have them right for another commit too.
  const links =
    patched.nested.size > 0 ? (await readCommitted(engine, head, [...patched.nested.keys()]))!.gitlinks : undefined;
  const clones = [...patched.nested].filter(([folder]) => !isInAny(folder, [...links!.keys()]));
  const nameOf = (commit: string): string => baseName(commit, commit === patched.top ? patched.nested : clones);
  yield* noted
    .filter((commit) => commit !== head || (commit === patched.top && hasNestedMoved(context.root, present)))
    .map(nameOf);
  yield* (await formerHeads(git)).filter((commit) => commit !== head).map(nameOf);
}

/** Tries the former HEADs of each nested repository in which a patch fails. */
async function withFormerHeads(engine: Engine, queue: readonly Patch[], given: Stack): Promise<Stack> {
  let best = given;
  const failing = given.steps.flatMap(({ patch, failure }) => (failure ? filesAffectedBy(patch) : []));
  const folders = new Set(failing.map((path) => holderAmong(given.base.nested, path)).filter(Boolean));
  for (const folder of folders) {
    // A patch may span several repositories, so its part in this one is tried alone.
    const isInside = (path: string): boolean => holderAmong(given.base.nested, path) === folder;
    const parts = queue.map((patch) => ({
      ...patch,
      files: patch.files.filter((file) => pathsOf(file).some(isInside)),
    }));
    const { commit: top, nested } = best.base;
    let [name, fewest] = [best.base.name, Infinity];
    for (const commit of new Set([nested.get(folder)!, ...(await formerHeads(findRepository(engine, folder)!.git))])) {
      const other = baseName(top, new Map([...nested, [folder, commit]]));
      const { failures } = await Stack.of(engine, parts, { commit: other });
      if (failures.length < fewest) [name, fewest] = [other, failures.length];
      if (fewest === 0) break;
    }
    if (name !== best.base.name) best = await Stack.of(engine, queue, { commit: name });
  }
  return best;
}

/** @param name A commit, or the name of a base. Without a commit for the top repository, that has not moved. */
export async function stackOn(engine: Engine, queue: readonly Patch[], name: string): Promise<Stack> {
  const { top, nested } = parseBaseName(name);
  const resolve = async (folder: string, given: string): Promise<string> => {
    const repository = findRepository(engine, folder);
    const commit = repository && (await findCommit(repository.git, given));
    return commit ?? badArgument(`${folder ? inEngine(folder) : 'The engine'} has no commit ${given}.`);
  };
  const commits = new Map<string, string>();
  for (const [folder, given] of nested) commits.set(folder, given && (await resolve(folder, given)));
  const stack = await Stack.of(engine, queue, {
    commit: baseName(await resolve('', top || (nested.size > 0 ? 'HEAD' : top)), commits),
  });
  return nested.size > 0 ? stack : withFormerHeads(engine, queue, stack);
}

/** The queue on the earlier base where most of it applies. Nothing when there is none where any of it does. */
export async function findOldStack(
  context: CommandContext,
  engine: Engine,
  queue: readonly Patch[],
  present: Present,
): Promise<Stack | undefined> {
  let best: Stack | undefined;
  const tried = new Set<string>();
  const attempt = async (commit: string): Promise<void> => {
    const stack = await withFormerHeads(engine, queue, await Stack.of(engine, queue, { commit }));
    if (stack.base.name !== present.name && stack.failures.length < (best?.failures.length ?? queue.length))
      best = stack;
  };
  for await (const name of candidates(context, engine, queue, present)) {
    if (tried.has(name)) continue;
    tried.add(name);
    await attempt(name);
    if (best?.failures.length === 0 || tried.size === MOST_TRIED) break;
  }
  // With no note of it, only nested repositories may have moved.
  if (best?.failures.length !== 0 && present.nested.size > 0) await attempt(present.name);
  return best;
}

/** Whether a nested repository that has patches is at another commit than when those were last applied. */
export function hasNestedMoved(root: string, { nested }: Pick<Base, 'nested'>): boolean {
  const noted = parseBaseName((nested.size > 0 && lastPatchedOn(root)) || '').nested;
  return [...nested].some(([folder, commit]) => (noted.get(folder) || commit) !== commit);
}

// Finds the commit that the patches were made for.
import type { CommandContext } from 'mach-forge';
import { findCommit, type Git, gitLine } from '../../git/git.js';
import { readObjects } from '../../git/objects.js';
import { badArgument } from '../../process/exit-codes.js';
import { readBases, readFireForgeState } from '../../project/engine/downloaded-bases.js';
import type { Engine } from '../../project/engine/engine.js';
import { readRecord } from '../stack/applied-record.js';
import { Stack } from '../stack/stack.js';
import type { Patch } from '../store/patch-file.js';

const MOST_TRIED = 4;

async function commitsAmong(git: Git, names: readonly (string | undefined)[]): Promise<string[]> {
  const asked = names.flatMap((name) => (name ? `${name}^{commit}` : []));
  return [...(await readObjects(git, asked)).values()].map(({ id }) => id);
}

/** The likeliest first. The last ones are for an engine that was moved with git. */
async function* candidates(
  context: CommandContext,
  { git }: Engine,
  queue: readonly Patch[],
  head: string,
): AsyncGenerator<string> {
  const { bases, rebaseFrom } = readBases(context.root);
  const versions = [...new Set(queue.flatMap(({ row }) => row?.sourceEsrVersion ?? []))];
  yield* await commitsAmong(git, [
    rebaseFrom,
    ...versions.map(
      (version) => bases.findLast(({ upstream, commit }) => upstream === version && commit !== head)?.commit,
    ),
    readRecord(context.root)?.base,
    readFireForgeState(context)?.baseCommit,
    ...versions.map((version) => `refs/tags/${version}`),
  ]);
  const visited = await gitLine(git, ['rev-list', '--walk-reflogs', `--max-count=${MOST_TRIED}`, 'HEAD', '--'], {
    accept: [0, 128],
  });
  yield* await commitsAmong(git, [...visited.split('\n'), 'HEAD^']);
}

export async function stackOn(engine: Engine, queue: readonly Patch[], name: string): Promise<Stack> {
  const commit = await findCommit(engine.git, name);
  if (commit === undefined) badArgument(`The engine has no commit ${name}.`);
  return Stack.of(engine, queue, { commit });
}

/** The queue on the earlier base where most of it applies. Nothing when there is none where any of it does. */
export async function findOldStack(
  context: CommandContext,
  engine: Engine,
  queue: readonly Patch[],
  head: string,
): Promise<Stack | undefined> {
  let best: Stack | undefined;
  const tried = new Set<string>();
  for await (const commit of candidates(context, engine, queue, head)) {
    if (commit === head || tried.has(commit)) continue;
    tried.add(commit);
    const stack = await Stack.of(engine, queue, { commit });
    if (stack.failures.length < (best?.failures.length ?? queue.length)) best = stack;
    if (best?.failures.length === 0 || tried.size === MOST_TRIED) break;
  }
  return best;
}

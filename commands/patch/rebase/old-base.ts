// Finds the commit that the patches were made for.
import type { CommandContext } from 'mach-forge';
import { badArgument } from '../../common/exit-codes.js';
import { readObjects } from '../../common/git-objects.js';
import { findCommit, gitLine } from '../../common/git.js';
import { readBases, readFireForgeState } from '../../project/bases.js';
import type { Engine } from '../../project/engine.js';
import type { Patch } from '../patch-file.js';
import { readRecord } from '../record.js';
import { Stack } from '../stack.js';

const MOST_TRIED = 4;

/** The likeliest first. The last ones are for an engine that was moved with git. */
async function candidates(
  context: CommandContext,
  { git }: Engine,
  queue: readonly Patch[],
  head: string,
): Promise<string[]> {
  const { bases, rebaseFrom } = readBases(context.root);
  const versions = [...new Set(queue.flatMap(({ row }) => row?.sourceEsrVersion ?? []))];
  const visited = await gitLine(git, ['rev-list', '--walk-reflogs', `--max-count=${MOST_TRIED}`, 'HEAD', '--'], {
    accept: [0, 128],
  });
  const names = [
    rebaseFrom,
    ...versions.map(
      (version) => bases.findLast(({ upstream, commit }) => upstream === version && commit !== head)?.commit,
    ),
    readRecord(context.root)?.base,
    readFireForgeState(context)?.baseCommit,
    ...versions.map((version) => `refs/tags/${version}`),
    ...visited.split('\n'),
    'HEAD^',
  ].flatMap((name) => (name ? `${name}^{commit}` : []));
  const commits = new Set([...(await readObjects(git, names)).values()].map(({ id }) => id));
  return [...commits].filter((commit) => commit !== head).slice(0, MOST_TRIED);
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
  for (const commit of await candidates(context, engine, queue, head)) {
    const stack = await Stack.of(engine, queue, { commit });
    if (stack.failures.length < (best?.failures.length ?? queue.length)) best = stack;
    if (best?.failures.length === 0) break;
  }
  return best;
}

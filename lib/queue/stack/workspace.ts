// The queue, its value, and the engine on disk, as the commands that change patches see them.
import type { CommandContext } from 'mach-forge';
import type { Engine } from '../../project/engine/engine.js';
import { openUpstream } from '../../project/kinds.js';
import { isMarked, type Patch } from '../store/patch-file.js';
import { Lineages } from '../weave/stack-lineage.js';
import { requireBase } from './base-check.js';
import type { Standings } from './file-standings.js';
import { inDoubt, Memory } from './memory.js';
import { Stack } from './stack.js';

export interface Workspace {
  root: string;
  queue: readonly Patch[];
  /** A patch that fails is in it, and changes nothing. */
  stack: Stack;
  standings: Standings;
  lineages: Lineages;
}

/**
 * For looking only.
 *
 * @param paths Files to look at beside those of the patches.
 */
export async function viewWorkspace(
  context: CommandContext,
  engine: Engine,
  queue: readonly Patch[],
  paths: readonly string[] = [],
): Promise<Workspace> {
  const memory = await Memory.open(context, engine, await openUpstream(context.root));
  const stack = await Stack.of(engine, queue, { paths: [...paths, ...(await memory.pathsBeside(queue))] });
  const standings = await memory.standingsOf(stack);
  return { root: context.root, queue, stack, standings, lineages: new Lineages(stack) };
}

/** As `viewWorkspace`, but throws unless a patch that is made from it can be trusted. */
export async function openWorkspace(...args: Parameters<typeof viewWorkspace>): Promise<Workspace> {
  const [[context, engine, queue], workspace] = [args, await viewWorkspace(...args)];
  const { stack, standings } = workspace;
  const fault = queue.find(isMarked)?.fault;
  if (fault) throw fault;
  await requireBase(context, engine, stack.base.commit);
  if (standings.doubtful.size > 0) throw inDoubt(standings.doubtful);
  return workspace;
}

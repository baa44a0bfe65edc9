// What comes before the tree's tool. It loads the queue on demand: `help` loads these commands to test their conditions.
import type { CommandContext } from 'mach-forge';
import type { Prerequisite } from '../../../lib/build/incremental.js';

export async function prepare(context: CommandContext, job: string): Promise<void> {
  await (await import('../../../lib/queue/stack/before-build.js')).prepareEngine(context, job);
}

export async function preparationFor(context: CommandContext): Promise<Prerequisite> {
  return new (await import('../../../lib/queue/stack/before-build.js')).Preparation(context);
}

export async function checkPatches(context: CommandContext): Promise<void> {
  const upstream = await (await import('../../../lib/project/kinds.js')).openUpstream(context.root);
  await (await import('../../../lib/queue/checks/warnings.js')).warnIfBehind(context, upstream);
}

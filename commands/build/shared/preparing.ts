// `help` loads these commands to test their conditions, so they load the queue only when they run.
import type { CommandContext } from 'mach-forge';

export async function prepare(context: CommandContext, job: string): Promise<void> {
  await (await import('../../../lib/queue/stack/before-build.js')).prepareEngine(context, job);
}

export async function checkPatches(context: CommandContext): Promise<void> {
  await (await import('../../../lib/queue/checks/warnings.js')).warnIfBehind(context);
}

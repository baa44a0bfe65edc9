// What is checked before a changed queue is written.
import type { CommandContext } from 'mach-forge';
import { badArgument } from '../../process/exit-codes.js';
import { hasEngine, openEngine } from '../../project/engine/engine.js';
import type { Upstream } from '../../project/upstream.js';
import { listed } from '../../text/wording.js';
import { describeFinding, newFindings } from '../checks/cross-patch.js';
import { Stack } from '../stack/stack.js';
import type { Patch } from '../store/patch-file.js';
import type { Recomposed } from '../weave/recompose.js';
import type { Linter } from './linter.js';
import type * as Lint from './patches.js';

/** Refuses a change that would leave the queue with these faults, unless it is forced. */
export function guardQueue({ log }: CommandContext, faults: readonly string[], isForced: boolean): void {
  if (faults.length === 0) return;
  if (!isForced)
    badArgument(`That would break the queue:${listed(faults)}`, 'To go on all the same, pass --force-unsafe.');
  log.warn('queue_broken', { faults, list: listed(faults) }, 'warning: this breaks the queue:{list}');
}

/** Most changes to a queue need none of it. */
async function loadLint(context: CommandContext, upstream: Upstream): Promise<typeof Lint & { linter: Linter }> {
  const [lint, { Linter }] = await Promise.all([import('./patches.js'), import('./linter.js')]);
  return { ...lint, linter: await Linter.open(context, upstream) };
}

/** @param stack Has `after` on it. */
export async function crossPatchFaults(
  context: CommandContext,
  upstream: Upstream,
  before: readonly Patch[],
  after: readonly Patch[],
  stack?: Stack,
): Promise<string[]> {
  const faults = newFindings(before, after, upstream);
  if (faults.length === 0) return [];
  const { judgeQueueFaults, linter } = await loadLint(context, upstream);
  if (hasEngine(context.root)) stack ??= await Stack.of(openEngine(context), after);
  return judgeQueueFaults(linter, faults, after, stack)
    .filter(({ severity }) => severity === 'error')
    .map(describeFinding);
}

/** Every export runs this before it writes, with the queue as it is and as it will be. */
export async function lintExport(
  context: CommandContext,
  upstream: Upstream,
  before: readonly Patch[],
  { slots, stack }: Recomposed,
  written: readonly Patch[],
  flags: { skipLint: boolean; forceUnsafe: boolean },
): Promise<void> {
  guardQueue(
    context,
    await crossPatchFaults(context, upstream, before, slots, stack),
    flags.skipLint || flags.forceUnsafe,
  );
  if (written.length === 0) return;
  const { enforce, lintPatches, linter } = await loadLint(context, upstream);
  const findings = lintPatches(linter, slots, linter.readsFiles ? stack : undefined, (each) => written.includes(each));
  enforce(context, findings, flags.skipLint);
}

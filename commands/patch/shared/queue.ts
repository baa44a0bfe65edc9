// What the providers that change the queue have in common.
import type { CommandContext } from 'mach-forge';
import { badArgument } from '../../../lib/process/exit-codes.js';
import { isFirefox, readConfig } from '../../../lib/project/config.js';
import { hasEngine, inEngine, openEngine } from '../../../lib/project/engine/engine.js';
import { describeFinding, newFindings } from '../../../lib/queue/checks/cross-patch.js';
import type { Linter } from '../../../lib/queue/lint/linter.js';
import type * as Lint from '../../../lib/queue/lint/patches.js';
import { Stack } from '../../../lib/queue/stack/stack.js';
import { CATEGORIES } from '../../../lib/queue/store/manifest.js';
import { categoryFault, nameFault } from '../../../lib/queue/store/naming.js';
import { labelOf, type Patch } from '../../../lib/queue/store/patch-file.js';
import type { Slot } from '../../../lib/queue/store/write.js';
import type { Recomposed } from '../../../lib/queue/weave/recompose.js';
import { listed } from '../../../lib/text/wording.js';

export const NAME_FLAG = ['--name', '-n', { help: 'Up to 50 letters, digits, spaces, - and _.' }] as const;
export const CATEGORY_FLAG = [
  '--category',
  '-c',
  { help: `One of ${CATEGORIES.join(', ')}.`, complete: (): string[] => [...CATEGORIES] },
] as const;
export const DESCRIPTION_FLAG = ['--description', '-d', { help: 'What the patch is for.' }] as const;
export const SKIP_LINT_FLAG = [
  '--skip-lint',
  { action: 'store_true', help: "Turn the checks' errors into warnings." },
] as const;
export const FORCE_UNSAFE_FLAG = [
  '--force-unsafe',
  { action: 'store_true', help: 'Go on even if a patch would come before one that it needs.' },
] as const;

/** A bad value exits 8, as in FireForge, and not with the parser's 2. */
export function checkNaming({ name, category }: { name?: string; category?: string }): void {
  const fault = (name !== undefined && nameFault(name)) || (category !== undefined && categoryFault(category));
  if (fault) badArgument(fault);
}

/** Refuses a change that would leave the queue with these faults, unless it is forced. */
export function guardQueue({ log }: CommandContext, faults: readonly string[], isForced: boolean): void {
  if (faults.length === 0) return;
  if (!isForced)
    badArgument(`That would break the queue:${listed(faults)}`, 'To go on all the same, pass --force-unsafe.');
  log.warn('queue_broken', { faults, list: listed(faults) }, 'warning: this breaks the queue:{list}');
}

/** Most changes to a queue need none of it. */
async function loadLint(context: CommandContext): Promise<typeof Lint & { linter: Linter }> {
  const [lint, { Linter }] = await Promise.all([
    import('../../../lib/queue/lint/patches.js'),
    import('../../../lib/queue/lint/linter.js'),
  ]);
  return { ...lint, linter: new Linter(context) };
}

/** @param stack Has `after` on it. */
export async function crossPatchFaults(
  context: CommandContext,
  before: readonly Patch[],
  after: readonly Patch[],
  stack?: Stack,
): Promise<string[]> {
  const faults = newFindings(before, after, isFirefox(readConfig(context.root)));
  if (faults.length === 0) return [];
  const { judgeQueueFaults, linter } = await loadLint(context);
  if (hasEngine(context.root)) stack ??= await Stack.of(openEngine(context), after);
  return judgeQueueFaults(linter, faults, after, stack)
    .filter(({ severity }) => severity === 'error')
    .map(describeFinding);
}

/** Every export runs this before it writes, with the queue as it is and as it will be. */
export async function lintExport(
  context: CommandContext,
  before: readonly Patch[],
  { slots, stack }: Recomposed,
  written: readonly Patch[],
  flags: { skipLint: boolean; forceUnsafe: boolean },
): Promise<void> {
  guardQueue(context, await crossPatchFaults(context, before, slots, stack), flags.skipLint || flags.forceUnsafe);
  if (written.length === 0) return;
  const { enforce, lintPatches, linter } = await loadLint(context);
  const findings = lintPatches(linter, slots, linter.readsFiles ? stack : undefined, (each) => written.includes(each));
  enforce(context, findings, flags.skipLint);
}

/** Those whose file has new content. */
export function rewrittenAmong(queue: readonly Patch[], slots: readonly Slot[]): Slot[] {
  return slots.filter(({ formerName, ids, bytes }) => formerName !== undefined && !queue[ids[0]!]!.bytes.equals(bytes));
}

export function warnOfSweepingEdits({ log }: CommandContext, paths: readonly string[]): void {
  const files = paths.map(inEngine);
  const format =
    'warning: this records that these patched files are deleted, or have lost whole patches:{list}\nIf you did not mean that, or renamed one, run `forge undo`.';
  if (files.length > 0) log.warn('edits_sweeping', { files, list: listed(files) }, format);
}

/** Tells what a change does to the other patches than `subject`. */
export function reportNeighbours(
  { log }: CommandContext,
  queue: readonly Patch[],
  slots: readonly Slot[],
  subject?: Patch,
): void {
  const others = slots.filter((slot) => slot !== subject);
  const renamed = others
    .filter(({ name, formerName }) => formerName !== undefined && formerName !== name)
    .map(({ name, formerName }) => ({ from: formerName, to: name }));
  if (renamed.length > 0)
    log.info(
      'patches_renumbered',
      { renamed, list: listed(renamed.map(({ from, to }) => `${from} -> ${to}`)) },
      'Renumbered:{list}',
    );
  const carried = rewrittenAmong(queue, others);
  if (carried.length > 0)
    log.info(
      'patches_carried',
      { patches: carried.map(({ name }) => name), list: listed(carried.map(labelOf)) },
      'Rewritten to fit:{list}',
    );
}

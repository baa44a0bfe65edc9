// Tells what a change to the queue does besides.
import type { CommandContext } from 'mach-forge';
import { inEngine } from '../../../lib/project/engine/engine.js';
import { CONVERTED, CONVERTED_HINT, mayBeConverted } from '../../../lib/queue/sharing/line-ends.js';
import { labelOf, type Patch } from '../../../lib/queue/store/patch-file.js';
import type { Slot } from '../../../lib/queue/store/write.js';
import { listed } from '../../../lib/text/wording.js';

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

/** What may not reach another clone, or the stack's own tool, as it is. */
export async function warnOfHazards(context: CommandContext, written: readonly Patch[]): Promise<void> {
  for (const patch of written.filter(({ tool }) => tool === 'patch')) {
    const files = patch.files.flatMap(({ binary, newPath }) => (binary?.forward && newPath ? inEngine(newPath) : []));
    const format =
      'warning: GNU patch, and so quilt and dpkg-source, will refuse {patch} for its binary data in:{list}';
    if (files.length > 0)
      context.log.warn('binary_in_series', { patch: patch.name, files, list: listed(files) }, format);
  }
  const patches = written.filter(({ bytes }) => bytes.includes('\r\n')).map(({ name }) => name);
  if (patches.length > 0 && (await mayBeConverted(context)))
    context.log.warn('line_ends_at_risk', { patches }, `warning: ${CONVERTED} ${CONVERTED_HINT}`);
}

/** Tells what a change does to the other patches than its subjects. */
export function reportNeighbours(
  { log }: CommandContext,
  queue: readonly Patch[],
  slots: readonly Slot[],
  ...subjects: (Patch | undefined)[]
): void {
  const others = slots.filter((slot) => !subjects.includes(slot));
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

// What is worth knowing about a queue, and no reason to stop.
import type { CommandContext, Logger } from 'mach-forge';
import { openEngine } from '../../project/engine/engine.js';
import type { Tooling } from '../../project/upstream.js';
import { count, listed } from '../../text/wording.js';
import { mayBeBehind, readStatus } from '../stack/status.js';
import { numberOf } from '../store/entries.js';
import { listsItsFiles, MANIFEST, REPAIR_HINT } from '../store/manifest.js';
import { isOfMerge, type Patch, type QueueEntry } from '../store/patch-file.js';
import { layoutOf } from '../store/layout.js';
import { kindOfQueue } from '../store/write.js';

export function warnOfStaleRows(log: Logger, patches: readonly Patch[], version: string): void {
  for (const { name, row, files } of patches) {
    if (!row || listsItsFiles(row, files)) continue;
    log.warn(
      'manifest_stale',
      { patch: name },
      `warning: ${MANIFEST} lists other files than {patch} touches. ${REPAIR_HINT}`,
    );
  }
  const others = patches.filter(({ row }) => row && row.sourceEsrVersion !== version);
  if (others.length === 0) return;
  const params = {
    patches: others.map(({ name }) => name),
    madeFor: [...new Set(others.map(({ row }) => row!.sourceEsrVersion))].join(', '),
    version,
  };
  log.warn(
    'patch_version_differs',
    params,
    `warning: ${count(others.length, 'patch was', 'patches were')} made for {madeFor}, and the project is on {version}.`,
  );
}

/** After a merge of branches. Their names order them, in every clone alike. */
export function warnOfSharedNumbers({ root, log }: CommandContext, queue: readonly QueueEntry[]): void {
  const numbers = kindOfQueue(root) === 'series' || layoutOf(root).specs ? [] : queue.map(({ name }) => numberOf(name));
  const patches = numbers.flatMap((number, index) =>
    number !== undefined && [numbers[index - 1], numbers[index + 1]].includes(number) ? queue[index]!.name : [],
  );
  const format = 'These share numbers, and apply in this order. `forge patch renumber` gives each its own:{list}';
  if (patches.length > 0) log.info('numbers_shared', { patches, list: listed(patches) }, format);
}

export async function warnIfBehind(context: CommandContext, tooling: Tooling): Promise<void> {
  if (!(await mayBeBehind(context))) return;
  const { behind, failures } = await readStatus(context, openEngine(context), tooling);
  const what =
    failures.length > 0
      ? `${count(failures.length, 'patch does', 'patches do')} not apply`
      : `it lacks their changes to ${count(behind.length, 'file')}`;
  if (behind.length + failures.length > 0)
    context.log.warn(
      'engine_behind',
      { behind: behind.length, failing: failures.length },
      `warning: the engine is behind the patches: ${what}${failures.some(isOfMerge) ? ', for conflict markers' : ''}. Run \`forge sync\`.`,
    );
}

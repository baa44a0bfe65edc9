import type { Logger } from 'mach-forge';
import { count } from '../common/wording.js';
import { listsItsFiles, MANIFEST, REPAIR_HINT } from './manifest.js';
import type { Patch } from './queue.js';

/** What the manifest says of the patches never stops an import. */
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

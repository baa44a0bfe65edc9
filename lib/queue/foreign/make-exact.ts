// Applies patches as loosely as their own tool would, and rewrites those that needed it.
import type { Outcome } from '../../diff/apply/patch.js';
import { rewritePatch } from '../edit/rewrite-patch.js';
import type { Stack } from '../stack/stack.js';
import { filesAffectedBy, orFailure, type Patch, PatchFailure, type QueueEntry, toPatch } from '../store/patch-file.js';
import { applyLeniently, withoutSkippedParts } from './leniently.js';

export interface Adoption {
  /** In the order of the stack. */
  adopted: { source: Patch; patch: Patch }[];
  /** Each was tried without the misfits before it. */
  misfits: { source: Patch; failure: PatchFailure }[];
  warnings: string[];
}

/** Nothing if it changes nothing. */
function rewritten(given: Patch, entry: QueueEntry, outcome: Outcome, stack: Stack): Patch | undefined {
  if (outcome.size === 0) return undefined;
  const source = entry.tool === 'patch' ? given : withoutSkippedParts(given);
  const plain = toPatch(entry, source.bytes);
  // Applying it settles which of two names each part is for.
  orFailure(() => stack.attempt(plain));
  // Under other rules its text may name other files.
  const isSameReading = (['strip', 'prefix', 'reverse', 'tool'] as const).every((key) => source[key] === entry[key]);
  const isAfresh =
    plain.fault !== undefined ||
    (entry.tool !== 'patch' && plain.files.some(({ isLax }) => isLax)) ||
    (!isSameReading && filesAffectedBy(plain).join('\0') !== filesAffectedBy(source).join('\0'));
  return rewritePatch(
    isAfresh ? { ...source, ...entry } : { ...plain, prefersGit: entry.tool === undefined },
    stack.changesBy(outcome, source),
    stack,
    isAfresh,
  );
}

/** @param entryFor How the queue will read a patch. */
export async function makeExact(
  stack: Stack,
  sources: readonly Patch[],
  entryFor: (source: Patch) => QueueEntry,
): Promise<Adoption> {
  const result: Adoption = { adopted: [], misfits: [], warnings: [] };
  for (const source of sources) {
    const patch = orFailure(() => {
      const { outcome, warnings } = applyLeniently(source, (options) => stack.attempt(source, options));
      result.warnings.push(...warnings);
      return rewritten(source, entryFor(source), outcome, stack);
    });
    if (patch instanceof PatchFailure) result.misfits.push({ source, failure: patch });
    else if (patch) result.adopted.push({ source, patch: (await stack.push(patch)).patch });
  }
  return result;
}

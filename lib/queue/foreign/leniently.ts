import { emptyTally } from '../../diff/apply/hunks.js';
import type { Outcome } from '../../diff/apply/patch.js';
import { fromLines, toLines } from '../../diff/model.js';
import { withoutByteOrderMark } from '../../diff/parse/patch.js';
import { type ApplyOptions, labelOf, type Patch, toPatch } from '../store/patch-file.js';

export interface LenientResult {
  outcome: Outcome;
  /** For the user: each way in which the patch was not taken at its word. */
  warnings: string[];
}

/** Applies a patch as the stack's own tool would. */
export function applyLeniently(patch: Patch, attempt: (options: ApplyOptions) => Outcome): LenientResult {
  const [tally, warnings] = [emptyTally(), [] as string[]];
  const outcome = attempt({
    tally,
    prefersGnu: patch.tool === undefined,
    warn: (line, message) => warnings.push(`${labelOf(patch)}:${line}: ${message}`),
  });
  if (tally.fuzz > 0) warnings.push(`${labelOf(patch)} needed fuzz ${tally.fuzz}.`);
  else if (tally.loose > 0)
    warnings.push(
      `${labelOf(patch)} applies only loosely: its ${patch.ignoreWhitespace ? 'white space or ' : ''}position differs.`,
    );
  return { outcome, warnings };
}

/** Less the parts that GNU patch skips, and for which git would refuse all of it. */
export function withoutSkippedParts(patch: Patch): Patch {
  const skipped = patch.omissions?.filter(({ endLine }) => endLine !== undefined) ?? [];
  if (skipped.length === 0) return patch;
  const lines = toLines(withoutByteOrderMark(patch.bytes));
  for (const { line, endLine } of skipped) lines.fill('', line - 1, endLine! - 1);
  return toPatch({ ...patch, mayBeEmpty: true }, fromLines(lines));
}

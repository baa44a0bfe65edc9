// Gives a patch of the queue new changes, and proves that the new text makes them.
import type { Outcome } from '../../diff/apply/patch.js';
import { changesSomething, isSameOutcome, outcomeFrom } from '../../diff/changes.js';
import type { FileChange } from '../../diff/model.js';
import { rewrittenText } from '../../diff/rewrite.js';
import type { Stack } from '../stack/stack.js';
import {
  filesAffectedBy,
  labelOf,
  orFailure,
  type Patch,
  PatchFailure,
  readable,
  toPatch,
} from '../store/patch-file.js';

function gives(patch: Patch, wanted: Outcome, stack: Stack): boolean {
  const outcome = orFailure(() => stack.attempt(patch));
  return !(outcome instanceof PatchFailure) && isSameOutcome(outcome, wanted, stack);
}

/**
 * The patch that makes these changes on the stack's top: the same one, if it does. A Spitfire patch that does not
 * becomes a diff. Nothing when there are no changes.
 *
 * @param patch With no files, its bytes are the message of a new patch.
 * @param isAfresh Keeps only the message, of a patch whose text spells its paths otherwise than its `files`.
 */
export function rewritePatch(
  patch: Patch,
  changes: readonly FileChange[],
  stack: Stack,
  isAfresh: boolean = false,
): Patch | undefined {
  const real = changes.filter(changesSomething);
  const wanted = outcomeFrom(real);
  if (!isAfresh && (patch.files.length > 0 || patch.spitfire) && gives(patch, wanted, stack)) return patch;
  if (real.length === 0) return undefined;

  const text = { ...patch, label: labelOf(patch), ...((patch.spitfire || patch.fault) && { bytes: Buffer.alloc(0) }) };
  const rewritten = (keepsParts: boolean): Patch =>
    readable(toPatch(patch, rewrittenText(text, real, stack, keepsParts)));
  let result = orFailure(() => rewritten(!isAfresh));
  if (result instanceof PatchFailure || !gives(result, wanted, stack)) {
    result = rewritten(false);
    if (!isSameOutcome(stack.attempt(result), wanted, stack))
      throw new Error(`The new ${patch.name} does not give the files that it was made from.`);
  }
  return { ...result, row: patch.row && { ...patch.row, filesAffected: filesAffectedBy(result) } };
}

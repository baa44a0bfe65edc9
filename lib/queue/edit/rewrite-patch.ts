// Gives a patch of the queue new changes, and proves that the new text makes them.
import type { Outcome, Tree } from '../../diff/apply/patch.js';
import { changesSomething, isSameOutcome, outcomeFrom } from '../../diff/changes.js';
import { type FileChange, PatchError } from '../../diff/model.js';
import { isOutdated, rewrittenText } from '../../diff/rewrite.js';
import { withDiffstat } from '../../diff/write/diffstat.js';
import { doubtsAbout } from '../../diff/write/doubts.js';
import { isRegenerated } from '../../diff/write/part.js';
import { isSame } from '../../files/file-state.js';
import { isWithin } from '../../files/tree-paths.js';
import type { Stack } from '../stack/stack.js';
import {
  filesAffectedBy,
  labelOf,
  lineAbout,
  orFailure,
  type Patch,
  PatchFailure,
  readable,
  toPatch,
} from '../store/patch-file.js';

export function gives(patch: Patch, wanted: Outcome, stack: Stack): boolean {
  const outcome = orFailure(() => stack.attempt(patch));
  return !(outcome instanceof PatchFailure) && isSameOutcome(outcome, wanted, stack);
}

/** The first path of these changes that the patch has no name for. */
export function pathBeyond({ prefix }: Patch, changes: readonly FileChange[]): string | undefined {
  const paths = prefix ? changes.flatMap(({ from, to }) => [from ?? to!, to ?? from!]) : [];
  return paths.find((path) => path === prefix || !isWithin(path, prefix!));
}

/** With what its mails lost when it was rewritten. */
type Rewritten = Patch & { remarks?: string[] };

/** Its remarks, and what the stack's own tools would get wrong of these changes, and did not of its former ones. */
export function newDoubts(
  patch: Rewritten,
  changes: readonly FileChange[],
  former: readonly FileChange[] = [],
): string[] {
  const { remarks = [] } = patch;
  if (patch.tool !== 'patch') return remarks;
  const known = new Set(doubtsAbout(former));
  return [...remarks, ...doubtsAbout(changes.filter(changesSomething)).filter((doubt) => !known.has(doubt))];
}

/**
 * The patch that makes these changes on the stack's top: the same one, if it does. A Spitfire patch that does not
 * becomes a diff. Nothing when there are no changes.
 *
 * @param patch With no files, its bytes are the message of a new patch.
 * @param isAfresh Keeps only the message, of a patch whose text spells its paths otherwise than its `files`.
 * @param formerly Reads the files that it was applied to until now. Where those have changed, a patch that its own
 * tool would write anew gets its ids and line numbers brought up to date.
 */
export function rewritePatch(
  patch: Patch & { ids?: readonly number[] },
  changes: readonly FileChange[],
  stack: Stack,
  isAfresh: boolean = false,
  formerly?: Tree['read'],
): Rewritten | undefined {
  const real = changes.filter(changesSomething);
  const wanted = outcomeFrom(real);
  const text = {
    ...patch,
    label: labelOf(patch),
    formerly,
    isJoined: patch.files.length > 0 && (patch.ids?.length ?? 0) > 1,
    ...((patch.spitfire || patch.fault) && { bytes: Buffer.alloc(0) }),
  };
  const mayAge = formerly && isRegenerated(patch) && !patch.spitfire;
  const isCurrent = !mayAge || !real.some((change) => isOutdated(change, [], text));
  if (!isAfresh && isCurrent && (patch.files.length > 0 || patch.spitfire) && gives(patch, wanted, stack)) return patch;
  if (real.length === 0) return undefined;
  const beyond = pathBeyond(patch, real);
  if (beyond !== undefined) {
    const message = `this patch applies in ${patch.prefix}/, so it cannot change ${beyond}.`;
    const hint = 'Export that file to a patch of the folder that holds it.';
    throw new PatchFailure(patch, new PatchError(lineAbout(patch, beyond), message, hint));
  }

  let remarks: string[] = [];
  const rewritten = (keepsParts: boolean): Patch => {
    remarks = [];
    const next = readable(toPatch(patch, rewrittenText(text, real, stack, keepsParts, remarks)));
    const bytes = withDiffstat({ ...text, ...next }, text, real);
    return bytes === next.bytes ? next : readable(toPatch(patch, bytes));
  };
  let result = orFailure(() => rewritten(!isAfresh));
  if (result instanceof PatchFailure || !gives(result, wanted, stack)) {
    result = rewritten(false);
    const outcome = stack.attempt(result);
    if (!isSameOutcome(outcome, wanted, stack)) {
      const [doubt] = newDoubts(
        patch,
        real.filter(({ to, after }) => after && !isSame(outcome.get(to!), after)),
      );
      if (doubt) throw new PatchFailure(patch, new PatchError(1, `this patch cannot be written: it ${doubt}.`));
      throw new Error(`The new ${patch.name} does not give the files that it was made from.`);
    }
  }
  if (result.bytes.equals(patch.bytes) && !isAfresh) return patch;
  return { ...result, remarks, row: patch.row && { ...patch.row, filesAffected: filesAffectedBy(result) } };
}

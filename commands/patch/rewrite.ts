// Gives a patch new changes, and keeps all of it that still holds: its message, and each file's part, byte for byte.
import { UserError } from 'mach-forge';
import { LARGEST_CONTENT } from '../common/file-state.js';
import { applyPatch, type Outcome } from '../diff/apply.js';
import { changesSomething, isSameOutcome, outcomeFrom } from '../diff/changes.js';
import { formatChange } from '../diff/make.js';
import { type FileChange, type FilePatch, fromLines, PatchError, pathsOf, toLines } from '../diff/model.js';
import { withoutByteOrderMark } from '../diff/parse.js';
import { withRenames } from '../diff/renames.js';
import { PLAIN_LEAD_IN } from './message.js';
import { filesAffectedBy, labelOf, orFailure, type Patch, PatchFailure, readable, toPatch } from './patch-file.js';
import type { Stack } from './stack.js';

const pathOf = ({ from, to }: FileChange): string => (to ?? from)!;

const byPathDeletionsFirst = (a: FileChange, b: FileChange): number =>
  pathOf(a) === pathOf(b) ? (a.after ? 1 : -1) : pathOf(a) < pathOf(b) ? -1 : 1;

function format(change: FileChange, { strip, reverse }: Patch): string {
  if (!reverse) return formatChange(change, strip);
  const { from, to, before, after, isCopy } = change;
  return formatChange(
    isCopy ? { from: to, before: after } : { from: to, to: from, before: after, after: before },
    strip,
  );
}

function stillHolds(files: readonly FilePatch[], change: FileChange, stack: Stack): boolean {
  try {
    // What was converted to CRLF would not suit the parts written beside it.
    return (
      !files.some(({ wasConverted }) => wasConverted) &&
      isSameOutcome(applyPatch(files, stack), outcomeFrom([change]), stack)
    );
  } catch (error) {
    if (error instanceof PatchError) return false;
    throw error;
  }
}

function rewrittenText(patch: Patch, changes: readonly FileChange[], stack: Stack, keepsParts: boolean): Buffer {
  const parts = patch.files.toSorted((a, b) => a.line - b.line);
  const lines = patch.spitfire || patch.fault ? [] : toLines(withoutByteOrderMark(patch.bytes));
  const byPath = new Map<string, FilePatch[]>();
  for (const file of patch.files)
    byPath.set(pathsOf(file).at(-1)!, [...(byPath.get(pathsOf(file).at(-1)!) ?? []), file]);
  const partsFor = (change: FileChange): FilePatch[] => byPath.get(pathOf(change)) ?? [];
  const held = new Set(
    changes.filter(
      (change) => keepsParts && partsFor(change).length > 0 && stillHolds(partsFor(change), change, stack),
    ),
  );
  const kept = new Set([...held].flatMap(partsFor));

  // Each new text goes where its old part was, or else in the order of the paths.
  let size = [...kept].reduce((sum, file) => sum + lines.slice(file.line - 1, file.endLine! - 1).join('').length, 0);
  const arrivals = new Map<FilePatch | undefined, string[]>();
  for (const change of withRenames(changes.filter((each) => !held.has(each))).sort(byPathDeletionsFirst)) {
    const place = partsFor(change).at(-1) ?? parts.find((file) => pathsOf(file).at(-1)! > pathOf(change));
    const text = format(change, patch);
    if ((size += text.length) > LARGEST_CONTENT)
      throw new UserError(`${labelOf(patch)} would be over the limit of ${LARGEST_CONTENT >> 20} MiB.`, {
        hint: 'Export its files as several patches.',
      });
    (arrivals.get(place) ?? arrivals.set(place, []).get(place)!).push(text);
  }

  const isConverted = parts.some(({ wasConverted }) => wasConverted);
  const between = (from: number, to?: number): string => {
    const text = lines.slice(from, to).join('');
    return isConverted ? text.replaceAll('\r\n', '\n') : text;
  };
  const pieces: string[] = [];
  let position = 0;
  for (const file of parts) {
    let start = file.line - 1;
    while (start > position && PLAIN_LEAD_IN.test(lines[start - 1]!)) start--;
    const own = kept.has(file)
      ? lines
          .slice(start, file.endLine! - 1)
          .join('')
          .replace(/(?<!\n)$/, '\n')
      : '';
    pieces.push(between(position, start), ...(arrivals.get(file) ?? []), own);
    position = file.endLine! - 1;
  }
  const [rest, last] = [between(position), (arrivals.get(undefined) ?? []).join('')];
  return fromLines([...pieces, ...(parts.length > 0 ? [last, rest] : [rest, last])]);
}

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

  const rewritten = (keepsParts: boolean): Patch =>
    readable(toPatch(patch, rewrittenText(patch, real, stack, keepsParts)));
  let result = orFailure(() => rewritten(!isAfresh));
  if (result instanceof PatchFailure || !gives(result, wanted, stack)) {
    result = rewritten(false);
    if (!isSameOutcome(stack.attempt(result), wanted, stack))
      throw new Error(`The new ${patch.name} does not give the files that it was made from.`);
  }
  return { ...result, row: patch.row && { ...patch.row, filesAffected: filesAffectedBy(result) } };
}

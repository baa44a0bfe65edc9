// Gives the text of a patch new changes, and keeps all of it that still holds: its message, and each file's part.
import { UserError } from 'mach-forge';
import { once } from '../collections/once.js';
import { LARGEST_CONTENT } from '../files/file-state.js';
import { applyPatch, type Tree } from './apply/patch.js';
import { isSameOutcome, outcomeFrom } from './changes.js';
import { formatChange } from './make.js';
import { type FileChange, type FilePatch, fromLines, PatchError, pathsOf, toLines } from './model.js';
import { PLAIN_LEAD_IN, withoutByteOrderMark } from './parse/patch.js';
import { withRenames } from './renames.js';

export interface PatchText {
  /** For messages. */
  label: string;
  bytes: Buffer;
  files: readonly FilePatch[];
  strip?: number;
  reverse?: boolean;
}

const pathOf = ({ from, to }: FileChange): string => (to ?? from)!;

const byPathDeletionsFirst = (a: FileChange, b: FileChange): number =>
  pathOf(a) === pathOf(b) ? (a.after ? 1 : -1) : pathOf(a) < pathOf(b) ? -1 : 1;

function format(change: FileChange, { strip, reverse }: PatchText): string {
  if (!reverse) return formatChange(change, strip);
  const { from, to, before, after, isCopy } = change;
  return formatChange(
    isCopy ? { from: to, before: after } : { from: to, to: from, before: after, after: before },
    strip,
  );
}

function stillHolds(files: readonly FilePatch[], change: FileChange, tree: Tree): boolean {
  try {
    // What was converted to CRLF would not suit the parts written beside it.
    return (
      !files.some(({ wasConverted }) => wasConverted) &&
      isSameOutcome(applyPatch(files, tree), outcomeFrom([change]), tree)
    );
  } catch (error) {
    if (error instanceof PatchError) return false;
    throw error;
  }
}

/** @param keepsParts Leaves each file's part that still makes its change as it is. */
export function rewrittenText(
  patch: PatchText,
  changes: readonly FileChange[],
  tree: Tree,
  keepsParts: boolean,
): Buffer {
  const parts = patch.files.toSorted((a, b) => a.line - b.line);
  const lines = toLines(withoutByteOrderMark(patch.bytes));
  const byPath = new Map<string, FilePatch[]>();
  for (const file of patch.files) once(byPath, pathsOf(file).at(-1)!, (): FilePatch[] => []).push(file);
  const partsFor = (change: FileChange): FilePatch[] => byPath.get(pathOf(change)) ?? [];
  const held = new Set(
    changes.filter((change) => keepsParts && partsFor(change).length > 0 && stillHolds(partsFor(change), change, tree)),
  );
  const kept = new Set([...held].flatMap(partsFor));

  // Each new text goes where its old part was, or else in the order of the paths.
  let size = [...kept].reduce((sum, file) => sum + lines.slice(file.line - 1, file.endLine! - 1).join('').length, 0);
  const arrivals = new Map<FilePatch | undefined, string[]>();
  for (const change of withRenames(changes.filter((each) => !held.has(each))).sort(byPathDeletionsFirst)) {
    const place = partsFor(change).at(-1) ?? parts.find((file) => pathsOf(file).at(-1)! > pathOf(change));
    const text = format(change, patch);
    if ((size += text.length) > LARGEST_CONTENT)
      throw new UserError(`${patch.label} would be over the limit of ${LARGEST_CONTENT >> 20} MiB.`, {
        hint: 'Export its files as several patches.',
      });
    once(arrivals, place, (): string[] => []).push(text);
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

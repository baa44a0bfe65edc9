// Gives the text of a patch new changes, and keeps all of it that still holds: its message, and each file's part.
import { UserError } from 'mach-forge';
import { once } from '../collections/once.js';
import { LARGEST_CONTENT } from '../files/file-state.js';
import { applyPatch, type Tree } from './apply/patch.js';
import { isSameOutcome, outcomeFrom } from './changes.js';
import { LineIndex } from './line-index.js';
import { changePieces } from './make.js';
import { type FileChange, type FilePatch, PatchError, pathsOf } from './model.js';
import { PLAIN_LEAD_IN, withoutByteOrderMark } from './parse/patch.js';
import { joinPieces, lengthOf, type Piece } from './pieces.js';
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

function format(change: FileChange, { strip, reverse }: PatchText): Piece[] {
  if (!reverse) return changePieces(change, strip);
  const { from, to, before, after, isCopy } = change;
  return changePieces(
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
  const lines = new LineIndex(withoutByteOrderMark(patch.bytes));
  const byPath = new Map<string, FilePatch[]>();
  for (const file of patch.files) once(byPath, pathsOf(file).at(-1)!, (): FilePatch[] => []).push(file);
  const partsFor = (change: FileChange): FilePatch[] => byPath.get(pathOf(change)) ?? [];
  const held = new Set(
    changes.filter((change) => keepsParts && partsFor(change).length > 0 && stillHolds(partsFor(change), change, tree)),
  );
  const kept = new Set([...held].flatMap(partsFor));

  // Each new text goes where its old part was, or else in the order of the paths.
  let size = [...kept].reduce((sum, file) => sum + lines.size(file.line - 1, file.endLine! - 1), 0);
  const arrivals = new Map<FilePatch | undefined, Piece[]>();
  for (const change of withRenames(changes.filter((each) => !held.has(each))).sort(byPathDeletionsFirst)) {
    const place = partsFor(change).at(-1) ?? parts.find((file) => pathsOf(file).at(-1)! > pathOf(change));
    const text = format(change, patch);
    if ((size += lengthOf(text)) > LARGEST_CONTENT)
      throw new UserError(`${patch.label} would be over the limit of ${LARGEST_CONTENT >> 20} MiB.`, {
        hint: 'Export its files as several patches.',
      });
    once(arrivals, place, (): Piece[] => []).push(...text);
  }

  const isConverted = parts.some(({ wasConverted }) => wasConverted);
  const between = (from: number, to: number): string =>
    isConverted ? lines.text(from, to).replaceAll('\r\n', '\n') : lines.text(from, to);
  const pieces: Piece[][] = [];
  let position = 0;
  for (const file of parts) {
    let start = file.line - 1;
    while (start > position && PLAIN_LEAD_IN.test(lines.text(start - 1, start))) start--;
    pieces.push([between(position, start)], arrivals.get(file) ?? []);
    position = file.endLine! - 1;
    if (kept.has(file))
      pieces.push([lines.bytes(start, position), lines.text(position - 1, position).endsWith('\n') ? '' : '\n']);
  }
  const [rest, last] = [[between(position, lines.length)], arrivals.get(undefined) ?? []];
  return joinPieces([...pieces, ...(parts.length > 0 ? [last, rest] : [rest, last])].flat());
}

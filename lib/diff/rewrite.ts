// Gives the text of a patch new changes, and keeps all of it that still holds: its message, and each file's part.
import { UserError } from 'mach-forge';
import { once } from '../collections/once.js';
import { blobIdOf, type FileState, isSame, LARGEST_CONTENT } from '../files/file-state.js';
import { applyPatch, type Tree } from './apply/patch.js';
import { changesSomething, isSameOutcome, outcomeFrom } from './changes.js';
import { type FileChange, type FilePatch, PatchError, pathsOf } from './model.js';
import { joinPieces, lengthOf, type Piece } from './pieces.js';
import { withRenames } from './renames.js';
import { lineages, mailsIn, type Share, sharesOf } from './write/mails.js';
import { isRegenerated, type Part, partWriter, type PatchText } from './write/part.js';
import { PatchLines } from './write/style.js';

const pathOf = ({ from, to }: FileChange): string => (to ?? from)!;

const byPathDeletionsFirst = (a: FileChange, b: FileChange): number =>
  pathOf(a) === pathOf(b) ? (a.after ? 1 : -1) : pathOf(a) < pathOf(b) ? -1 : 1;

/** Whether the file has changed under a part whose tool would then give it other ids and line numbers. */
export function isOutdated({ from, before }: FileChange, parts: readonly FilePatch[], patch: PatchText): boolean {
  if (!before || !(isRegenerated(patch) || patch.tool === 'patch')) return false;
  if (patch.formerly) return !isSame(patch.formerly(from!), before);
  return isRegenerated(patch) && !blobIdOf(before).startsWith(parts[0]?.oldId ?? '');
}

/** quilt and a patch for each file know no renames. One that is in a patch for GNU patch may stay. */
function withMoves(
  changes: readonly FileChange[],
  patch: PatchText,
  partsFor: (change: FileChange) => FilePatch[],
): FileChange[] {
  if (patch.tool !== 'patch' && !patch.isPerFile) return withRenames(changes);
  return changes.flatMap((change): FileChange | FileChange[] => {
    const { from, to, before, after, isCopy } = change;
    if (!before || !after || from === to || partsFor(change).some(({ oldPath }) => oldPath === from)) return change;
    return [...(isCopy ? [] : [{ from, before }]), { to, after }];
  });
}

/** git and GNU patch take the labels of a plain part for those of a part above it that has none. So that one goes last. */
function inSafeOrder(items: readonly (Part | string)[]): (Part | string)[] {
  const forms = items.map((item) => (typeof item === 'string' ? undefined : item.form));
  const [lastPlain, end] = [forms.lastIndexOf('plain'), forms.findLastIndex(Boolean) + 1];
  const isMoved = (_: unknown, index: number): boolean => index < lastPlain && forms[index] === 'git without hunks';
  return [
    ...items.slice(0, end).filter((item, index) => !isMoved(item, index)),
    ...items.filter(isMoved),
    ...items.slice(end),
  ];
}

/** It lacks the blank lines that it ends in, so no other part could follow it. */
const isCutShort = ({ hunks, endLine }: FilePatch): boolean =>
  hunks.length > 0 && hunks.at(-1)!.line + hunks.at(-1)!.lines.length >= endLine!;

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

/** The patch and the tree as one mail finds them. */
function seenBy({ change, former }: Share, patch: PatchText, tree: Tree): [PatchText, Tree] {
  const read = (path: string): FileState | undefined =>
    path === change.from ? change.before : path === change.to ? undefined : tree.read(path);
  return [
    { ...patch, formerly: patch.formerly && (() => former) },
    { read, around: tree.around?.bind(tree), hasDirectory: tree.hasDirectory?.bind(tree) },
  ];
}

/**
 * @param keepsParts Leaves each file's part that still makes its change as it is, and writes the others in its style.
 * @param remarks Is told what a mail loses. Each goes on from the name of the patch.
 */
export function rewrittenText(
  patch: PatchText,
  changes: readonly FileChange[],
  tree: Tree,
  keepsParts: boolean,
  remarks: string[] = [],
): Buffer {
  const parts = patch.files.toSorted((a, b) => a.line - b.line);
  const lines = new PatchLines(patch);
  const mails = parts[0]?.mail === parts.at(-1)?.mail ? [] : mailsIn(lines, parts);
  const byPath = new Map<string, FilePatch[]>();
  for (const file of patch.files) once(byPath, pathsOf(file).at(-1)!, (): FilePatch[] => []).push(file);
  const traced = mails.length > 0 ? lineages(changes, byPath, tree) : undefined;
  const partsFor = (change: FileChange): FilePatch[] => traced?.get(change) ?? byPath.get(pathOf(change)) ?? [];

  const kept = new Set<FilePatch>();
  const keeps = (change: FileChange, own: FilePatch[], text: PatchText, on: Tree): boolean => {
    if (!keepsParts || own.length === 0 || own.some(isCutShort)) return false;
    if (isOutdated(change, own, text) || !stillHolds(own, change, on)) return false;
    for (const part of own) kept.add(part);
    return true;
  };
  const others = changes.filter((change) => !keeps(change, partsFor(change), patch, tree));
  let size = [...kept].reduce((sum, file) => sum + lines.size(file.line - 1, file.endLine! - 1), 0);
  const arrivals = new Map<FilePatch | undefined, (Part | string)[]>();
  const add = (place: FilePatch | undefined, part: Part | string): void => {
    if ((size += typeof part === 'string' ? part.length : lengthOf(part.pieces)) > LARGEST_CONTENT)
      throw new UserError(`${patch.label} would be over the limit of ${LARGEST_CONTENT >> 20} MiB.`, {
        hint: 'Export its files as several patches.',
      });
    once(arrivals, place, (): (Part | string)[] => []).push(part);
  };

  const shared = new Set(others.filter((change) => new Set(partsFor(change).map(({ mail }) => mail)).size > 1));
  for (const whole of shared) {
    for (const share of sharesOf(whole, partsFor(whole), patch.formerly?.(whole.from ?? whole.to!), tree)) {
      const [{ change, own, takenIn }, [text, on]] = [share, seenBy(share, patch, tree)];
      if (!changesSomething(change) || (takenIn.length === 0 && keeps(change, own, text, on))) continue;
      for (const { title } of mails.filter(({ mail }) => takenIn.some((part) => part.mail === mail))) {
        const what = `the change to ${pathOf(change)} of the mail ${title}`;
        remarks.push(`now has ${what} in a later mail, since the two cannot be told apart any more`);
        add(own.at(-1), Buffer.from(`This includes ${what}.\n\n`).toString('latin1'));
      }
      add(own.at(-1), partWriter(text, lines, on, keepsParts)(change, own));
    }
  }

  // Each new text goes where its old part was, or else in the order of the paths, in the last mail.
  const write = partWriter(patch, lines, tree, keepsParts);
  const ofLastMail = parts.filter(({ mail }) => mail === parts.at(-1)!.mail);
  const unshared = others.filter((each) => !shared.has(each));
  for (const change of withMoves(unshared, patch, partsFor).sort(byPathDeletionsFirst)) {
    const place = partsFor(change).at(-1) ?? ofLastMail.find((file) => pathsOf(file).at(-1)! > pathOf(change));
    add(place, write(change, partsFor(change)));
  }

  // `git am` refuses a mail that has no change.
  const filled = new Set([...kept, ...arrivals.keys()].map((part) => (part ?? parts.at(-1))?.mail));
  const emptied = mails.filter(({ mail }) => !filled.has(mail));
  remarks.push(...emptied.map(({ title }) => `loses the mail ${title}, which has no change left`));
  const textOf = (from: number, to: number): string => {
    if (from >= to) return '';
    const gap = emptied.find(({ start, end }) => start < to && end > from);
    if (!gap) return lines.text(from, to);
    return textOf(from, gap.start) + textOf(gap.end, to);
  };

  const isConverted = parts.some(({ wasConverted }) => wasConverted);
  const between = (from: number, to: number): string =>
    isConverted ? textOf(from, to).replaceAll('\r\n', '\n') : textOf(from, to);
  const items: (Part | string)[][] = [];
  let position = 0;
  for (const file of parts) {
    const start = lines.topOf(file, position);
    items.push([between(position, start)], arrivals.get(file) ?? []);
    position = file.endLine! - 1;
    if (!kept.has(file)) continue;
    const pieces = [lines.bytes(start, position), lines.text(position - 1, position).endsWith('\n') ? '' : '\n'];
    items.push([{ pieces, form: !lines.isGit(file) ? 'plain' : file.hunks.length > 0 ? 'git' : 'git without hunks' }]);
  }
  const [rest, last] = [[between(position, lines.length)], arrivals.get(undefined) ?? []];
  const all = inSafeOrder([...items, ...(parts.length > 0 ? [last, rest] : [rest, last])].flat());
  return joinPieces(all.flatMap((item): Piece[] => (typeof item === 'string' ? [item] : item.pieces)));
}

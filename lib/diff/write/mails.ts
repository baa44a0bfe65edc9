// In a patch of several mails, each mail keeps its own share of a file's change, and none is left empty.
import { once } from '../../collections/once.js';
import type { FileState } from '../../files/file-state.js';
import { emptyTally } from '../apply/hunks.js';
import { applyPatch, type Tree } from '../apply/patch.js';
import { diffLines } from '../line-diff.js';
import { CONTEXT_LINES, type FileChange, type FilePatch, PatchError, pathsOf, toLines } from '../model.js';
import { MAIL_START } from '../parse/scan.js';
import { reversePatch } from '../reverse.js';
import type { PatchLines } from './style.js';

type State = FileState | undefined;

/** What one mail is to do to a file. */
export interface Share {
  change: FileChange;
  own: FilePatch[];
  /** What the old parts were applied to. */
  former: State;
  /** The parts of earlier mails whose changes could not be told from this one's. */
  takenIn: FilePatch[];
}

export interface MailText {
  mail: number | undefined;
  /** The indexes of its first line, and of the next mail's. */
  start: number;
  end: number;
  title: string;
}

export function mailsIn(lines: PatchLines, parts: readonly FilePatch[]): MailText[] {
  const mails = parts.flatMap(({ mail, line }, index) => {
    if (index > 0 && parts[index - 1]!.mail === mail) return [];
    const limit = (parts[index - 1]?.endLine ?? 1) - 1;
    let start = line - 1;
    while (start > limit && !MAIL_START.test(lines.text(start, start + 1).trimEnd())) start--;
    const text = lines.bytes(start, line).toString();
    const [subject, author] = [/^Subject: (.*)/m.exec(text)?.[1], /^From: (.*)/m.exec(text)?.[1]];
    return { mail, start, title: `"${subject ?? ''}"${author ? ` by ${author}` : ''}` };
  });
  return mails.map((each, index) => ({ ...each, end: mails[index + 1]?.start ?? lines.length }));
}

/** What the parts make of a file, whatever they call it. The list is empty if they do not fit. */
function resultsOf(parts: () => FilePatch[], path: string, state: State, tree: Tree, maxFuzz = CONTEXT_LINES): State[] {
  try {
    const aimed = parts().map((part) => ({
      ...part,
      oldPath: part.oldPath && path,
      newPath: part.newPath && path,
      candidates: undefined,
      isCopy: false,
    }));
    const alone: Tree = { read: () => state, around: tree.around?.bind(tree) };
    return [applyPatch(aimed, alone, { maxFuzz, tally: emptyTally() }).get(path)];
  } catch (error) {
    if (error instanceof PatchError) return [];
    throw error;
  }
}

function distance(a: State, b: State): number {
  const [old, next] = [a, b].map((state) => (state ? toLines(state.content) : []));
  return diffLines(old!, next!).reduce((sum, e) => sum + e.oldEnd - e.oldStart + e.newEnd - e.newStart, 0);
}

/** The old parts of each change, through the renames of later mails and those of upstream. */
export function lineages(
  changes: readonly FileChange[],
  byPath: ReadonlyMap<string, FilePatch[]>,
  tree: Tree,
): Map<FileChange, FilePatch[]> {
  const traced = (parts: FilePatch[]): FilePatch[] => {
    const { oldPath, newPath, isCopy, line } = parts[0] ?? {};
    if (oldPath === undefined || newPath === undefined || oldPath === newPath || isCopy) return parts;
    return [...traced((byPath.get(oldPath) ?? []).filter((part) => part.line < line!)), ...parts];
  };
  const result = new Map(
    changes.map((change) => {
      const own = byPath.get((change.to ?? change.from)!) ?? [];
      return [change, change.before && change.from !== change.to ? traced(own) : own];
    }),
  );
  const claimed = new Set([...result.values()].flat());
  const strays = new Set([...byPath.values()].filter(([first]) => first!.hunks.length > 0 && !claimed.has(first!)));
  for (const [change, own] of result) {
    if (own.length > 0 || !change.before) continue;
    const fits = ([first]: FilePatch[]): boolean =>
      resultsOf(() => [first!], change.from!, change.before, tree, 1).length > 0;
    const found = [...strays].find(fits);
    if (found && strays.delete(found)) result.set(change, found);
  }
  return result;
}

/**
 * The file between two mails is what the earlier one's parts make of it, or what is left when the later ones' are taken
 * off: whichever makes the smaller diffs.
 */
export function sharesOf(whole: FileChange, own: readonly FilePatch[], former: State, tree: Tree): Share[] {
  const byMail = new Map<number | undefined, FilePatch[]>();
  for (const part of own) once(byMail, part.mail, (): FilePatch[] => []).push(part);
  const [groups, path] = [[...byMail.values()], (whole.to ?? whole.from)!];
  const shares: Share[] = [];
  let rest: Omit<Share, 'own'> = { change: whole, former, takenIn: [] };
  for (const [index, group] of groups.slice(0, -1).entries()) {
    const { change, takenIn } = rest;
    const [earlier, later] = [[...takenIn, ...group], groups.slice(index + 1).flat()];
    const [best] = [
      ...resultsOf(() => earlier, path, change.before, tree),
      ...resultsOf(() => reversePatch(later), path, change.after, tree),
    ]
      .map((state) => ({ state, cost: distance(change.before, state) + distance(state, change.after) }))
      .sort((a, b) => a.cost - b.cost);
    if (!best) {
      rest = { ...rest, takenIn: earlier };
      continue;
    }
    const isMovedLater = later.some((part) => new Set(pathsOf(part)).size > 1);
    const name = best.state && (isMovedLater ? (change.from ?? group.at(-1)!.newPath ?? path) : path);
    const isCopy = change.isCopy === true && name !== change.from;
    shares.push({ ...rest, own: group, change: { ...change, to: name, after: best.state, isCopy } });
    rest = {
      change: { ...change, from: name, before: best.state, isCopy: change.isCopy && !isCopy },
      former: resultsOf(() => earlier, path, rest.former, tree, 0)[0],
      takenIn: [],
    };
  }
  return [...shares, { ...rest, own: groups.at(-1) ?? [] }];
}

// Which file the headers of a part are about, as far as they tell without a tree.
import { pathFault } from '../../files/tree-paths.js';
import { type FilePatch, type Hunk, PatchError } from '../model.js';
import { bestName, decodeName, isEpoch, type Label, readLabel, readSharedName, stripName, unquote } from '../names.js';
import type { GitHeader, HeaderLine } from './headers.js';

export interface Naming {
  line: number;
  git?: GitHeader;
  old?: HeaderLine;
  next?: HeaderLine;
  index?: HeaderLine;
  hunks: readonly Hunk[];
  strip?: number;
  isGnu: boolean;
}

type Pair<Value> = [old: Value | undefined, next: Value | undefined];

function toPath(name: string | undefined, line: number): string {
  if (name === undefined) {
    const hint = 'Names need a directory in front, as in a/file and b/file, unless a series file gives -p0.';
    throw new PatchError(line, 'these headers do not say which file they are for.', hint);
  }
  const path = decodeName(name);
  if (path === undefined)
    throw new PatchError(line, 'the name of this file is not UTF-8.', 'Rename the file, and export the patch again.');
  return path;
}

/** A label says that there is no file on its side, unless the hunks show one. */
function isAbsent(label: Label | undefined, side: 'oldStart' | 'newStart', { hunks: [hunk], isGnu }: Naming): boolean {
  if (!label) return false;
  if (label.name !== undefined) return isEpoch(label.date, isGnu) && !hunk?.[side];
  return !isGnu || !hunk?.[side] || hunk.lines.every((line) => line[0] === (side === 'oldStart' ? '+' : '-'));
}

function namesAsSpelt({ git, line, strip, hunks, isGnu }: Naming, labels: Pair<Label>): Pair<string> {
  const levels = strip ?? (git || (labels[1]?.name ?? labels[0]?.name)?.includes('/') ? 1 : 0);
  const [old, next] = labels.map((label) => label?.name && stripName(label.name, levels));
  if (!git) {
    // Of `x` and `x.new`, the shorter is the real one.
    const name = old && (!next || next.startsWith(old)) ? old : next;
    return [name, name];
  }
  // These names have no a/ or b/ in front.
  const [from, to] = [git.from, git.to].map((name) => name && stripName(unquote(name), Math.max(0, levels - 1)));
  if (isGnu && from) {
    // GNU patch does not read them, and they go stale when a patch is given another prefix.
    const pair = /^([^" ]+) ([^" ]+)$/
      .exec(git.text)
      ?.slice(1)
      .map((name) => stripName(name, levels));
    return [old ?? pair?.[0] ?? from, next ?? pair?.[1] ?? to];
  }
  if ((from && old && from !== old) || (to && next && to !== next))
    throw new PatchError(hunks[0] ? hunks[0].line - 2 : line, 'these names differ from those in the rename or copy.');
  const shared = old && next ? undefined : readSharedName(git.text, levels);
  return [from ?? old ?? shared, to ?? next ?? shared];
}

/** The names on the labels, or else that on the `Index:` line. One that leads out of the tree is none. */
function namesForGnu({ index, strip = 1 }: Naming, labels: Pair<Label>): string[] {
  const usable = (name: string | undefined): string[] => {
    const path = name && decodeName(stripName(name, strip) ?? '');
    return path && !pathFault(path) ? [path] : [];
  };
  const names = new Set(labels.flatMap((label) => usable(label?.gnuName)));
  return names.size > 0 ? [...names] : usable(index && readLabel(index.text).gnuName);
}

export function pathsIn(naming: Naming): Pick<FilePatch, 'oldPath' | 'newPath' | 'candidates'> {
  const { line, git, old, next, isGnu } = naming;
  const labels: Pair<Label> = [old && readLabel(old.text), next && readLabel(next.text)];
  // For GNU patch, the labels have the last word on whether there is a file.
  const isNew = (git?.isNew === true && !(isGnu && old)) || isAbsent(labels[0], 'oldStart', naming);
  const isDeleted = (git?.isDeleted === true && !(isGnu && next)) || isAbsent(labels[1], 'newStart', naming);
  if (isNew && isDeleted) throw new PatchError(line, 'these headers both create and delete the file.');

  const [oldName, newName] = namesAsSpelt(naming, labels);
  const isClear = oldName !== undefined && labels.every((label) => label?.gnuName?.slice(2) === oldName);
  const names = git?.to !== undefined || (isClear && oldName === newName) ? [] : namesForGnu(naming, labels);
  const guess = isGnu || (oldName ?? newName) === undefined ? bestName(names) : undefined;
  const oldPath = isNew ? undefined : (guess ?? toPath(oldName, line));
  const newPath = isDeleted ? undefined : (guess ?? toPath(newName, line));
  const isOpen = names.some((name) => name !== (oldPath ?? newPath) || name !== (newPath ?? oldPath));
  return isOpen ? { oldPath, newPath, candidates: names } : { oldPath, newPath };
}

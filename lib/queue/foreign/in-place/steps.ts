// A stack, cut into the parts that can be applied and taken off apart from each other.
import { once } from '../../../collections/once.js';
import type { Tally } from '../../../diff/apply/hunks.js';
import { sideOf } from '../../../diff/apply/locate.js';
import type { Outcome } from '../../../diff/apply/patch.js';
import { type FilePatch, pathsReadBy } from '../../../diff/model.js';
import { reversePatch } from '../../../diff/reverse.js';
import { plainFile } from '../../../files/file-state.js';
import { blaming, orFailure, outcomeOf, type Patch, PatchFailure } from '../../store/patch-file.js';
import { applyLeniently } from '../leniently.js';

/** A file, or several that renames and copies tie together. */
export interface Group {
  paths: string[];
  /** In order, each a patch with only those of its files. None changes a file twice. */
  steps: Patch[];
}

export function groupsOf(patches: readonly Patch[]): Group[] {
  const ties = new Map<string, string[]>();
  for (const paths of patches.flatMap(({ files }) => files.map(pathsReadBy))) {
    const tied = [...new Set(paths.flatMap((path) => ties.get(path) ?? path))];
    for (const path of tied) ties.set(path, tied);
  }
  const groups = new Map<string[], Group>();
  for (const patch of patches) {
    const open = new Map<Group, FilePatch[]>();
    for (const file of patch.files) {
      const paths = ties.get(pathsReadBy(file)[0]!)!;
      const group = once(groups, paths, () => ({ paths, steps: [] }));
      const buildsOn = ({ mail, newPath }: FilePatch): boolean =>
        mail !== file.mail || (newPath === file.oldPath && newPath === file.newPath);
      if (open.get(group)?.some(buildsOn) !== false) {
        open.set(group, []);
        group.steps.push({ ...patch, files: open.get(group)! });
      }
      open.get(group)!.push(file);
    }
  }
  return [...groups.values()];
}

/** The files of a group after a step. Nothing if it does not apply. */
export function afterStep(step: Patch, before: Outcome): { states: Outcome; fuzz: number } | undefined {
  let tally: Tally | undefined;
  const tree = { read: (path: string) => before.get(path), list: () => [] };
  const result = orFailure(() =>
    applyLeniently(step, (options) => {
      tally = options.tally;
      return outcomeOf(step, tree, options);
    }),
  );
  if (result instanceof PatchFailure) return undefined;
  return { states: new Map([...before, ...result.outcome]), fuzz: tally?.fuzz ?? 0 };
}

export const afterSteps = (steps: readonly Patch[], base: Outcome): Outcome | undefined =>
  steps.reduce<Outcome | undefined>((states, step) => states && afterStep(step, states)?.states, base);

/** What they may have been before it. Only applying it again shows whether they were. */
export function beforeStep(step: Patch, after: Outcome): Outcome | undefined {
  const given = new Map(after);
  for (const { newPath, hunks } of step.files) {
    // GNU patch removes a file that it has emptied.
    const isEmptied = hunks.length > 0 && hunks.every((hunk) => sideOf(hunk, '+').length === 0);
    if (newPath !== undefined && isEmptied && !after.get(newPath)) given.set(newPath, plainFile(''));
  }
  const files = orFailure(() => blaming(step, () => reversePatch(step.files.filter(({ isCopy }) => !isCopy))));
  const before = files instanceof PatchFailure ? undefined : afterStep({ ...step, files }, given)?.states;
  for (const { newPath, isCopy, mayCreate } of step.files)
    if (isCopy || (mayCreate && before?.get(newPath!)?.content.length === 0)) before?.set(newPath!, undefined);
  return before;
}

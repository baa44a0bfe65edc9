// Splits the user's change to a file into edits, and finds the patch whose lines each one is about.
import { diffLines, type Edit } from '../../diff/line-diff.js';
import { CONTEXT_LINES } from '../../diff/model.js';
import { type FileState, MODES } from '../../files/file-state.js';
import type { Lineage, Mark } from './file-lineage.js';
import { BASE, type Thread } from './weave.js';

export interface UserEdit {
  /** In the file on disk, from 1. Absent for its mode, and for the file as a whole. */
  lines?: [first: number, last: number];
  edit?: Edit;
  mark: Omit<Mark, 'patch'>;
  /** The patches that it may belong to. With one, it is that patch's. */
  owners: number[];
  /** The patches without which it makes no sense. */
  needs: number[];
  /** A patch that the engine lacks, and that changes the same place. */
  clash?: number;
}

const patchesAmong = (ids: readonly (number | undefined)[]): number[] =>
  [...new Set(ids)].filter((id) => id !== undefined && id !== BASE).sort((a, b) => a! - b!) as number[];

/** An edit over the lines of several patches, where it only removes them or changes them one for one, is several edits. */
function splitByWriter(edit: Edit, view: readonly Thread[]): Edit[] {
  const { oldStart, oldEnd, newStart, newEnd } = edit;
  const isOneForOne = oldEnd - oldStart === newEnd - newStart;
  if (!isOneForOne && newStart < newEnd) return [edit];
  const cuts = [oldStart];
  for (let index = oldStart, writer = BASE; index < oldEnd; index++) {
    const { born } = view[index]!;
    if (born !== BASE && writer !== BASE && born !== writer) cuts.push(index);
    if (born !== BASE) writer = born;
  }
  const inNew = (index: number): number => (isOneForOne ? newStart + index - oldStart : newStart);
  return cuts.map((start, index) => {
    const end = cuts[index + 1] ?? oldEnd;
    return { oldStart: start, oldEnd: end, newStart: inNew(start), newEnd: inNew(end) };
  });
}

/** @param level How many patches of the stack the file on disk started from. */
export function findEdits(lineage: Lineage, level: number, edited: FileState | undefined): UserEdit[] {
  const weave = lineage.weave(edited);
  const isApplied = (patch: number | undefined): boolean => patch !== undefined && patch < level;
  const [view, lines, former] = [weave.visible(isApplied), lineage.linesOf(edited), lineage.stopAt(level).state];
  const { marks, patches } = lineage;
  const touching = patches.some(isApplied) ? patches.filter(isApplied) : patches;
  const lastTo = (key: keyof Mark): number[] =>
    patchesAmong([marks.findLast((mark) => isApplied(mark.patch) && mark[key] !== undefined)?.patch]);
  const later = marks.filter(({ patch }) => !isApplied(patch));

  if (!former || !edited) {
    const edit = { oldStart: 0, oldEnd: view.length, newStart: 0, newEnd: lines.length };
    const owners = edited && lastTo('exists').length > 0 ? lastTo('exists') : touching;
    const mark = { exists: edited !== undefined, mode: edited?.mode };
    return [{ edit, mark, owners, needs: owners.filter(isApplied), clash: patches.find((patch) => !isApplied(patch)) }];
  }

  const between = weave.spanner(view);
  const actorsIn = (threads: readonly (Thread | undefined)[]): number[] =>
    patchesAmong(threads.map((thread) => (isApplied(thread?.died) ? thread!.died : thread?.born))).filter(isApplied);
  const describe = (edit: Edit): UserEdit => {
    const { oldStart, oldEnd, newStart, newEnd } = edit;
    const [span, above, below] = [between(oldStart, oldEnd), view[oldStart - 1], view[oldEnd]];
    const isEnclosed = oldStart === oldEnd && above?.born === below?.born;
    const writers = patchesAmong((isEnclosed ? [above] : view.slice(oldStart, oldEnd)).map((thread) => thread?.born));
    const added = new Set(lines.slice(newStart, newEnd));
    const [from, to] = [Math.max(oldStart - CONTEXT_LINES, 0), Math.min(oldEnd + CONTEXT_LINES, view.length)];
    // From the surest sign to the weakest: it changes their lines, restores what they removed, touches, or is in their context.
    const near = [
      oldStart < oldEnd ? writers : [],
      actorsIn(span.filter(({ text, died }) => isApplied(died) && added.has(text))),
      writers,
      actorsIn([above, ...span, below]),
      actorsIn(between(from, to)),
    ].find(({ length }) => length > 0);
    const removers = above?.died === below?.died || !above || !below ? [above?.died ?? below?.died] : [];
    const clashes = [
      ...span.flatMap(({ born, died }) => [born, died]),
      ...(oldStart === oldEnd ? removers : []),
      later.find(({ exists }) => exists === false)?.patch,
    ];
    return {
      lines: [Math.min(newStart + 1, Math.max(lines.length, 1)), Math.max(newEnd, newStart + 1)],
      edit,
      mark: {},
      owners: near ?? touching,
      needs: [...writers, ...lastTo('exists')],
      clash: patchesAmong(clashes).find((patch) => !isApplied(patch)),
    };
  };
  const edits = diffLines(
    view.map(({ text }) => text),
    lines,
  )
    .flatMap((edit) => splitByWriter(edit, view))
    .map(describe);
  if (former.mode === edited.mode) return edits;

  const setter = lastTo('mode');
  const clash = later.find(({ mode, exists }) => mode !== undefined || exists === false)?.patch;
  const owners = setter.length > 0 ? setter : touching;
  const ofMode = {
    mark: { mode: edited.mode },
    owners,
    needs: [...setter, ...lastTo('exists')],
    clash,
  };
  // A file that becomes a symlink, or the reverse, cannot give its mode to one patch and its content to another.
  const changesKind = [former, edited].some(({ mode }) => mode === MODES.symlink) && edits[0];
  return changesKind
    ? [
        {
          ...changesKind,
          mark: ofMode.mark,
          needs: [...changesKind.needs, ...setter],
          clash: changesKind.clash ?? clash,
        },
      ]
    : [...edits, ofMode];
}

// Every line that a file has ever had, in one sequence, each with the patch that added it and the one that removed it.
// The file under any choice of patches can be read off, so patches can be amended, moved, joined or left out without a merge.
import { diffLines, type Edit } from '../../diff/line-diff.js';

/** Patches are numbered from 0. */
export const BASE = -1;

export interface Thread {
  readonly text: string;
  readonly born: number;
  died?: number;
}

/** Which patches count as applied. */
export type Choice = (patch: number) => boolean;

/** The patch `later` builds on `earlier`, and cannot do without it. */
export interface Need {
  later: number;
  earlier: number;
}

export class Weave {
  readonly needs: Need[] = [];
  private threads: Thread[];

  constructor(lines: readonly string[]) {
    this.threads = lines.map((text) => ({ text, born: BASE }));
  }

  visible(has: Choice): Thread[] {
    return this.threads.filter(({ born, died }) => (born === BASE || has(born)) && (died === undefined || !has(died)));
  }

  /** Adds the next patch, which leaves the file with these lines. */
  extend(patch: number, lines: readonly string[]): void {
    const view = this.visible(() => true);
    const edits = diffLines(
      view.map(({ text }) => text),
      lines,
    );
    for (const { oldStart, oldEnd } of edits) {
      const writers = new Set(view.slice(oldStart, oldEnd).map(({ born }) => born));
      // Lines in the midst of another patch's mean nothing without them.
      if (oldStart === oldEnd && view[oldStart - 1]?.born === view[oldEnd]?.born)
        writers.add(view[oldEnd]?.born ?? BASE);
      for (const earlier of writers) if (earlier !== BASE) this.needs.push({ later: patch, earlier });
    }
    this.record(
      view,
      edits.map((edit) => [edit, patch]),
      lines,
    );
  }

  /** Makes each edit, from `view` to `lines`, a part of the patch that it is paired with. */
  record(view: readonly Thread[], edits: readonly (readonly [Edit, number])[], lines: readonly string[]): void {
    const [after, before] = [new Map<Thread | undefined, Thread[]>(), new Map<Thread | undefined, Thread[]>()];
    for (const [{ oldStart, oldEnd, newStart, newEnd }, patch] of edits) {
      for (const thread of view.slice(oldStart, oldEnd)) thread.died = patch;
      const added = lines.slice(newStart, newEnd).map((text) => ({ text, born: patch }));
      // Among lines that are not in view, the new ones keep to the side of their own patch.
      const [side, anchor] =
        oldStart < oldEnd || view[oldEnd - 1]?.born === patch ? [after, view[oldEnd - 1]] : [before, view[oldEnd]];
      side.set(anchor, [...(side.get(anchor) ?? []), ...added]);
    }
    const threads: Thread[] = [];
    for (const thread of [...this.threads, undefined]) {
      for (const added of before.get(thread) ?? []) threads.push(added);
      if (thread) threads.push(thread);
      for (const added of after.get(thread) ?? []) threads.push(added);
    }
    this.threads = threads;
  }

  /** Gives the threads that lie between two of `view`'s: before the one at `from`, up to the one at `to`. */
  spanner(view: readonly Thread[]): (from: number, to: number) => Thread[] {
    const positions = new Map(this.threads.map((thread, index) => [thread, index]));
    return (from, to) =>
      this.threads.slice(from > 0 ? positions.get(view[from - 1]!)! + 1 : 0, view[to] && positions.get(view[to]));
  }
}

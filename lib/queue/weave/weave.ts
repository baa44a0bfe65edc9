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

/** The threads form a ring, so that a patch adds its own without moving the others. */
class Link implements Thread {
  died?: number;
  previous: Link = this;
  next: Link = this;

  constructor(
    readonly text: string,
    readonly born: number,
  ) {}
}

/** How far beyond its hunk an edit may slide, to where a diff of the whole file would put it. */
const MARGIN_LINES = 32;
/** A call takes only so many arguments. */
const MOST_SPREAD = 10_000;

export const isVisible = ({ born, died }: Thread, has: Choice): boolean =>
  (born === BASE || has(born)) && (died === undefined || !has(died));

export class Weave {
  readonly needs: Need[] = [];
  /** Stands between the last thread and the first. */
  private readonly end = new Link('', BASE);
  /** The file under all of the patches that have extended it. */
  private top: Thread[];

  constructor(lines: readonly string[]) {
    this.top = this.insert(this.end, lines, BASE);
  }

  get threads(): Thread[] {
    const threads: Thread[] = [];
    for (let link = this.end.next; link !== this.end; link = link.next) threads.push(link);
    return threads;
  }

  visible(has: Choice): Thread[] {
    return this.threads.filter((thread) => isVisible(thread, has));
  }

  /** Adds the next patch, or one hunk of it, which leaves these lines in place of `count` at `index`. Default: of all. */
  extend(patch: number, lines: readonly string[], index: number = 0, count: number = this.top.length): void {
    const from = Math.max(index - MARGIN_LINES, 0);
    const old = this.top.slice(from, index + count + MARGIN_LINES).map(({ text }) => text);
    const next = old.slice(0, index - from).concat(lines, old.slice(index - from + count));
    const view = this.top;
    const edits = diffLines(old, next).map((edit) => ({
      ...edit,
      oldStart: from + edit.oldStart,
      oldEnd: from + edit.oldEnd,
    }));
    for (const { oldStart, oldEnd } of edits) {
      const writers = new Set(view.slice(oldStart, oldEnd).map(({ born }) => born));
      // Lines in the midst of another patch's mean nothing without them.
      if (oldStart === oldEnd && view[oldStart - 1]?.born === view[oldEnd]?.born)
        writers.add(view[oldEnd]?.born ?? BASE);
      for (const earlier of writers)
        if (earlier !== BASE && earlier !== patch) this.needs.push({ later: patch, earlier });
    }
    const added = this.record(
      view,
      edits.map((edit) => [edit, patch]),
      next,
    );
    const window = edits
      .flatMap(({ oldStart }, at) => view.slice(edits[at - 1]?.oldEnd ?? from, oldStart).concat(added[at]!))
      .concat(view.slice(edits.at(-1)?.oldEnd ?? from, from + old.length));
    if (window.length <= MOST_SPREAD) view.splice(from, old.length, ...window);
    else this.top = view.slice(0, from).concat(window, view.slice(from + old.length));
  }

  /** Makes each edit, from `view` to `lines`, a part of the patch that it is paired with. Gives the threads that each adds. */
  record(view: readonly Thread[], edits: readonly (readonly [Edit, number])[], lines: readonly string[]): Thread[][] {
    const links = view as readonly Link[];
    return edits.map(([{ oldStart, oldEnd, newStart, newEnd }, patch]) => {
      for (const thread of view.slice(oldStart, oldEnd)) thread.died = patch;
      // Among lines that are not in view, the new ones keep to the side of their own patch.
      const follows = oldStart < oldEnd || view[oldEnd - 1]?.born === patch;
      const previous = follows ? links[oldEnd - 1]! : (links[oldEnd] ?? this.end).previous;
      return this.insert(previous, lines.slice(newStart, newEnd), patch);
    });
  }

  /** Gives the threads that lie between two of `view`'s: before the one at `from`, up to the one at `to`. */
  spanner(view: readonly Thread[]): (from: number, to: number) => Thread[] {
    const links = view as readonly Link[];
    return (from, to) => {
      const [span, last]: [Thread[], Link] = [[], links[to] ?? this.end];
      for (let link = (links[from - 1] ?? this.end).next; link !== last; link = link.next) span.push(link);
      return span;
    };
  }

  private insert(previous: Link, lines: readonly string[], born: number): Thread[] {
    return lines.map((text) => {
      const link = new Link(text, born);
      link.previous = previous;
      link.next = previous.next;
      previous.next = link.next.previous = link;
      return (previous = link);
    });
  }
}

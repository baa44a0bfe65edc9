// One file on its way through a stack, under all of its names, and what it would be under another choice of patches.
import { lastWhile } from '../../collections/sorted.js';
import { splicesBetween } from '../../diff/apply/image.js';
import type { Edit } from '../../diff/line-diff.js';
import { isOpaque, toLines } from '../../diff/model.js';
import { blobIdOf, type FileState, type Mode, MODES, PiecedFile } from '../../files/file-state.js';
import { Reading } from './reading.js';
import { BASE, type Choice, type Need, Weave } from './weave.js';

/** The file after a patch. It keeps its last path while it is absent. */
export interface Stop {
  patch: number;
  path: string;
  state: FileState | undefined;
}

/** What a patch does to the file apart from its lines. */
export interface Mark {
  patch: number;
  path?: string;
  exists?: boolean;
  mode?: Mode;
}

export class Lineage {
  /** The first is the base's. */
  readonly stops: Stop[];
  private readonly amendments: Mark[] = [];
  private woven: Weave | undefined;
  private reading: Reading | undefined;
  private knownMarks: Mark[] | undefined;
  /** A binary file or a symlink counts as one line, which is its blob id. */
  private isOneLine = false;
  private readonly blobs = new Map<string, FileState>();
  private leftOut: number | undefined;

  constructor(path: string, state: FileState | undefined) {
    this.stops = [{ patch: BASE, path, state }];
  }

  /** Those that change it, in the stack or by an amendment. */
  get patches(): number[] {
    return [...new Set([...this.stops.slice(1), ...this.amendments].map(({ patch }) => patch))];
  }

  stopAt(level: number): Stop {
    return lastWhile(this.stops, ({ patch }) => patch < level);
  }

  /** Of the patches that do something apart from lines, which are few. It is asked once all of the stops are there. */
  get marks(): Mark[] {
    return (this.knownMarks ??= [...this.marksOfStops(), ...this.amendments].filter(
      ({ path, exists, mode }) => (path ?? exists ?? mode) !== undefined,
    ));
  }

  /** @param edited What the file is about to be amended to, which may decide whether it has lines. */
  weave(edited?: FileState): Weave {
    if (this.woven) return this.woven;
    this.isOneLine = [edited, ...this.stops.map(({ state }) => state)].some(isOpaque);
    const weave = new Weave(this.linesOf(this.stops[0]!.state));
    for (const [previous, { patch, state }] of this.stops.slice(1).entries()) {
      const splices = this.isOneLine ? undefined : splicesBetween(this.stops[previous]!.state, state);
      if (!splices) weave.extend(patch, this.linesOf(state));
      for (const { index, count, added } of splices ?? []) weave.extend(patch, toLines(added()), index, count);
    }
    return (this.woven = weave);
  }

  linesOf(state: FileState | undefined): string[] {
    if (!state || !this.isOneLine) return state ? toLines(state.content) : [];
    this.blobs.set(blobIdOf(state), state);
    return [blobIdOf(state)];
  }

  /** What a line of its weave stands for, as latin1 text. */
  textOf(line: string): string {
    return this.blobs.get(line)?.content.toString('latin1') ?? line;
  }

  /** Makes each edit, from the file at `level` to `edited`, a part of the patch that it is paired with. */
  amend(level: number, edited: FileState | undefined, parts: readonly { edit?: Edit; mark: Mark }[]): void {
    const weave = this.weave(edited);
    const edits = parts.flatMap(({ edit, mark }) => (edit ? [[edit, mark.patch] as const] : []));
    weave.record(
      weave.visible((patch) => patch < level),
      edits,
      this.linesOf(edited),
    );
    this.amendments.push(...parts.map(({ mark }) => mark));
    this.reading = this.knownMarks = undefined;
  }

  /** From now on the patch does not touch this file. */
  leaveOut(patch: number): void {
    this.leftOut = patch;
  }

  under(choice: Choice): Omit<Stop, 'patch'> {
    const has: Choice = (patch) => patch === BASE || (patch !== this.leftOut && choice(patch));
    if (!this.amendments.some(({ patch }) => has(patch))) {
      const last = this.stops.findLastIndex(({ patch }) => has(patch));
      if (this.stops.every(({ patch }, index) => index > last || has(patch))) return this.stops[last]!;
    }

    const marks = this.marks.filter(({ patch }) => has(patch));
    const last = <Key extends keyof Mark>(key: Key): Mark[Key] | undefined =>
      marks.findLast((mark) => mark[key] !== undefined)?.[key];
    if (!last('exists')) return { path: last('path')!, state: undefined };
    return { path: last('path')!, state: this.stateUnder(has, last('mode') ?? MODES.file) };
  }

  /** Which of its patches cannot do without which. */
  get needs(): Need[] {
    const marks = this.marksOfStops().slice(1);
    const setters: Partial<Record<keyof Mark, Mark>> = {};
    const ofMarks = marks.flatMap((mark, index) => {
      const renewed = (['path', 'mode'] as const).filter((key) => mark[key] !== undefined);
      const keys = ['exists', ...renewed] as const;
      const needed = mark.exists === false ? marks.slice(0, index) : keys.flatMap((key) => setters[key] ?? []);
      for (const key of keys) if (mark[key] !== undefined) setters[key] = mark;
      return needed.map(({ patch }) => ({ later: mark.patch, earlier: patch }));
    });
    return marks.length > 1 ? [...ofMarks, ...this.weave().needs] : [];
  }

  private marksOfStops(): Mark[] {
    return this.stops.map(({ patch, path, state }, index): Mark => {
      const previous = this.stops[index - 1];
      return {
        patch,
        path: path === previous?.path ? undefined : path,
        exists: previous && !state === !previous.state ? undefined : state !== undefined,
        mode: state?.mode === previous?.state?.mode ? undefined : state?.mode,
      };
    });
  }

  private stateUnder(has: Choice, mode: Mode): FileState {
    const weave = this.weave();
    if (this.isOneLine) {
      const id = weave.visible(has).at(-1)?.text;
      return { mode, content: id === undefined ? Buffer.alloc(0) : this.blobs.get(id)!.content };
    }
    const pieces = (this.reading ??= new Reading(weave.threads)).under(has);
    return new PiecedFile(mode, () => pieces);
  }
}

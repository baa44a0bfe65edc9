// One file on its way through a stack, under all of its names, and what it would be under another choice of patches.
import type { Edit } from '../../diff/line-diff.js';
import { fromLines, isOpaque, toLines } from '../../diff/model.js';
import { type FileState, type Mode, MODES } from '../../files/file-state.js';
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
  /** A binary file or a symlink counts as one line. */
  private isOneLine = false;
  private leftOut: number | undefined;

  constructor(path: string, state: FileState | undefined) {
    this.stops = [{ patch: BASE, path, state }];
  }

  /** Those that change it, in the stack or by an amendment. */
  get patches(): number[] {
    return [...new Set([...this.stops.slice(1), ...this.amendments].map(({ patch }) => patch))];
  }

  stopAt(level: number): Stop {
    return this.stops.findLast(({ patch }) => patch < level)!;
  }

  get marks(): Mark[] {
    const ofStops = this.stops.map(({ patch, path, state }, index): Mark => {
      const previous = this.stops[index - 1];
      return {
        patch,
        path: path === previous?.path ? undefined : path,
        exists: previous && !state === !previous.state ? undefined : state !== undefined,
        mode: state?.mode === previous?.state?.mode ? undefined : state?.mode,
      };
    });
    return [...ofStops, ...this.amendments];
  }

  /** @param edited What the file is about to be amended to, which may decide whether it has lines. */
  weave(edited?: FileState): Weave {
    if (this.woven) return this.woven;
    this.isOneLine = [edited, ...this.stops.map(({ state }) => state)].some(isOpaque);
    this.woven = new Weave(this.linesOf(this.stops[0]!.state));
    for (const { patch, state } of this.stops.slice(1)) this.woven.extend(patch, this.linesOf(state));
    return this.woven;
  }

  linesOf(state: FileState | undefined): string[] {
    return !state ? [] : this.isOneLine ? [state.content.toString('latin1')] : toLines(state.content);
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
  }

  /** From now on the patch does not touch this file. */
  leaveOut(patch: number): void {
    this.leftOut = patch;
  }

  under(choice: Choice): Omit<Stop, 'patch'> {
    const has: Choice = (patch) => patch === BASE || (patch !== this.leftOut && choice(patch));
    const chosen = this.stops.filter(({ patch }) => has(patch));
    const isAsStacked = chosen.at(-1) === this.stops[chosen.length - 1];
    if (isAsStacked && !this.amendments.some(({ patch }) => has(patch))) return chosen.at(-1)!;

    const marks = this.marks.filter(({ patch }) => has(patch));
    const last = <Key extends keyof Mark>(key: Key): Mark[Key] | undefined =>
      marks.findLast((mark) => mark[key] !== undefined)?.[key];
    if (!last('exists')) return { path: last('path')!, state: undefined };
    const texts = this.weave()
      .visible(has)
      .map(({ text }) => text);
    // A line that once was the last may lack its newline.
    const lines = this.isOneLine
      ? texts.slice(-1)
      : texts.map((text, index) => (index === texts.length - 1 || text.endsWith('\n') ? text : `${text}\n`));
    return { path: last('path')!, state: { mode: last('mode') ?? MODES.file, content: fromLines(lines) } };
  }

  /** Which of its patches cannot do without which. */
  get needs(): Need[] {
    const marks = this.marks.slice(1, this.stops.length);
    const ofMarks = marks.flatMap((mark, index) => {
      const earlier = marks.slice(0, index);
      const lastOf = (key: keyof Mark): Mark[] => earlier.filter((each) => each[key] !== undefined).slice(-1);
      const renewed = (['path', 'mode'] as const).filter((key) => mark[key] !== undefined);
      const needed = mark.exists === false ? earlier : [...lastOf('exists'), ...renewed.flatMap(lastOf)];
      return needed.map(({ patch }) => ({ later: mark.patch, earlier: patch }));
    });
    return marks.length > 1 ? [...ofMarks, ...this.weave().needs] : [];
  }
}

// A changed file, as the rules see it. Each part is worked out when a rule first asks for it.
import type { Program } from 'acorn';
import { type LintFile, UserError } from 'mach-forge';
import { addedLines, statedLines } from '../../diff/added-lines.js';
import type { Hunk } from '../../diff/model.js';
import { type FileState, MODES, sizeOf } from '../../files/file-state.js';
import { isScript, parseAnyhow } from '../../syntax/javascript.js';
import { textOf } from '../../transaction/text-draft.js';

export interface Versions {
  path: string;
  before: FileState | undefined;
  after: FileState | undefined;
  /** Those that lead from one to the other, if they are at hand. */
  hunks?: readonly Hunk[] | undefined;
}

const LARGEST_FILE = 16 << 20;

export const isTooLarge = (state: FileState | undefined): boolean =>
  state !== undefined && sizeOf(state) > LARGEST_FILE;

/** A file in a legacy code page is read as well as it can be. */
function leniently(state: FileState, name: string): string {
  try {
    return textOf(state, name);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return state.content.toString('latin1').replaceAll('\r\n', '\n');
  }
}

export class ChangedFile implements LintFile {
  readonly path: string;
  readonly isNew: boolean;
  private readonly known: { text?: string; lines?: string[]; added?: Set<number>; tree?: Program } = {};

  private constructor(private readonly versions: Versions) {
    this.path = versions.path;
    this.isNew = versions.before === undefined;
  }

  /** Nothing for one that is deleted, a symlink, or huge. */
  static of(versions: Versions): ChangedFile | undefined {
    const { after } = versions;
    return after && after.mode !== MODES.symlink && !isTooLarge(after) ? new ChangedFile(versions) : undefined;
  }

  get text(): string {
    return (this.known.text ??= leniently(this.versions.after!, this.path));
  }

  get lines(): readonly string[] {
    return (this.known.lines ??= this.text.split('\n'));
  }

  get addedLines(): ReadonlySet<number> {
    const { before, hunks } = this.versions;
    return (this.known.added ??=
      (hunks && statedLines(hunks, this.lines)) ?? addedLines(before && leniently(before, this.path), this.text));
  }

  get syntaxTree(): Program | undefined {
    return isScript(this.path) ? (this.known.tree ??= parseAnyhow(this.text)) : undefined;
  }
}

// Changes to one tree, laid over the disk and not yet written. Several steps may edit one file.
import { decodeText, UserError } from 'mach-forge';
import { cachedReader, type DiskTree } from '../files/disk-tree.js';
import { type FileState, isSame } from '../files/file-state.js';
import { refuseSymlink, withText } from './edit-text.js';
import { type Change, nameOf, treesOf } from './plan.js';

/** With LF line ends, whatever the file has. */
export const textOf = ({ content }: FileState, name: string): string =>
  decodeText(content, name).replaceAll('\r\n', '\n');

export class TextDraft {
  readonly disk: DiskTree;
  readonly onDisk: (file: string) => FileState | undefined;
  private readonly written = new Map<string, FileState | undefined>();

  /**
   * @param root A directory of the project, as a plan names it.
   * @param note Among the notes on the engine, the one that the draft is about.
   */
  constructor(
    project: string,
    private readonly root: string,
    note: string = 'none',
  ) {
    this.disk = treesOf(project)({ root, path: note });
    this.onDisk = cachedReader(this.disk);
  }

  /** From the project's root, for messages. */
  label(file: string): string {
    return nameOf({ root: this.root, path: file });
  }

  read(file: string): FileState | undefined {
    return this.written.has(file) ? this.written.get(file) : this.onDisk(file);
  }

  write(file: string, state: FileState | undefined): void {
    this.written.set(file, state);
  }

  text(file: string): string | undefined {
    const state = this.read(file);
    refuseSymlink(state, this.label(file));
    return state && textOf(state, this.label(file));
  }

  /** It keeps the file's encoding, mark and line ends. Tells whether that changes anything. */
  setText(file: string, text: string): boolean {
    if (text === this.text(file)) return false;
    this.write(file, withText(this.read(file), text, file));
    return true;
  }

  /** For a file that must exist. */
  edit(file: string, change: (text: string, label: string) => string, exitCode?: number): boolean {
    const text = this.text(file);
    if (text === undefined) throw new UserError(`There is no ${this.label(file)}.`, { exitCode });
    return this.setText(file, change(text, this.label(file)));
  }

  get changes(): Change[] {
    return [...this.written]
      .map(([file, after]) => ({ root: this.root, path: file, before: this.onDisk(file), after }))
      .filter(({ before, after }) => !isSame(before, after));
  }
}

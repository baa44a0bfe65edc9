// A patch stack as a value: the state of each touched file after each patch, computed in memory from the base.
import { type FileState, MODES } from '../common/file-state.js';
import { ancestorsOf } from '../common/tree-paths.js';
import { applyPatch, type Outcome, type Tree } from '../diff/apply.js';
import { type FilePatch, PatchError, pathsOf } from '../diff/model.js';
import type { Checkout } from '../project/checkout.js';
import type { Base } from '../project/engine.js';
import { blaming, type Patch } from './queue.js';

export class Stack implements Tree {
  /** The state of every file that the patches so far have changed. */
  readonly top: Outcome = new Map();

  constructor(
    private readonly base: Base,
    private readonly checkout: Checkout,
  ) {}

  read(path: string): FileState | undefined {
    return this.top.has(path) ? this.top.get(path) : this.base.files.get(path);
  }

  /** Applies the next patch, and gives what it changed. One that fails changes nothing. */
  push(patch: Patch): Outcome {
    return blaming(patch, () => {
      const outcome = applyPatch(patch.files, this);
      for (const file of patch.files) this.checkPlace(file, outcome);
      for (const [path, state] of outcome) this.top.set(path, state);
      return outcome;
    });
  }

  /** A patch that was made from the files of a CRLF checkout, and not by git, expects their line ends. */
  around(file: FilePatch, content: Buffer, apply: (content: Buffer) => Buffer): Buffer {
    const path = file.oldPath;
    const expectsCrlf = file.hunks.some(({ lines }) => lines.some((line) => line[0] !== '+' && line.endsWith('\r\n')));
    if (path === undefined || !expectsCrlf || content.includes('\r\n')) return apply(content);
    return this.checkout.contentInGit(path, apply(this.checkout.contentOnDisk(path, content)));
  }

  private checkPlace(file: FilePatch, outcome: Outcome): void {
    const after = (path: string): FileState | undefined => (outcome.has(path) ? outcome.get(path) : this.read(path));
    const { line, newPath } = file;
    if (newPath === undefined || !after(newPath)) return;
    const submodule = pathsOf(file)
      .flatMap((path) => [...ancestorsOf(path), path])
      .find((path) => this.base.submodules.has(path));
    if (submodule !== undefined)
      throw new PatchError(line, `${newPath} is in the submodule ${submodule}, which a patch cannot change.`);
    const blocker = ancestorsOf(newPath).find(after);
    if (blocker !== undefined) {
      throw new PatchError(
        line,
        `${newPath} lies beyond ${blocker}, which is ${after(blocker)!.mode === MODES.symlink ? 'a symlink' : 'a file'}.`,
      );
    }
  }
}

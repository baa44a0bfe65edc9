// A patch stack as a value: the state of each touched file after each patch, computed in memory from the base.
import { type FileState, MODES } from '../common/file-state.js';
import { ancestorsOf } from '../common/tree-paths.js';
import { applyPatch, type Outcome, overlay, type Tree } from '../diff/apply.js';
import { type FilePatch, PatchError, pathsOf } from '../diff/model.js';
import { type Checkout, readCheckout } from '../project/checkout.js';
import { type Base, type Engine, readBase } from '../project/engine.js';
import { blaming, type Patch } from './queue.js';

/** One state of a file, and the rules by which it would have been written. */
export interface Version {
  state: FileState | undefined;
  checkout: Checkout;
}

const ATTRIBUTES = '.gitattributes';

const isAttributesFile = (path: string): boolean => `/${path}`.endsWith(`/${ATTRIBUTES}`);

function attributeFilesOver(paths: readonly string[]): string[] {
  return [...new Set([ATTRIBUTES, ...paths.flatMap(ancestorsOf).map((directory) => `${directory}/${ATTRIBUTES}`)])];
}

function checkoutUnder(engine: Engine, paths: readonly string[], read: Tree['read']): Promise<Checkout> {
  const files = attributeFilesOver(paths).flatMap((path) => {
    const state = read(path);
    return state && state.mode !== MODES.symlink ? [[path, state.content] as const] : [];
  });
  return readCheckout(engine, paths, new Map(files));
}

export class Stack implements Tree {
  private readonly versions = new Map<string, Version[]>();

  private constructor(
    private readonly engine: Engine,
    private readonly paths: readonly string[],
    readonly base: Base,
    private checkout: Checkout,
  ) {
    for (const path of paths) this.versions.set(path, [{ state: base.files.get(path), checkout }]);
  }

  /** An empty stack on the engine's HEAD, for patches that touch only `paths`. */
  static async open(engine: Engine, paths: readonly string[]): Promise<Stack> {
    if (!paths.some(isAttributesFile)) {
      return new Stack(engine, paths, ...(await Promise.all([readBase(engine, paths), readCheckout(engine, paths)])));
    }
    // The attributes on disk depend on which patches are applied, and the stack's value must not.
    const base = await readBase(engine, [...paths, ...attributeFilesOver(paths)]);
    return new Stack(engine, paths, base, await checkoutUnder(engine, paths, (path) => base.files.get(path)));
  }

  /** The base's version, then one for each patch so far that changed the file. */
  versionsOf(path: string): readonly Version[] {
    return this.versions.get(path)!;
  }

  read(path: string): FileState | undefined {
    return this.versions.has(path) ? this.versionsOf(path).at(-1)!.state : this.base.files.get(path);
  }

  /** Applies the next patch, and gives the paths it changed. One that fails changes nothing. */
  async push(patch: Patch): Promise<string[]> {
    const outcome = blaming(patch, () => {
      for (const file of patch.files) this.refuseSubmodules(file);
      const result = applyPatch(patch.files, this);
      for (const file of patch.files) this.checkPlace(file, result);
      return result;
    });
    for (const [path, state] of outcome) this.versions.get(path)!.push({ state, checkout: this.checkout });
    const changed = [...outcome.keys()];
    if (changed.some(isAttributesFile))
      this.checkout = await checkoutUnder(this.engine, this.paths, (path) => this.read(path));
    return changed;
  }

  /** A patch that was made from the files of a CRLF checkout, and not by git, expects their line ends. */
  around(file: FilePatch, content: Buffer, apply: (content: Buffer) => Buffer): Buffer {
    const path = file.oldPath;
    const expectsCrlf = file.hunks.some(({ lines }) => lines.some((line) => line[0] !== '+' && line.endsWith('\r\n')));
    if (path === undefined || !expectsCrlf || content.includes('\r\n')) return apply(content);
    return this.checkout.contentInGit(path, apply(this.checkout.contentOnDisk(path, content)));
  }

  private refuseSubmodules(file: FilePatch): void {
    const submodule = pathsOf(file)
      .flatMap((path) => [...ancestorsOf(path), path])
      .find((path) => this.base.submodules.has(path));
    if (submodule !== undefined)
      throw new PatchError(file.line, `${submodule} is a submodule, which a patch cannot change.`);
  }

  private checkPlace(file: FilePatch, outcome: Outcome): void {
    const after = overlay(outcome, this);
    const { line, newPath } = file;
    if (newPath === undefined || !after(newPath)) return;
    const blocker = ancestorsOf(newPath).find(after);
    if (blocker !== undefined) {
      throw new PatchError(
        line,
        `${newPath} lies beyond ${blocker}, which is ${after(blocker)!.mode === MODES.symlink ? 'a symlink' : 'a file'}.`,
      );
    }
  }
}

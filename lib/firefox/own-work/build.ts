// The whole files that a build puts in the engine: the branding's, and the mozconfig.
import path from 'node:path';
import { DiskTree } from '../../files/disk-tree.js';
import { blobIdOf, type FileState, hasSameContent } from '../../files/file-state.js';
import { isWithin } from '../../files/tree-paths.js';
import { ENGINE } from '../../project/engine/engine.js';
import { textOf } from '../../transaction/text-draft.js';
import type { FirefoxConfig } from '../config.js';
import { type Brand, BRANDING_MODEL, brandingOf, withBrand } from '../prepare/brand-lines.js';
import { isMozconfigOf, MOZCONFIG } from '../prepare/mozconfig.js';
import { type Prepared, readPrepared } from '../prepare/record.js';
import { unlessFaulty } from './faults.js';

export class BuildWork {
  #prepared: Prepared | undefined;

  constructor(
    private readonly root: string,
    private readonly config: FirefoxConfig,
  ) {}

  get prepared(): Prepared {
    return (this.#prepared ??= readPrepared(this.root));
  }

  /** The config's, and the one last written. */
  get brands(): Brand[] {
    return [this.config, this.prepared.brand ?? this.config];
  }

  /** Whether the file holds nothing but a build's work. */
  hasMade(file: string, state: FileState): boolean {
    return this.prepared.files[file] === blobIdOf(state) || unlessFaulty(() => this.wouldMake(file, state)) === true;
  }

  /** For an engine that was prepared with no record. */
  private wouldMake(file: string, state: FileState): boolean {
    const { root, config } = this;
    if (file === MOZCONFIG) return isMozconfigOf(root, config, textOf(state, file));
    const directory = brandingOf(config);
    // The model cannot vouch for itself.
    if (!isWithin(file, directory) || directory === BRANDING_MODEL) return false;
    const name = file.slice(directory.length + 1);
    const model = new DiskTree(path.join(root, ENGINE)).read(`${BRANDING_MODEL}/${name}`);
    if (!model) return false;
    return (
      hasSameContent(model, state) ||
      this.brands.some((brand) => withBrand(name, textOf(model, file), brand) === textOf(state, file))
    );
  }
}

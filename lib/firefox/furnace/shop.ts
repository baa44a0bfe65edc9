// The project and its engine, as one Furnace command sees and changes them.
import fs from 'node:fs';
import { type CommandContext, didYouMean, UserError } from 'mach-forge';
import { FIREFORGE_DIRECTORY } from '../../project/engine/downloaded-bases.js';
import { ENGINE, openEngine } from '../../project/engine/engine.js';
import { readBase } from '../../project/engine/pristine-files.js';
import { type Change, type Plan, TOP } from '../../transaction/plan.js';
import { STATE_DIRECTORY } from '../../transaction/state-directory.js';
import { TextDraft, textOf } from '../../transaction/text-draft.js';
import { type FirefoxConfig, readFirefoxConfig } from '../config.js';
import {
  type Component,
  componentsOf,
  emptyFurnace,
  type Furnace,
  FURNACE_FILE,
  furnaceError,
  readFurnace,
  writeJson,
} from './config.js';
import { isSource } from './places.js';
import { type FurnaceState, isFireForges, readFurnaceState, STATE_FILE, stateKeyOf } from './state.js';

export class Shop {
  readonly config: FirefoxConfig;
  readonly furnace: Furnace;
  readonly hasFurnace: boolean;
  readonly project: TextDraft;
  readonly engine: TextDraft;
  /** Of each file as it was last applied. */
  readonly checksums: Map<string, string>;
  readonly lastApply: string | undefined;
  /** The files that the plan overwrites or removes, with content that is nowhere else. */
  readonly edited: string[] = [];
  /** Has the plan's history kept as if there were such files. */
  keepsForGood = false;
  /** Join the plan. */
  readonly otherChanges: Change[] = [];
  hasApplied = false;
  private readonly state: TextDraft;
  private readonly formerChecksums: string;

  constructor(readonly context: CommandContext) {
    const { root, log } = context;
    const [config, furnace] = [readFirefoxConfig(root), readFurnace(root)];
    this.config = config;
    this.furnace = furnace ?? emptyFurnace();
    this.hasFurnace = furnace !== undefined;
    this.project = new TextDraft(root, TOP);
    this.engine = new TextDraft(root, ENGINE);
    this.state = new TextDraft(root, isFireForges(root) ? FIREFORGE_DIRECTORY : STATE_DIRECTORY, STATE_FILE);
    let state: FurnaceState | undefined;
    try {
      state = readFurnaceState(root);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      log.warn('state_unreadable', { reason: error.message }, 'warning: passed over: {reason}');
      this.state.write(`${STATE_FILE}.corrupt`, this.state.read(STATE_FILE));
      this.state.write(STATE_FILE, undefined);
    }
    this.lastApply = state?.lastApply;
    this.checksums = new Map(Object.entries(state?.appliedChecksums ?? {}));
    this.formerChecksums = JSON.stringify([...this.checksums]);
  }

  get components(): Component[] {
    return componentsOf(this.furnace);
  }

  requireFurnace(): this {
    return this.hasFurnace
      ? this
      : furnaceError(`There is no ${FURNACE_FILE}.`, 'Start with `forge furnace create` or `forge furnace override`.');
  }

  /** One, or with no tag all. A stock tag stands for none. */
  select(tag: string | undefined): Component[] {
    const chosen = this.components.filter((each) => tag === undefined || each.tag === tag);
    if (tag === undefined || chosen.length > 0 || this.furnace.stock.includes(tag)) return chosen;
    furnaceError(
      `There is no component ${tag} in ${FURNACE_FILE}.`,
      didYouMean(
        tag,
        this.components.map((each) => each.tag),
      ),
    );
  }

  /** The text of its scripts, styles and strings, by their names. Subdirectories do not count. */
  sourcesIn(tree: TextDraft, directory: string): Map<string, string> {
    const names = tree.disk.isDirectory(directory) ? fs.readdirSync(tree.disk.fileAt(directory)).sort() : [];
    const sources = names.filter(isSource).map((name) => [name, tree.text(`${directory}/${name}`)] as const);
    return new Map(sources.flatMap(([name, text]) => (text === undefined ? [] : [[name, text]])));
  }

  sourcesOf({ workspace }: Component): Map<string, string> {
    return this.sourcesIn(this.project, workspace);
  }

  /** The names that its last apply had. */
  appliedOf(component: Component): string[] {
    const start = stateKeyOf(component, '');
    return [...this.checksums.keys()].flatMap((key) =>
      key.startsWith(start) && !/[\\/]/.test(key.slice(start.length)) ? key.slice(start.length) : [],
    );
  }

  /** The text of files of the engine, as upstream has them. */
  async pristine(files: readonly string[], commit?: string): Promise<Map<string, string>> {
    const base = files.length > 0 ? await readBase(openEngine(this.context), files, { commit }) : undefined;
    return new Map(
      files.flatMap((file) => (base!.files.has(file) ? [[file, textOf(base!.files.get(file)!, file)]] : [])),
    );
  }

  saveFurnace(): void {
    writeJson(this.project, FURNACE_FILE, this.furnace);
  }

  plan(command: string): Plan {
    const isNews = JSON.stringify([...this.checksums]) !== this.formerChecksums;
    const lastApply = this.hasApplied && (isNews || !this.lastApply) ? new Date().toISOString() : this.lastApply;
    if (isNews || lastApply !== this.lastApply)
      writeJson(this.state, STATE_FILE, {
        version: 1,
        lastApply,
        appliedChecksums: Object.fromEntries(this.checksums),
      });
    return {
      command,
      changes: [this.project, this.engine, this.state].flatMap(({ changes }) => changes).concat(this.otherChanges),
      overwritesEdits: this.keepsForGood || this.edited.length > 0,
    };
  }
}

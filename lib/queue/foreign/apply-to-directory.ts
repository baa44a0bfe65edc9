// Plans applying patches to a plain directory, with no project and no git. They are always applied to the files as
// those were without them, which the record or else the files themselves tell, and the plan is the difference from the disk.
import { UserError } from 'mach-forge';
import { once } from '../../collections/once.js';
import type { Outcome } from '../../diff/apply/patch.js';
import { pathsReadBy } from '../../diff/model.js';
import { linesAddedBy, type ListedTree } from '../../diff/spitfire/apply.js';
import { cachedReader, DiskTree } from '../../files/disk-tree.js';
import { type FileState, isSame } from '../../files/file-state.js';
import { isInAny, isWithin } from '../../files/tree-paths.js';
import { Exit } from '../../process/exit-codes.js';
import { type Plan, TOP } from '../../transaction/plan.js';
import { STATE_DIRECTORY } from '../../transaction/state-directory.js';
import { outcomeOf, type Patch } from '../store/patch-file.js';
import {
  type History,
  indexOfSource,
  type Standing,
  standingOf,
  withLayerAt,
  withNewLayer,
} from './in-place/history.js';
import { areAlike, isSpent, readingOf } from './in-place/readings.js';
import type { FolderRecord } from './in-place/record.js';
import { afterSteps, type Group, groupsOf } from './in-place/steps.js';
import { applyLeniently } from './leniently.js';

export interface Wanted {
  /** What the record calls these patches. */
  source: string;
  patches: readonly Patch[];
  /** Files that are laid over the tree first. */
  overlay: Outcome;
  /** Folders that the patches were not made for. A change that is found there may be upstream's own. */
  otherReleases: readonly string[];
}

interface Known extends Standing {
  /** What the source was applied to, by the record. */
  recorded?: { base: FileState | undefined };
}

class Planner {
  readonly warnings: string[] = [];
  readonly disk: DiskTree;
  readonly onDisk: (path: string) => FileState | undefined;
  private readonly files = new Map<string, Known>();
  /** The bases that were read from the files themselves. */
  private readonly deduced: Outcome = new Map();

  constructor(
    folder: string,
    private readonly wanted: Wanted,
    private readonly record: FolderRecord,
  ) {
    this.disk = new DiskTree(folder);
    this.onDisk = cachedReader(this.disk);
  }

  private known(path: string): Known {
    return once(this.files, path, () => {
      const history = this.record.historyOf(path);
      const index = indexOfSource(history, this.wanted.source);
      const standing = standingOf(history, this.onDisk(path));
      return index > 0 ? { ...standing, recorded: { base: history[index - 1]!.state } } : { history: standing.history };
    });
  }

  private layerAt(path: string): number {
    return indexOfSource(this.known(path).history, this.wanted.source);
  }

  baseOf(path: string): FileState | undefined {
    if (this.deduced.has(path)) return this.deduced.get(path);
    return this.layerAt(path) > 0 ? this.known(path).history[this.layerAt(path) - 1]!.state : this.onDisk(path);
  }

  private refusal(path: string, problem: string, remedy: string): UserError {
    const hint = `${remedy} Or save what you need of the file, reinstall it, and run this again.`;
    return new UserError(`${path} ${problem}. Nothing was changed.`, { hint, exitCode: Exit.patch });
  }

  private edited(path: string): UserError {
    const remedy = `Take the edit back, or put it into the patch. If this is a new release of the file, remove ${this.record.directory}.`;
    return this.refusal(path, 'has been edited since it was patched, in lines that the patches change', remedy);
  }

  private warnOfDoubt(path: string): void {
    this.warnings.push(`${path} has changed where it was patched, so nothing was taken off it.`);
  }

  /** Finds the base of a group. False if the files have all of it, and are to be left out. */
  settle({ paths, steps }: Group): boolean {
    const statesOf = (read: (path: string) => FileState | undefined): Outcome =>
      new Map(paths.map((path) => [path, read(path)]));
    const doubted = paths.find((path) => this.known(path).doubt);
    const isRecorded = paths.some((path) => this.known(path).recorded);
    const layered = paths.filter((path) => this.layerAt(path) > 0);
    const isReinstalled =
      isRecorded && paths.every((path) => isSame(this.known(path).recorded?.base, this.onDisk(path)));
    if (paths.some((path) => this.wanted.overlay.has(path))) return true;
    if (!doubted && (layered.length > 0 || isReinstalled)) {
      // What looks like an edit may be a new release that has the change, and that newer patches were made for.
      const isEdited = layered.some((path) => this.known(path).history.at(-1)!.source === undefined);
      const bases = statesOf((path) => this.baseOf(path));
      if (!isEdited || afterSteps(steps, bases)) return true;
    }

    const now = statesOf(this.onDisk);
    const reading = readingOf(steps, now, doubted !== undefined);
    if (!reading && !isRecorded && isSpent(steps, now)) return false;
    if (!reading && doubted) throw this.edited(doubted);
    // Applying it will say what is wrong.
    if (!reading) return true;
    if (reading.warning) this.warnings.push(reading.warning);
    const isUpstreams = reading.had.size > 0 && !isRecorded && isInAny(paths[0]!, this.wanted.otherReleases);
    if (isUpstreams && areAlike(reading.result, now)) return false;
    for (const [path, base] of reading.base) {
      const { doubt, recorded } = this.known(path);
      if (doubt && !isSame(base, recorded!.base)) this.warnOfDoubt(path);
      if (this.layerAt(path) > 0) this.files.set(path, { history: [{ state: this.onDisk(path) }] });
      this.deduced.set(path, base);
    }
    return true;
  }

  /** @param result Absent if the patches have nothing to do with the file any more. */
  historyWith(path: string, result?: { state: FileState | undefined }): History {
    const { history, doubt, recorded } = this.known(path);
    if (doubt && !this.deduced.has(path) && !(result && isSame(result.state, this.onDisk(path)))) {
      if (doubt === 'part' || (result && !recorded!.base)) throw this.edited(path);
      this.warnOfDoubt(path);
    }
    const layer = result && { source: this.wanted.source, ...result };
    if (this.layerAt(path) < 0) return layer ? withNewLayer(history, this.baseOf(path), layer) : history;
    const carried = withLayerAt(history, this.layerAt(path), layer);
    if (!('blocker' in carried)) return carried;
    const { source } = carried.blocker;
    if (source === undefined) throw this.edited(path);
    const remedy = 'Take that off first: move it away, and run `patch apply` with its name.';
    throw this.refusal(path, `has been patched since by ${source}, in lines that these patches now change`, remedy);
  }
}

/** It also tells the record what to hold, once the plan is carried out. */
export function planApply(folder: string, wanted: Wanted, record: FolderRecord): { plan: Plan; warnings: string[] } {
  const planner = new Planner(folder, wanted, record);
  const { disk, onDisk, warnings } = planner;
  const kept = new Set(groupsOf(wanted.patches).flatMap((group) => (planner.settle(group) ? group.paths : [])));

  const written: Outcome = new Map(wanted.overlay);
  const tree: ListedTree = {
    read: (path) => (written.has(path) ? written.get(path) : planner.baseOf(path)),
    hasDirectory: (directory) =>
      disk.isDirectory(directory) || [...written].some(([path, state]) => state && isWithin(path, directory)),
    list: (directory) => [
      ...(disk.isDirectory(directory)
        ? disk.filesBelow(directory, { skips: (each) => each === STATE_DIRECTORY })
        : [directory]),
      ...[...written.keys(), ...record.paths].filter((path) => isWithin(path, directory)),
    ],
  };
  const neighbours = linesAddedBy(wanted.patches.flatMap(({ spitfire = [] }) => spitfire));
  for (const whole of wanted.patches) {
    const patch = { ...whole, files: whole.files.filter((file) => kept.has(pathsReadBy(file)[0]!)) };
    const result = applyLeniently(patch, (options) => outcomeOf(patch, tree, { ...options, neighbours }));
    for (const [path, state] of result.outcome) written.set(path, state);
    warnings.push(...result.warnings);
  }

  // The source of a copy is recorded too, as a later source of patches may change it.
  const histories = new Map<string, History>();
  for (const path of new Set([...written.keys(), ...kept, ...record.paths])) {
    const result = written.has(path) || kept.has(path) ? { state: tree.read(path) } : undefined;
    histories.set(path, planner.historyWith(path, result));
  }
  const after = (path: string): FileState | undefined =>
    histories.has(path) ? histories.get(path)!.at(-1)!.state : onDisk(path);
  record.update(histories, after);
  const changes = [...histories.keys()]
    .map((path) => ({ root: TOP, path, before: onDisk(path), after: after(path) }))
    .filter(({ before, after }) => !isSame(before, after));
  return { plan: { command: 'patch apply', changes }, warnings };
}

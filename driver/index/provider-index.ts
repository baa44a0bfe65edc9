// The index of one project's providers, kept current: each run compares stamps and indexes anew what has changed.
import fs from 'node:fs';
import path from 'node:path';
import { loadEntry } from '../../base/entries.js';
import { messageOf, UserError } from '../../base/errors.js';
import type { CommandInfo, Summary } from '../../core/declarations/descriptions.js';
import type { ProviderModule } from '../../core/declarations/module.js';
import type { Origin, Provider } from '../../core/routing/registry.js';
import { nativeHost } from '../compile/native-host.js';
import type { Failure, FoundFile } from '../discovery.js';
import {
  type Brief,
  digestOf,
  type IndexEntry,
  type IndexPlace,
  readEntries,
  readOverview,
  writeIndex,
} from './index-file.js';
import { checksumOfFile, currentStamp, type Stamps } from './stamps.js';

function cannotLoad(file: string, error: unknown): UserError {
  return new UserError(`${file} cannot be loaded: ${messageOf(error)}`, { cause: error });
}

class IndexedProvider implements Provider {
  private loaded: ProviderModule | undefined;
  private described: readonly CommandInfo[] | undefined;

  constructor(
    readonly file: string,
    readonly origin: Origin,
    readonly summary: Summary,
    private readonly outputs: Stamps,
    private readonly index: ProviderIndex,
  ) {}

  commands(): readonly CommandInfo[] {
    return (this.described ??= this.describe());
  }

  async load(): Promise<ProviderModule> {
    try {
      return (this.loaded ??= await nativeHost().importProvider(this.index.moduleOf(this.file, this.outputs)));
    } catch (error) {
      throw cannotLoad(this.file, error);
    }
  }

  loadNow(): ProviderModule {
    try {
      return (this.loaded ??= nativeHost().requireProvider(this.index.moduleOf(this.file, this.outputs)));
    } catch (error) {
      throw cannotLoad(this.file, error);
    }
  }

  private describe(): readonly CommandInfo[] {
    const commands = this.index.entryOf(this.file).commands ?? [];
    if (commands.map(({ name }) => name).join() === this.summary.commands.join()) return commands;
    throw new UserError(`${this.file} changed while forge was reading it.`, { hint: 'Run the command again.' });
  }
}

export class ProviderIndex {
  readonly providers: Provider[] = [];
  readonly failures: Failure[] = [];
  private readonly files: readonly string[];
  private readonly indexFile: string;
  private readonly stamps = new Map<string, string>();
  private entries: Map<string, IndexEntry> | undefined;
  /** Holds the compiled files when the cache cannot. */
  private scratch: string | undefined;

  constructor(
    found: readonly FoundFile[],
    private readonly place: IndexPlace,
  ) {
    this.files = found.map(({ file }) => file);
    this.indexFile = path.join(place.directory, 'index');
    if (found.length === 0) return;
    const overview = readOverview(this.indexFile, place.buildId);
    const isCurrent = overview && overview.digest === digestOf([...this.files, ...overview.otherInputs], this.stampOf);
    const briefs: Brief[] = isCurrent ? overview.briefs : this.update(true);
    found.forEach(({ file, origin }, position) => {
      const { summary, outputs, failure } = briefs[position]!;
      if (summary) this.providers.push(new IndexedProvider(file, origin, summary, outputs, this));
      else this.failures.push({ file, reason: failure! });
    });
  }

  entryOf(file: string): IndexEntry {
    if (!this.entries) this.update(false);
    return this.entries!.get(file)!;
  }

  /** The compiled file to load. Only now are a provider's compiled files checked, and made again if they are damaged. */
  moduleOf(file: string, outputs: Stamps): string {
    const directories = [this.modules, ...(this.scratch === undefined ? [] : [this.scratch])];
    const intact = directories.find((directory) =>
      outputs.every(([name, sum]) => checksumOfFile(path.join(directory, name)) === sum),
    );
    if (intact !== undefined) return path.join(intact, outputs[0]![0]);
    this.update(true, file);
    const entry = this.entryOf(file);
    if (entry.failure !== undefined) throw new Error(entry.failure);
    return path.join(this.scratch ?? this.modules, entry.outputs[0]![0]);
  }

  dispose(): void {
    if (this.scratch !== undefined) fs.rmSync(this.scratch, { recursive: true, force: true });
  }

  private get modules(): string {
    return path.join(this.place.directory, 'modules');
  }

  private readonly stampOf = (file: string): string => {
    if (!this.stamps.has(file)) this.stamps.set(file, currentStamp(file));
    return this.stamps.get(file)!;
  };

  /** Reads every entry, and indexes the providers whose entry is missing or stale, and `damaged`. */
  private update(mustWrite: boolean, damaged?: string): IndexEntry[] {
    const { buildId } = this.place;
    const known = this.entries ?? new Map(readEntries(this.indexFile, buildId).map((entry) => [entry.file, entry]));
    const previous = [...known.values()];
    const isCurrent = (entry: IndexEntry | undefined): boolean =>
      entry !== undefined &&
      entry.inputs.length > 0 &&
      entry.inputs.every(([file, stamp]) => this.stampOf(file) === stamp);
    const stale = this.files.filter((file) => file === damaged || (!this.entries && !isCurrent(known.get(file))));
    for (const entry of this.indexAnew(stale)) known.set(entry.file, entry);
    this.entries = known;

    const entries = this.files.map((file) => known.get(file)!);
    try {
      if (this.scratch === undefined && (mustWrite || stale.length > 0)) {
        writeIndex(this.indexFile, buildId, entries);
        loadEntry<typeof import('./refresh.js')>('refresh').removeUnused(this.modules, [...entries, ...previous]);
      }
    } catch {
      // The next run will be slow too, and no less right.
    }
    return entries;
  }

  private indexAnew(files: readonly string[]): IndexEntry[] {
    if (files.length === 0) return [];
    const { indexInChild, scratchDirectory } = loadEntry<typeof import('./refresh.js')>('refresh');
    const entries =
      (this.scratch === undefined ? indexInChild(files, this.modules, this.place) : undefined) ??
      indexInChild(files, (this.scratch ??= scratchDirectory()), this.place);
    if (entries) return entries;
    throw new UserError(`Commands cannot be compiled: neither ${this.modules} nor ${this.scratch} can be written.`, {
      hint: 'Free some space, or set XDG_CACHE_HOME to a directory that you can write to.',
    });
  }
}

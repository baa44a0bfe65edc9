// The index of one project's providers, kept current: each run compares stamps and indexes anew what has changed.
import fs from 'node:fs';
import path from 'node:path';
import { loadEntry } from '../../base/entries.js';
import type { Environment } from '../../base/environment.js';
import { messageOf, UserError } from '../../base/errors.js';
import type { ProviderModule } from '../../core/declarations/module.js';
import type { Provider } from '../../core/routing/registry.js';
import { nativeHost } from '../compile/native-host.js';
import type { Failure, FoundFile } from '../discovery.js';
import { type IndexEntry, readIndex, writeIndex } from './index-file.js';
import { checksumOfFile, currentStamp } from './stamps.js';

export interface IndexPlace {
  directory: string;
  buildId: string;
  /** What providers see while they are indexed. */
  cwd: string;
  env: Environment;
}

export class ProviderIndex {
  readonly providers: Provider[] = [];
  readonly failures: Failure[] = [];
  private readonly entries = new Map<string, IndexEntry>();
  private readonly indexFile: string;
  /** Holds the compiled files when the cache cannot. */
  private scratch: string | undefined;

  constructor(
    found: readonly FoundFile[],
    private readonly place: IndexPlace,
  ) {
    this.indexFile = path.join(place.directory, 'index');
    if (found.length === 0) return;
    const stored = new Map(readIndex(this.indexFile, place.buildId).map((entry) => [entry.file, entry]));
    const stamps = new Map<string, string>();
    const isUnchanged = ([file, stamp]: [string, string]): boolean => {
      if (!stamps.has(file)) stamps.set(file, currentStamp(file));
      return stamps.get(file) === stamp;
    };
    const stale: string[] = [];
    for (const { file } of found) {
      const entry = stored.get(file);
      if (entry?.inputs.every(isUnchanged)) this.entries.set(file, entry);
      else stale.push(file);
    }
    if (stale.length > 0) this.refresh(stale, [...stored.values()]);

    for (const { file, origin } of found) {
      const entry = this.entries.get(file)!;
      if (entry.failure === undefined) this.providers.push(this.providerFor(entry, origin));
      else this.failures.push({ file, reason: entry.failure });
    }
  }

  dispose(): void {
    if (this.scratch !== undefined) fs.rmSync(this.scratch, { recursive: true, force: true });
  }

  private refresh(files: readonly string[], previous: readonly IndexEntry[]): void {
    const { indexInChild, removeUnused, scratchDirectory } = loadEntry<typeof import('./refresh.js')>('refresh');
    const modules = path.join(this.place.directory, 'modules');
    let fresh = this.scratch === undefined ? indexInChild(files, modules, this.place) : undefined;
    fresh ??= indexInChild(files, (this.scratch ??= scratchDirectory()), this.place);
    if (!fresh) {
      throw new UserError(`Commands cannot be compiled: neither ${modules} nor ${this.scratch} can be written.`, {
        hint: 'Free some space, or set XDG_CACHE_HOME to a directory that you can write to.',
      });
    }
    for (const entry of fresh) this.entries.set(entry.file, entry);
    if (this.scratch !== undefined) return;

    // A failure without inputs may come of the environment, so every run tries it again.
    const lasting = [...this.entries.values()].filter(({ inputs }) => inputs.length > 0);
    try {
      writeIndex(this.indexFile, this.place.buildId, lasting);
      removeUnused(modules, [...lasting, ...previous]);
    } catch {
      // The next run will be slow too, and no less right.
    }
  }

  /** Only the compiled files of a provider that runs are checked, and made again if they are damaged. */
  private moduleOf(file: string): string {
    const isIntact = this.entries.get(file)!.outputs.every(([output, sum]) => checksumOfFile(output) === sum);
    if (!isIntact) this.refresh([file], [...this.entries.values()]);
    const entry = this.entries.get(file)!;
    if (entry.failure !== undefined) throw new Error(entry.failure);
    return entry.outputs[0]![0];
  }

  private providerFor(entry: IndexEntry & { failure?: undefined }, origin: Provider['origin']): Provider {
    const { file, summary } = entry;
    let loaded: ProviderModule | undefined;
    const fail = (error: unknown): never => {
      throw new UserError(`${file} cannot be loaded: ${messageOf(error)}`, { cause: error });
    };
    return {
      file,
      origin,
      summary,
      commands: () => entry.commands(),
      load: async () => {
        try {
          return (loaded ??= await nativeHost().importProvider(this.moduleOf(file)));
        } catch (error) {
          return fail(error);
        }
      },
      loadNow: () => {
        try {
          return (loaded ??= nativeHost().requireProvider(this.moduleOf(file)));
        } catch (error) {
          return fail(error);
        }
      },
    };
  }
}

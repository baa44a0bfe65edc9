// The histories of a folder's patched files. They are kept in the user's cache, as `record.json` beside a file for each
// content, and may be lost at any time: what cannot be read counts as absent, and what cannot be written is no error.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { type Environment, userDirectory } from 'mach-forge';
import * as v from 'valibot';
import { DiskTree } from '../../../files/disk-tree.js';
import { flush } from '../../../files/durably.js';
import { blobId, blobIdOf, type FileState, fingerprint, lstatIfPresent, type Mode } from '../../../files/file-state.js';
import { isInside } from '../../../files/machine-paths.js';
import { rename } from '../../../files/platform.js';
import { TREE_PATH } from '../../../transaction/journal.js';
import { type History, traceOf } from './history.js';
import { releaseHolding } from './installed.js';

const RECORD = 'record.json';
const MOST_SOURCES = 1000;
/** A directory with no record may be one that another forge is filling. */
const GRACE_MILLISECONDS = 24 * 3600 * 1000;

const FINGERPRINT = v.nullable(v.pipe(v.string(), v.regex(/^(100644|100755|120000) [\da-f]{40}$/)));
const ENTRY = v.object({
  path: TREE_PATH,
  /** The version of the installed package that the file belongs to. */
  release: v.optional(v.string()),
  history: v.pipe(v.array(v.object({ source: v.optional(v.string()), state: FINGERPRINT })), v.nonEmpty()),
});
const SCHEMA = v.object({
  version: v.literal(1),
  folder: v.string(),
  /** Also those that have no patches now, and may be gone. */
  sources: v.array(v.string()),
  files: v.array(ENTRY),
  /** What takes the place of `files` if the run that wrote this got as far as changing the folder. */
  pending: v.optional(v.array(ENTRY)),
});

type Stored = v.InferOutput<typeof SCHEMA>;
type Entry = v.InferOutput<typeof ENTRY>;
type Reader = (treePath: string) => FileState | undefined;

function readStored(directory: string): Stored | undefined {
  try {
    return v.parse(SCHEMA, JSON.parse(fs.readFileSync(path.join(directory, RECORD), 'utf8')));
  } catch {
    return undefined;
  }
}

/** As far as it exists. */
export const realPathOf = (file: string): string =>
  fs.existsSync(file) || file === path.dirname(file)
    ? fs.realpathSync(file)
    : path.join(realPathOf(path.dirname(file)), path.basename(file));

const idOf = (state: string): string => state.split(' ')[1]!;

function forgetFoldersThatAreGone(parent: string): void {
  for (const directory of fs.readdirSync(parent).map((name) => path.join(parent, name))) {
    const folder = readStored(directory)?.folder;
    const age = Date.now() - (lstatIfPresent(directory)?.mtimeMs ?? 0);
    if (folder === undefined ? age > GRACE_MILLISECONDS : !fs.existsSync(folder))
      fs.rmSync(directory, { recursive: true, force: true });
  }
}

export class FolderRecord {
  readonly directory: string;
  private stored: Stored | undefined;
  private readonly found = new Map<string, Entry>();
  private readonly changed = new Map<string, Entry>();
  /** By their ids. Those that are not `sound` are still to be written. */
  private readonly contents = new Map<string, FileState>();
  private readonly sound = new Set<string>();

  /** @param folder A real path. */
  constructor(
    private readonly folder: string,
    private readonly source: string,
    env: Environment,
  ) {
    const name = createHash('sha256').update(folder).digest('hex').slice(0, 32);
    this.directory = path.join(userDirectory('cache', 'forge', env), 'patched', name);
    this.stored = readStored(this.directory);
    if (this.stored) this.sift(this.stored);
  }

  get knowsSource(): boolean {
    return this.stored?.sources.includes(this.source) === true;
  }

  /** Those that the source has a layer in. */
  get paths(): string[] {
    const entries = [...this.found.values()];
    return entries
      .filter(({ history }) => history.some(({ source }) => source === this.source))
      .map(({ path }) => path);
  }

  historyOf(treePath: string): History {
    return this.open(this.found.get(treePath));
  }

  /** @param read The folder as it will be. */
  update(histories: ReadonlyMap<string, History>, read: Reader): void {
    const releaseOf = releaseHolding(this.folder, read);
    for (const [treePath, layers] of histories) {
      for (const { state } of layers) if (state) this.contents.set(blobIdOf(state), state);
      const history = layers.map(({ source, state }) => ({ source, state: fingerprint(state) }));
      this.changed.set(treePath, { path: treePath, release: releaseOf(treePath), history });
    }
  }

  /**
   * Gives the reason, if it cannot.
   *
   * @param when Before the folder changes, both versions are stored, so that either outcome of `kill -9` is known.
   */
  save(when: 'before' | 'after'): string | undefined {
    const known = this.stored?.sources ?? [];
    const sources = this.knowsSource ? known : [...known, this.source].slice(-MOST_SOURCES);
    const patched = [...new Map([...this.found, ...this.changed]).values()].filter(({ history }) =>
      history.some(({ source }) => source !== undefined),
    );
    const versions =
      when === 'before' ? { files: [...this.found.values()], pending: [...this.changed.values()] } : { files: patched };
    const stored: Stored = { version: 1, folder: this.folder, sources, ...versions };
    const named = [...stored.files, ...(stored.pending ?? [])].flatMap(({ history }) => history);
    const ids = new Set(named.flatMap(({ state }) => (state ? idOf(state) : [])));
    const unwritten = [...ids].filter((id) => this.contents.has(id) && !this.sound.has(id));
    if (unwritten.length === 0 && JSON.stringify(stored) === JSON.stringify(this.stored)) return undefined;
    try {
      if (isInside(realPathOf(this.directory), this.folder)) return 'it would lie in the patched folder';
      this.write(stored, ids, unwritten);
      return undefined;
    } catch (error) {
      if (!(error as NodeJS.ErrnoException).syscall) throw error;
      return (error as Error).message;
    }
  }

  private write(stored: Stored, ids: ReadonlySet<string>, unwritten: readonly string[]): void {
    const at = (name: string): string => path.join(this.directory, name);
    const isNew = fs.mkdirSync(this.directory, { recursive: true, mode: 0o700 }) !== undefined;
    // A content is checked against its name when it is read, so one that is cut short does no harm.
    for (const id of unwritten) {
      fs.writeFileSync(at(id), this.contents.get(id)!.content);
      this.sound.add(id);
    }
    const temporary = at(`${process.pid}.tmp`);
    fs.writeFileSync(temporary, JSON.stringify(stored));
    flush(temporary);
    rename(temporary, at(RECORD));
    this.stored = stored;
    for (const name of fs.readdirSync(this.directory))
      if (name !== RECORD && !ids.has(name)) fs.rmSync(at(name), { force: true });
    if (isNew) forgetFoldersThatAreGone(path.dirname(this.directory));
  }

  private open(entry: Entry | undefined): History {
    try {
      return (entry?.history ?? []).map(({ source, state }) => {
        if (!state) return { source, state: undefined };
        const id = idOf(state);
        const content = this.contents.get(id)?.content ?? fs.readFileSync(path.join(this.directory, id));
        if (blobId(content) !== id) throw new Error('damaged');
        const opened = { mode: state.split(' ')[0] as Mode, content };
        this.contents.set(id, opened);
        this.sound.add(id);
        return { source, state: opened };
      });
    } catch {
      return [];
    }
  }

  /** Leaves out what was never carried out, and the files that have gone or are another release's. */
  private sift({ files, pending = [] }: Stored): void {
    const disk = new DiskTree(this.folder);
    for (const entry of files) this.found.set(entry.path, entry);
    for (const entry of pending) {
      const [former, planned] = [this.historyOf(entry.path), this.open(entry)];
      const [before, after] = [(former.at(-1) ?? planned[0])?.state, planned.at(-1)?.state];
      if (planned.length > 0 && traceOf(before, after, disk.read(entry.path)) === 'all')
        this.found.set(entry.path, entry);
    }
    const releaseOf = releaseHolding(this.folder, (treePath) => disk.read(treePath));
    const saved = lstatIfPresent(path.join(this.directory, RECORD))?.mtimeMs ?? 0;
    for (const entry of this.found.values()) {
      const [written, release] = [lstatIfPresent(disk.fileAt(entry.path))?.ctimeMs, releaseOf(entry.path)];
      const isGone = written === undefined && entry.history.every(({ state }) => state !== null);
      // A new release may have the very change that a patch made, which must not be taken off with the patch.
      if (isGone || (release !== entry.release && (written ?? Infinity) > saved)) this.found.delete(entry.path);
      else this.found.set(entry.path, { ...entry, release });
    }
  }
}

// What forge last wrote in the engine. By it, forge's own work is told from the user's edits.
// applied.json has each file's fingerprint, and names the patches that gave those files. Their bytes are beside it, as
// patches/<blob id>, so that the files' content can be had again after the real patches have changed.
import fs from 'node:fs';
import path from 'node:path';
import * as v from 'valibot';
import { DiskTree } from '../../files/disk-tree.js';
import { blobId, blobIdOf, type FileState, hasSameContent, plainFile, referTo } from '../../files/file-state.js';
import { statOf } from '../../files/stamps.js';
import { joinPaths } from '../../files/tree-paths.js';
import { readJson } from '../../files/user-files.js';
import { TREE_PATH } from '../../transaction/journal.js';
import { type Change, remakeable } from '../../transaction/plan.js';
import { formatVersion, noteFile, STATE_DIRECTORY } from '../../transaction/state-directory.js';
import { likelyLayoutOf } from '../store/layout.js';
import { MANNER, type Manner, mannerOf } from '../store/manner.js';
import { type Patch, toPatch } from '../store/patch-file.js';

const VERSION = 1;
const [RECORD, STORE] = ['applied.json', 'patches'];
/** Where the first release has the patches: a line of JSON, and then their bytes. */
const SNAPSHOT = 'applied.patches';

const FILES = v.array(v.tuple([TREE_PATH, v.nullable(v.string())]));
const ENTRY = { name: v.string(), ...MANNER.entries };

const SOURCES = v.array(v.object({ ...ENTRY, id: v.pipe(v.string(), v.hexadecimal('is not the id of a blob')) }));

const SCHEMA = v.object({
  version: formatVersion(VERSION),
  base: v.string(),
  /** The version that the config named when forge first wrote on that base. */
  upstream: v.optional(v.string()),
  patches: v.array(v.string()),
  /** Each path in the engine that differs from the base, with its fingerprint; null for a deleted file. */
  files: FILES,
  sources: v.optional(SOURCES),
  /** The patches that gave those of the files which the sources do not. */
  earlier: v.optional(SOURCES),
  /** The files are exactly what all of the sources give. */
  isExact: v.optional(v.boolean()),
  /** The files that still hold the work of a patch that forge has deleted, each with what the queue then made of it. */
  leftOver: v.optional(FILES),
  /** The patch whose conflicts are in the engine, on top of the files. */
  resolving: v.optional(v.string()),
  /** If `sync` has brought them in: the files that hold that patch, as it wrote them. */
  overlaid: v.optional(FILES),
  /** The blob id of that patch, as long as the engine has all of it. */
  resolvingId: v.optional(v.string()),
  /** git has stashed an older state of the patches. */
  awaitsStash: v.optional(v.boolean()),
});

const SNAPSHOT_HEADER = v.object({
  version: v.literal(VERSION),
  patches: v.array(v.object({ ...ENTRY, size: v.number() })),
});

export type AppliedRecord = Omit<v.InferOutput<typeof SCHEMA>, 'version'>;
export type Pending = Pick<AppliedRecord, 'resolving' | 'overlaid' | 'resolvingId'>;
export type PatchSource = Manner & Pick<Patch, 'name' | 'bytes'>;

const isBlank = ({ files, patches, resolving }: AppliedRecord): boolean =>
  files.length === 0 && patches.length === 0 && !resolving;

function readStored(root: string): AppliedRecord | undefined {
  const hint = "Upgrade forge, or delete the file: forge then looks in git's history for what the engine holds.";
  return readJson(noteFile(root, RECORD), SCHEMA, { hint });
}

/** Nothing if forge has written no patch there, or does not know. */
export function readRecord(root: string): AppliedRecord | undefined {
  const record = readStored(root);
  return record && !isBlank(record) ? record : undefined;
}

/** Also if all that it says is that forge has left the engine pristine. */
export const hasRecord = (root: string): boolean => recordTime(root) !== undefined;

export const recordTime = (root: string): number | undefined => statOf(noteFile(root, RECORD))?.mtimeMs;

export const recordedPaths = (record: AppliedRecord | undefined): string[] => record?.files.map(([each]) => each) ?? [];

const listOf = (patches: readonly PatchSource[]): NonNullable<AppliedRecord['sources']> =>
  patches.map((patch) => ({ name: patch.name, ...mannerOf(patch), id: blobId(patch.bytes) }));

export const isExactlyOf = ({ isExact, sources }: AppliedRecord, patches: readonly PatchSource[]): boolean =>
  isExact === true && JSON.stringify(sources) === JSON.stringify(listOf(patches));

/** Nothing when they cannot be read. All that is drawn from them is checked against the record. */
export function readSources(root: string, { sources }: Pick<AppliedRecord, 'sources'>): Patch[] | undefined {
  try {
    const store = noteFile(root, STORE);
    if (sources) return sources.map(({ id, ...entry }) => toPatch(entry, fs.readFileSync(`${store}/${id}`)));
    const bytes = fs.readFileSync(noteFile(root, SNAPSHOT));
    let end = bytes.indexOf('\n') + 1;
    const { patches } = v.parse(SNAPSHOT_HEADER, JSON.parse(bytes.toString('utf8', 0, end)));
    return patches.map(({ size, ...entry }) => toPatch(entry, bytes.subarray(end, (end += size))));
  } catch {
    return undefined;
  }
}

/** Those that explain the files which have not been brought up to date since. */
export const readEarlier = (root: string, record: AppliedRecord | undefined): Patch[] | undefined =>
  record && readSources(root, { sources: record.earlier ?? record.sources });

/** Gives the file that a stored patch was copied from. */
function fileFinder(root: string): (id: string) => string {
  const { sources = [], earlier = [] } = readStored(root) ?? {};
  const names = new Map([...earlier, ...sources].map(({ id, name }) => [id, name]));
  const { home } = likelyLayoutOf(root);
  return (id) => joinPaths(home, names.get(id) ?? id);
}

/** The patches that the engine was given, and whose files no longer hold them. */
export function strandedSources(root: string): { file: string; copy: string; id: string }[] {
  const store = noteFile(root, STORE);
  if (!fs.existsSync(store)) return [];
  const [layout, { sources = [], earlier = [] } = {}] = [likelyLayoutOf(root), readStored(root)];
  const patches = new DiskTree(path.join(root, layout.home));
  const names = layout.home ? patches.filesBelow('') : [...sources, ...earlier].map(({ name }) => name);
  const present = new Set(names.flatMap((name) => patches.refer(name) ?? []).map(blobIdOf));
  const fileOf = fileFinder(root);
  const ids = fs.readdirSync(store).filter((id) => !present.has(id));
  return ids.map((id) => ({ file: fileOf(id), copy: path.join(store, id), id }));
}

/** The change that gives a file of forge's own this content, or removes it. */
export function stateChanges(root: string, name: string, content: string | FileState | undefined): Change[] {
  const before = referTo(noteFile(root, name));
  const after = typeof content === 'string' ? plainFile(content) : content;
  // The mode does not count: some file systems show every file as executable.
  const isSame = before && after ? hasSameContent(before, after) : before === after;
  return isSame ? [] : [{ root: STATE_DIRECTORY, path: name, before, after }];
}

/** Only the patches that differ come and go. One that goes may be the last copy of it. */
function storeChanges(root: string, sources: readonly PatchSource[]): Change[] {
  const store = noteFile(root, STORE);
  const present = new Set(fs.existsSync(store) ? fs.readdirSync(store) : []);
  const wanted = new Map(sources.map(({ bytes }) => [blobId(bytes), bytes]));
  const arriving = [...wanted].flatMap(([id, bytes]) =>
    present.has(id)
      ? []
      : { root: STATE_DIRECTORY, path: `${STORE}/${id}`, before: undefined, after: plainFile(bytes) },
  );
  const unwanted = [...present].filter((id) => !wanted.has(id));
  const fileOf = unwanted.length > 0 ? fileFinder(root) : String;
  const leaving = unwanted.flatMap((id) =>
    stateChanges(root, `${STORE}/${id}`, undefined).map((change) => ({ ...change, copyOf: fileOf(id) })),
  );
  return [...remakeable(arriving), ...leaving, ...stateChanges(root, SNAPSHOT, undefined)];
}

/**
 * The changes that bring the record up to date. With none, it says that the engine is pristine.
 *
 * @param sources The patches that gave the files, and any above them. Without them, the record's own stay.
 * @param earlier Those that gave the other files.
 */
export function recordChanges(
  root: string,
  record: AppliedRecord | undefined,
  sources?: readonly PatchSource[],
  earlier?: readonly PatchSource[],
): Change[] {
  const known = record && !isBlank(record) ? record : undefined;
  const whole = known
    ? { ...known, ...(sources && { sources: listOf(sources), earlier: earlier && listOf(earlier) }) }
    : { base: '', patches: [], files: [], sources: readStored(root)?.sources };
  return [
    ...stateChanges(root, RECORD, `${JSON.stringify({ version: VERSION, ...whole })}\n`),
    ...(known && sources ? storeChanges(root, [...sources, ...(earlier ?? [])]) : []),
  ];
}

/** For files that are pristine again. Without `paths`, all are. */
export function forgettingChanges(root: string, paths: readonly string[] | undefined): Change[] {
  if (!paths) return recordChanges(root, undefined);
  const [record, isForgotten] = [readRecord(root), new Set(paths)];
  if (!record) return [];
  const files = record.files.filter(([each]) => !isForgotten.has(each));
  // Such a file is no longer a part of the settlement, so `sync` must bring its part in again.
  const overlaid = record.overlaid?.filter(([each]) => !isForgotten.has(each));
  const isPartial = overlaid?.length !== record.overlaid?.length;
  if (files.length === record.files.length && !isPartial) return [];
  return recordChanges(root, {
    ...record,
    files,
    isExact: false,
    ...(isPartial && { overlaid, resolvingId: undefined }),
  });
}

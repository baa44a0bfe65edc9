// What forge last wrote in the engine. By it, forge's own work is told from the user's edits.
// .forge/applied.json has each file's fingerprint. .forge/applied.patches has the patches that gave those files, from
// which their content can be had again after the real ones have changed: a line of JSON, and then their bytes.
import fs from 'node:fs';
import path from 'node:path';
import * as v from 'valibot';
import {
  blobIdOf,
  type FileState,
  hasSameContent,
  MODES,
  PiecedFile,
  plainFile,
  referTo,
} from '../../files/file-state.js';
import { readJson } from '../../files/user-files.js';
import { TREE_PATH } from '../../transaction/journal.js';
import type { Change } from '../../transaction/plan.js';
import { formatVersion, STATE_DIRECTORY } from '../../transaction/state-directory.js';
import { type Patch, toPatch } from '../store/patch-file.js';

const VERSION = 1;
const RECORD = 'applied.json';
const SNAPSHOT = 'applied.patches';

const FILES = v.array(v.tuple([TREE_PATH, v.nullable(v.string())]));

const SCHEMA = v.object({
  version: formatVersion(VERSION),
  base: v.string(),
  patches: v.array(v.string()),
  /** Each path in the engine that differs from the base, with its fingerprint; null for a deleted file. */
  files: FILES,
  /** Of the patches, if the files are exactly what they give. */
  digest: v.optional(v.string()),
  /** The files that still hold the work of a patch that forge has deleted, each with what the queue then made of it. */
  leftOver: v.optional(FILES),
  /** The patch whose conflicts are in the engine, on top of the files. */
  resolving: v.optional(v.string()),
});

const SNAPSHOT_HEADER = v.object({
  version: v.literal(VERSION),
  patches: v.array(
    v.object({ name: v.string(), strip: v.optional(v.number()), reverse: v.optional(v.boolean()), size: v.number() }),
  ),
});

export type AppliedRecord = Omit<v.InferOutput<typeof SCHEMA>, 'version'>;
export type PatchSource = Pick<Patch, 'name' | 'strip' | 'reverse' | 'bytes'>;

export function readRecord(root: string): AppliedRecord | undefined {
  const hint =
    'Upgrade forge, or delete the file: forge then takes what it cannot trace to a patch for an edit of yours.';
  return readJson(path.join(root, STATE_DIRECTORY, RECORD), SCHEMA, { hint });
}

export const recordedPaths = (record: AppliedRecord | undefined): string[] => record?.files.map(([each]) => each) ?? [];

function snapshotOf(patches: readonly PatchSource[]): FileState {
  const entries = patches.map(({ name, strip, reverse, bytes }) => ({ name, strip, reverse, size: bytes.length }));
  const header = Buffer.from(`${JSON.stringify({ version: VERSION, patches: entries })}\n`);
  return new PiecedFile(MODES.file, () => [header, ...patches.map(({ bytes }) => bytes)]);
}

export const digestOf = (patches: readonly PatchSource[]): string => blobIdOf(snapshotOf(patches));

/** Nothing when it is absent or cannot be read. All that is drawn from it is checked against the record. */
export function readSnapshot(root: string): Patch[] | undefined {
  try {
    const bytes = fs.readFileSync(path.join(root, STATE_DIRECTORY, SNAPSHOT));
    let end = bytes.indexOf('\n') + 1;
    const { patches } = v.parse(SNAPSHOT_HEADER, JSON.parse(bytes.toString('utf8', 0, end)));
    return patches.map(({ size, ...entry }) => toPatch(entry, bytes.subarray(end, (end += size))));
  } catch {
    return undefined;
  }
}

/** The change that gives a file of forge's own this content, or removes it. */
export function stateChanges(root: string, name: string, content: string | FileState | undefined): Change[] {
  const before = referTo(path.join(root, STATE_DIRECTORY, name));
  const after = typeof content === 'string' ? plainFile(content) : content;
  // The mode does not count: some file systems show every file as executable.
  const isSame = before && after ? hasSameContent(before, after) : before === after;
  return isSame ? [] : [{ root: STATE_DIRECTORY, path: name, before, after }];
}

export interface Provenance {
  /** The patches that gave the files. Without them, the snapshot stays as it is. */
  sources?: readonly PatchSource[];
  /** The files are exactly what all of them give. */
  isExact?: boolean;
}

/** The changes that bring the record up to date. Of a pristine engine there is none. */
export function recordChanges(
  root: string,
  record: AppliedRecord | undefined,
  { sources, isExact }: Provenance = {},
): Change[] {
  if (!record || (record.files.length === 0 && record.patches.length === 0 && !record.resolving))
    return [RECORD, SNAPSHOT].flatMap((name) => stateChanges(root, name, undefined));
  const snapshot = sources && snapshotOf(sources);
  const digest = snapshot && isExact ? blobIdOf(snapshot) : undefined;
  return [
    ...stateChanges(root, RECORD, `${JSON.stringify({ version: VERSION, ...record, digest })}\n`),
    ...(snapshot ? stateChanges(root, SNAPSHOT, snapshot) : []),
  ];
}

/** For files that are pristine again. Without `paths`, all are. */
export function forgettingChanges(root: string, paths: readonly string[] | undefined): Change[] {
  const record = paths && readRecord(root);
  if (!record) return recordChanges(root, undefined);
  const isForgotten = new Set(paths);
  const files = record.files.filter(([each]) => !isForgotten.has(each));
  return files.length === record.files.length ? [] : recordChanges(root, { ...record, files });
}

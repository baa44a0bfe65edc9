// .forge/applied.json: what `import` last wrote. By it, forge's own earlier work is told from the user's edits.
import path from 'node:path';
import * as v from 'valibot';
import { isSame, plainFile, readState } from '../common/file-state.js';
import { formatVersion, STATE_DIRECTORY } from '../common/state-directory.js';
import { TREE_PATH } from '../common/transaction/journal.js';
import type { Change } from '../common/transaction/plan.js';
import { readJson } from '../common/user-files.js';
import { toJson } from '../common/wording.js';

const VERSION = 1;
const RECORD = 'applied.json';

const SCHEMA = v.object({
  version: formatVersion(VERSION),
  base: v.string(),
  patches: v.array(v.string()),
  /** Each path in the engine that differs from the base, with its fingerprint; null for a deleted file. */
  files: v.array(v.tuple([TREE_PATH, v.nullable(v.string())])),
});

export type AppliedRecord = Omit<v.InferOutput<typeof SCHEMA>, 'version'>;

export function readRecord(root: string): AppliedRecord | undefined {
  const hint =
    'Upgrade forge, or delete the file: forge then takes what it cannot trace to a patch for an edit of yours.';
  return readJson(path.join(root, STATE_DIRECTORY, RECORD), SCHEMA, { hint });
}

/** The change that brings the record up to date, if one is needed. */
export function recordChanges(root: string, record: AppliedRecord): Change[] {
  const before = readState(path.join(root, STATE_DIRECTORY, RECORD));
  const after = record.patches.length > 0 ? plainFile(toJson({ version: VERSION, ...record })) : undefined;
  // Some file systems show every file as executable.
  return isSame(before && plainFile(before.content), after)
    ? []
    : [{ root: STATE_DIRECTORY, path: RECORD, before, after }];
}

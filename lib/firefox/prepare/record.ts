// What a build last wrote in the engine. By it, that is still known once the config has changed.
import * as v from 'valibot';
import { readJson } from '../../files/user-files.js';
import { formatVersion, noteFile } from '../../transaction/state-directory.js';
import { unlessFaulty } from '../own-work/faults.js';

export const PREPARED_FILE = 'prepared.json';

const SCHEMA = v.object({
  version: formatVersion(1),
  brand: v.optional(v.object({ name: v.string(), vendor: v.string(), appId: v.string() })),
  /** The blob id of each file that held nothing but the build's work. */
  files: v.record(v.string(), v.string()),
});

export type Prepared = v.InferOutput<typeof SCHEMA>;

/** One that cannot be read is passed over, which at worst takes the build's work for an edit. */
export const readPrepared = (root: string): Prepared =>
  unlessFaulty(() => readJson(noteFile(root, PREPARED_FILE), SCHEMA)) ?? { version: 1, files: {} };

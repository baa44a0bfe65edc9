// A transaction's directory: `journal.json`, the files to put in place as `new/<n>`, and those they replace as `old/<n>`,
// where n is the change's index in the journal.
import fs from 'node:fs';
import path from 'node:path';
import * as v from 'valibot';
import { createFile, fingerprint } from '../file-state.js';
import { formatVersion } from '../state-directory.js';
import { pathFault } from '../tree-paths.js';
import { readJson } from '../user-files.js';
import type { Plan } from './plan.js';

const VERSION = 1;
const JOURNAL = 'journal.json';

export const TREE_PATH = v.pipe(
  v.string(),
  v.check((text) => pathFault(text) === undefined, 'is not a path inside the tree'),
);

const SCHEMA = v.object({
  version: formatVersion(VERSION),
  command: v.string(),
  time: v.string(),
  overwritesEdits: v.optional(v.boolean()),
  undoes: v.optional(v.number()),
  changes: v.array(
    v.object({ root: TREE_PATH, path: TREE_PATH, before: v.nullable(v.string()), after: v.nullable(v.string()) }),
  ),
});

/** A plan with fingerprints in place of contents. */
export type Journal = v.InferOutput<typeof SCHEMA>;

export function slot(directory: string, side: 'old' | 'new', index: number): string {
  return path.join(directory, side, String(index));
}

/** Writes all that takes space. The journal comes last: without it, the directory means that nothing was touched. */
export function stage({ changes, ...about }: Plan, directory: string): Journal {
  for (const side of ['old', 'new']) fs.mkdirSync(path.join(directory, side), { recursive: true });
  changes.forEach(({ after }, index) => after && createFile(slot(directory, 'new', index), after));
  const journal: Journal = {
    version: VERSION,
    time: new Date().toISOString(),
    ...about,
    changes: changes.map((change) => ({
      ...change,
      before: fingerprint(change.before),
      after: fingerprint(change.after),
    })),
  };
  const file = path.join(directory, JOURNAL);
  fs.writeFileSync(`${file}.tmp`, JSON.stringify(journal), { flush: true });
  fs.renameSync(`${file}.tmp`, file);
  return journal;
}

export function readJournal(directory: string): Journal | undefined {
  const hint = `Use the forge that wrote it. Otherwise move ${directory} away: the files that it replaced are in its old/.`;
  return readJson(path.join(directory, JOURNAL), SCHEMA, { hint });
}

/** The journal goes first, so that a half-removed directory is never taken for a whole one. */
export function discard(directory: string): void {
  fs.rmSync(path.join(directory, JOURNAL), { force: true });
  fs.rmSync(directory, { recursive: true, force: true });
}

// A transaction's directory: `journal.json`, the files to put in place as `new/<n>`, and those they replace as `old/<n>`,
// where n is the change's index in the journal.
import fs from 'node:fs';
import path from 'node:path';
import * as v from 'valibot';
import { flush } from '../files/durably.js';
import { createFile, fingerprint, MODES } from '../files/file-state.js';
import { rename } from '../files/platform.js';
import { timeOfWriting } from '../files/stamps.js';
import { pathFault } from '../files/tree-paths.js';
import { checkJson, readJson } from '../files/user-files.js';
import { type Plan, TOP } from './plan.js';

/** A journal that moves HEAD, stages files or moves nested repositories has a version of its own, since an older forge would miss that. */
const VERSIONS = { filesOnly: 1, withHead: 2, withStaging: 3, withNested: 4 } as const;
const JOURNAL = 'journal.json';
const CHANGES_KEY = ',"changes":';
const CHANGES_AT_ONCE = 1000;
const SUMMARY_BYTES = 4096;

export const TREE_PATH = v.pipe(
  v.string(),
  v.check((text) => pathFault(text) === undefined, 'is not a path inside the tree'),
);

export const ROOT_PATH = v.union([v.literal(TOP), TREE_PATH]);

export const COMMIT = v.pipe(v.string(), v.hexadecimal('is not the id of a commit'));
const HEAD = v.object({ commit: COMMIT, branch: v.optional(v.pipe(TREE_PATH, v.startsWith('refs/', 'is not a ref'))) });
const FINGERPRINT = v.nullable(v.string());
const ENTRY = v.nullable(v.pipe(v.string(), v.regex(/^\d{6} [\da-f]+$/, 'is not an entry of the index')));

const SCHEMA = v.object({
  version: v.picklist(Object.values(VERSIONS), 'is not 1, 2, 3 or 4, so another version of forge wrote this file'),
  command: v.string(),
  time: v.string(),
  overwritesEdits: v.optional(v.boolean()),
  isFinal: v.optional(v.boolean()),
  undoes: v.optional(v.number()),
  head: v.optional(v.object({ root: TREE_PATH, before: HEAD, after: HEAD })),
  nested: v.optional(
    v.array(
      v.object({
        folder: TREE_PATH,
        before: v.optional(HEAD),
        after: v.optional(HEAD),
        parked: v.optional(TREE_PATH),
      }),
    ),
  ),
  changes: v.array(
    v.object({
      root: ROOT_PATH,
      path: TREE_PATH,
      before: FINGERPRINT,
      after: FINGERPRINT,
      isRemakeable: v.optional(v.boolean()),
      copyOf: v.optional(v.string()),
    }),
  ),
  formerStaging: v.optional(
    v.object({
      root: ROOT_PATH,
      head: v.optional(COMMIT),
      paths: v.array(v.object({ path: TREE_PATH, entry: ENTRY })),
    }),
  ),
});

/** A plan with fingerprints in place of contents. */
export type Journal = v.InferOutput<typeof SCHEMA>;

export function slot(directory: string, side: 'old' | 'new', index: number): string {
  return [directory, side, index].join(path.sep);
}

/** In pieces, since that of an upgrade can take tens of megabytes. The long lists come last, for `readSummary`. */
function writeJournal(file: string, { changes, formerStaging, ...summary }: Journal): void {
  const descriptor = fs.openSync(file, 'w');
  try {
    fs.writeFileSync(descriptor, `${JSON.stringify(summary).slice(0, -1)}${CHANGES_KEY}[`);
    for (let start = 0; start < changes.length; start += CHANGES_AT_ONCE)
      fs.writeFileSync(
        descriptor,
        (start > 0 ? ',' : '') + JSON.stringify(changes.slice(start, start + CHANGES_AT_ONCE)).slice(1, -1),
      );
    fs.writeFileSync(descriptor, formerStaging ? `],"formerStaging":${JSON.stringify(formerStaging)}}` : ']}');
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Writes all that takes space. The journal comes last: without it, the directory means that nothing was touched. */
export function stage(
  { changes, staging, ...about }: Plan,
  directory: string,
  formerStaging?: Journal['formerStaging'],
): Journal {
  for (const side of ['old', 'new']) fs.mkdirSync(path.join(directory, side), { recursive: true });
  const journal: Journal = {
    version: VERSIONS[about.nested ? 'withNested' : staging ? 'withStaging' : about.head ? 'withHead' : 'filesOnly'],
    time: new Date().toISOString(),
    ...about,
    formerStaging,
    changes: changes.map((change) => ({
      ...change,
      before: fingerprint(change.before),
      after: fingerprint(change.after),
    })),
  };
  // One time for all, so that none looks older than another that it is made from.
  const time = timeOfWriting(path.join(directory, 'new'));
  changes.forEach(({ after }, index) => {
    if (!after) return;
    createFile(slot(directory, 'new', index), after);
    fs.lutimesSync(slot(directory, 'new', index), time, time);
  });
  changes.forEach(
    ({ after, isRemakeable }, index) =>
      after && after.mode !== MODES.symlink && !isRemakeable && flush(slot(directory, 'new', index)),
  );
  saveJournal(directory, journal);
  flush(path.dirname(directory));
  return journal;
}

export function saveJournal(directory: string, journal: Journal): void {
  const file = path.join(directory, JOURNAL);
  writeJournal(`${file}.tmp`, journal);
  rename(`${file}.tmp`, file);
  flush(directory);
}

export function readJournal(directory: string): Journal | undefined {
  const hint = `Use the forge that wrote it. Otherwise move ${directory} away: the files that it replaced are in its old/.`;
  return readJson(path.join(directory, JOURNAL), SCHEMA, { hint });
}

export type Summary = Omit<Journal, 'changes' | 'formerStaging'>;

/** Without reading the changes, where it can. */
export function readSummary(directory: string): Summary | undefined {
  const file = path.join(directory, JOURNAL);
  if (!fs.existsSync(file)) return undefined;
  const [start, descriptor] = [Buffer.alloc(SUMMARY_BYTES), fs.openSync(file, 'r')];
  fs.readSync(descriptor, start);
  fs.closeSync(descriptor);
  const result = checkJson(`${start.toString().split(CHANGES_KEY)[0]}${CHANGES_KEY}[]}`, SCHEMA);
  return result.fault ? readJournal(directory) : result.value;
}

/** The journal goes first, so that a half-removed directory is never taken for a whole one. */
export function discard(directory: string): void {
  fs.rmSync(path.join(directory, JOURNAL), { force: true });
  fs.rmSync(directory, { recursive: true, force: true });
}

import fs from 'node:fs';
import path from 'node:path';
import { parse as parseLeniently } from 'jsonc-parser';
import { UserError } from 'mach-forge';
import * as v from 'valibot';
import { checkJson, depthFault, readText } from '../../files/user-files.js';
import { editText, jsonLike } from '../../transaction/edit-text.js';
import type { Plan } from '../../transaction/plan.js';
import { inSet, numberOf } from './entries.js';
import { layoutOf } from './layout.js';
import { listsItsFiles, MANIFEST, ROW, type Row } from './manifest.js';
import { partsOfName } from './naming.js';
import { filesAffectedBy, isMarked, type Patch, type QueueEntry, readable } from './patch-file.js';
import { patchFileNames, patchFileOf, loadPatch, withoutNumber } from './read.js';
import { kindOfQueue, placeIn } from './write.js';

type Loose = Record<string, unknown>;

export interface Repair {
  plan: Plan;
  /** The file names of the old rows that no patch has taken. */
  dropped: string[];
  /** The old manifest was not JSON, so not all of it may have been read. */
  wasDamaged: boolean;
}

function rowFor(root: string, entry: QueueEntry, known: Loose, version: string, position: number): Row {
  const filename = entry.name;
  const { category = 'infra', slug: name } = partsOfName(filename);
  const loaded = loadPatch(root, entry);
  // Its row is mended when it is.
  const patch = isMarked(loaded) ? loaded : readable(loaded);
  const createdAt = fs.statSync(patchFileOf(root, entry)).mtime.toISOString();
  const [order, filesAffected] = [numberOf(filename) ?? position, filesAffectedBy(patch)];
  const guessed = {
    filename,
    order,
    category,
    name,
    description: '',
    createdAt,
    sourceEsrVersion: version,
    filesAffected,
  };
  const missing = Object.entries(guessed).filter(
    ([key]) => !v.is(ROW.entries[key as keyof typeof guessed], known[key]),
  );
  const row = {
    ...known,
    ...Object.fromEntries(missing),
    ...(known.filename !== filename && { filename, order }),
  } as Row;
  return listsItsFiles(row, patch.files) ? row : { ...row, filesAffected };
}

/** Each file's old row: the one with its name, or else a spare one whose name differs only by its number. */
function matchRows(
  names: readonly string[],
  rows: readonly Loose[],
): { matched: Map<string, Loose>; spare: Set<Loose> } {
  const [matched, spare] = [new Map<string, Loose>(), new Set(rows)];
  for (const keyOf of [String, withoutNumber]) {
    for (const name of names.filter((each) => !matched.has(each))) {
      const row = [...spare].find(({ filename }) => keyOf(String(filename)) === keyOf(name));
      if (row && spare.delete(row)) matched.set(name, row);
    }
  }
  return { matched, spare };
}

/**
 * One row for each patch file. What the old manifest knew is kept, unknown keys too, or else what a former one knew. The
 * rest comes from the files.
 *
 * @param settled Stands for a manifest with git's markers.
 */
export function planManifestRepair(
  root: string,
  version: string,
  former: readonly Patch[][],
  settled?: string,
): Repair {
  const layout = layoutOf(root);
  const file = path.join(root, layout.home, MANIFEST);
  const text = fs.existsSync(file) ? (settled ?? readText(file)) : undefined;
  const wasDamaged = text !== undefined && checkJson(text, v.unknown()).fault !== undefined;
  const nothing = { plan: { command: 'doctor', changes: [] }, dropped: [], wasDamaged };
  // A manifest would take the order away from the series, or from the tool whose folder it is.
  if (text === undefined && (layout.specs ?? kindOfQueue(root, layout) === 'series')) return nothing;

  const old: Loose = text === undefined || depthFault(text) ? {} : { ...(parseLeniently(text) as Loose) };
  if (typeof old.version === 'number' && old.version > 1) {
    throw new UserError(`${file} has version ${old.version}, which this forge does not know.`, {
      hint: 'Upgrade forge.',
    });
  }
  const names = patchFileNames(root);
  const { matched, spare } = matchRows(
    names,
    Array.isArray(old.patches) ? old.patches.map((row) => Object(row) as Loose) : [],
  );
  const committed = new Map(
    former.toReversed().flatMap((queue) => queue.flatMap(({ name, row }) => (row ? [[name, row]] : []))),
  );
  const patches = names.map((name, index) =>
    rowFor(
      root,
      inSet(
        layout,
        Math.max(
          layout.sets.findIndex(({ list }) => list === MANIFEST),
          0,
        ),
        { name },
      ),
      matched.get(name) ?? committed.get(name) ?? {},
      version,
      index + 1,
    ),
  );
  const changes = editText(root, placeIn(layout, MANIFEST), (was) =>
    jsonLike(settled ?? was, { ...old, version: 1, patches }),
  );
  const dropped = [...spare].map(({ filename }) => String(filename));
  return {
    plan: { command: 'doctor', changes, overwritesEdits: wasDamaged || dropped.length > 0 },
    dropped,
    wasDamaged,
  };
}

import fs from 'node:fs';
import path from 'node:path';
import { parse as parseLeniently } from 'jsonc-parser';
import { UserError } from 'mach-forge';
import * as v from 'valibot';
import { MODES, plainFile, readState } from '../common/file-state.js';
import type { Plan } from '../common/transaction/plan.js';
import { readText } from '../common/user-files.js';
import { toJson } from '../common/wording.js';
import { filesAffectedBy, listsItsFiles, MANIFEST, PATCHES, ROW, type Row } from './manifest.js';
import { loadPatch, numberOf, patchFileNames } from './queue.js';
import { readSeries } from './series.js';

type Loose = Record<string, unknown>;

export interface Repair {
  plan: Plan;
  /** The file names of the old rows that no patch has taken. */
  dropped: string[];
  /** The old manifest was not JSON, so not all of it may have been read. */
  wasDamaged: boolean;
}

const FILE_NAME = /^(?:\d+-)?(?:(branding|ui|privacy|security|infra)-)?(.*)\.patch$/s;

const withoutNumber = (name: unknown): string => String(name).replace(/^\d+/, '');

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

function rowFor(root: string, filename: string, known: Loose, version: string, position: number): Row {
  const [, category = 'infra', name = filename] = FILE_NAME.exec(filename) ?? [];
  const { files } = loadPatch(root, { name: filename });
  const createdAt = fs.statSync(path.join(root, PATCHES, filename)).mtime.toISOString();
  const [order, filesAffected] = [numberOf(filename) ?? position, filesAffectedBy(files)];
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
  return listsItsFiles(row, files) ? row : { ...row, filesAffected };
}

/** Each file's old row: the one with its name, or else a spare one whose name differs only by its number. */
function matchRows(
  names: readonly string[],
  rows: readonly Loose[],
): { matched: Map<string, Loose>; spare: Set<Loose> } {
  const [matched, spare] = [new Map<string, Loose>(), new Set(rows)];
  for (const keyOf of [String, withoutNumber]) {
    for (const name of names.filter((each) => !matched.has(each))) {
      const row = [...spare].find(({ filename }) => keyOf(filename) === keyOf(name));
      if (row && spare.delete(row)) matched.set(name, row);
    }
  }
  return { matched, spare };
}

/** One row for each patch file. What the old manifest knew is kept, unknown keys too; the rest comes from the files. */
export function planManifestRepair(root: string, version: string): Repair {
  const file = path.join(root, PATCHES, MANIFEST);
  const [before, text] = [readState(file), readText(file)];
  const wasDamaged = text !== undefined && !isJson(text);
  const nothing = { plan: { command: 'doctor', changes: [] }, dropped: [], wasDamaged };
  // A manifest would take the order away from the series.
  if (!before && readSeries(path.dirname(file))) return nothing;

  const old: Loose = { ...(parseLeniently(text ?? '') as Loose) };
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
  const patches = names.map((name, index) => rowFor(root, name, matched.get(name) ?? {}, version, index + 1));
  const repaired = toJson({ ...old, version: 1, patches });
  if (!wasDamaged && repaired === toJson(old)) return nothing;
  if (before?.mode === MODES.symlink)
    throw new UserError(`${file} is a symlink, which the repair would replace.`, { hint: 'Put a copy in its place.' });

  const after = plainFile(text?.includes('\r\n') ? repaired.replaceAll('\n', '\r\n') : repaired);
  const dropped = [...spare].map(({ filename }) => String(filename));
  const changes = [{ root: PATCHES, path: MANIFEST, before, after }];
  return {
    plan: { command: 'doctor', changes, overwritesEdits: wasDamaged || dropped.length > 0 },
    dropped,
    wasDamaged,
  };
}

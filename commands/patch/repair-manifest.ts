import fs from 'node:fs';
import path from 'node:path';
import { UserError } from 'mach-forge';
import * as v from 'valibot';
import { plainFile, readState } from '../common/file-state.js';
import type { Change } from '../common/transaction/plan.js';
import { readJson, readText } from '../common/user-files.js';
import { toJson } from '../common/wording.js';
import { filesAffectedBy, listsItsFiles, MANIFEST, PATCHES, ROW, type Row } from './manifest.js';
import { loadPatch, numberOf, patchFileNames } from './queue.js';
import { readSeries } from './series.js';

const FILE_NAME = /^(?:\d+-)?(?:(branding|ui|privacy|security|infra)-)?(.*)\.patch$/s;
const WHAT_IS_LEFT = v.looseObject({ version: v.optional(v.unknown()), patches: v.array(v.unknown()) });

function salvage(file: string): v.InferOutput<typeof WHAT_IS_LEFT> | undefined {
  // A file in the wrong encoding is whole, and its message says how to mend it.
  readText(file);
  try {
    return readJson(file, WHAT_IS_LEFT);
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

function rowFor(
  root: string,
  filename: string,
  known: Record<string, unknown>,
  version: string,
  position: number,
): Row {
  const [, category = 'infra', name = filename] = FILE_NAME.exec(filename) ?? [];
  const { files } = loadPatch(root, { name: filename });
  const createdAt = fs.statSync(path.join(root, PATCHES, filename)).mtime.toISOString();
  const filesAffected = filesAffectedBy(files);
  const guessed = {
    filename,
    order: numberOf(filename) ?? position,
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
  const row = { ...known, ...Object.fromEntries(missing) } as Row;
  return listsItsFiles(row, files) ? row : { ...row, filesAffected };
}

/** One row for each patch file. What the old manifest knew is kept, unknown keys too; the rest comes from the files. */
export function planManifestRepair(root: string, version: string): Change[] {
  const file = path.join(root, PATCHES, MANIFEST);
  const before = readState(file);
  // A manifest would take the order away from the series.
  if (!before && readSeries(path.dirname(file))) return [];
  const old = salvage(file);
  if (typeof old?.version === 'number' && old.version > 1) {
    throw new UserError(`${file} has version ${old.version}, which this forge does not know.`, {
      hint: 'Upgrade forge.',
    });
  }
  const oldRows = (old?.patches ?? []).map((row) => Object(row) as Record<string, unknown>);
  const patches = patchFileNames(root).map((name, index) =>
    rowFor(root, name, oldRows.find(({ filename }) => filename === name) ?? {}, version, index + 1),
  );

  const repaired = toJson(old ? { ...old, version: 1, patches } : { version: 1, patches });
  if (old && repaired === toJson(old)) return [];
  const after = plainFile(readText(file)?.includes('\r\n') ? repaired.replaceAll('\n', '\r\n') : repaired);
  return [{ root: PATCHES, path: MANIFEST, before, after }];
}

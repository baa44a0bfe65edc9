// patches/patches.json. It describes the patches; their files are the truth, and their names give the order.
import * as v from 'valibot';
import { type FilePatch, pathsOf } from '../../diff/model.js';
import { SETTLE_HINT } from '../../files/git-markers.js';
import { readJson } from '../../files/user-files.js';
import { ONLY } from '../../project/layout-config.js';

/** Where the queue lies, unless the config says otherwise. */
export const PATCHES = 'patches';
export const MANIFEST = 'patches.json';
export const CATEGORIES = ['branding', 'ui', 'privacy', 'security', 'infra'] as const;
export const REPAIR_HINT = 'Run `forge doctor --repair-patches-manifest`.';

export const ROW = v.looseObject({
  filename: v.string(),
  order: v.pipe(
    v.number(),
    v.check((order) => Number.isInteger(order) && order >= 0, 'must be a whole number, 0 or more'),
  ),
  category: v.string(),
  name: v.string(),
  description: v.string(),
  createdAt: v.string(),
  sourceEsrVersion: v.string(),
  filesAffected: v.array(v.string()),
  only: v.optional(ONLY),
});

export const SCHEMA = v.looseObject({ version: v.literal(1, 'must be 1'), patches: v.array(ROW) });

export type Row = v.InferOutput<typeof ROW>;
export type Manifest = v.InferOutput<typeof SCHEMA>;

export function parseManifest(file: string, text: string): Manifest {
  const blame = { hint: `Mend it by hand, or have it made anew. ${REPAIR_HINT}`, settling: SETTLE_HINT };
  return readJson(file, SCHEMA, blame, text)!;
}

/** The row of a patch that has been made to fit this version. Later FireForge releases note it under a second key. */
export function stamped(row: Row, version: string): Row {
  return { ...row, sourceEsrVersion: version, ...('sourceVersion' in row && { sourceVersion: version }) };
}

/** Each way in which the rows and the patch files disagree. */
export function manifestFaults(
  { patches }: Manifest,
  fileNames: readonly string[],
): { rule: string; message: string }[] {
  const files = new Set(fileNames);
  const listed = new Set<string>();
  const faults = patches.flatMap(({ filename }) => {
    if (listed.has(filename)) return { rule: 'duplicate-manifest-entry', message: `${filename} is listed twice` };
    listed.add(filename);
    return files.has(filename)
      ? []
      : { rule: 'missing-patch-file', message: `${filename} is listed, but there is no such file` };
  });
  const unlisted = fileNames.filter((name) => !listed.has(name));
  return [...faults, ...unlisted.map((name) => ({ rule: 'untracked-patch-file', message: `${name} is not listed` }))];
}

/** Some tools list every touched path, and some only the files that gain or lose lines and remain. */
export function listsItsFiles({ filesAffected }: Row, files: readonly FilePatch[]): boolean {
  // A Spitfire patch has no such files, and which it touches can depend on the tree.
  if (files.length === 0) return true;
  const [listed, touched] = [new Set(filesAffected), new Set(files.flatMap(pathsOf))];
  const isRequired = ({ newPath, hunks }: FilePatch): boolean => newPath !== undefined && hunks.length > 0;
  return (
    filesAffected.every((each) => touched.has(each)) &&
    files.filter(isRequired).every(({ newPath }) => listed.has(newPath!))
  );
}

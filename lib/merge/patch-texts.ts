// Merges two branches' versions of a patch from their text alone: its message as lines, and each file's part as changes.
import { type FilePatch, fromLines, PatchError, pathsOf, toLines } from '../diff/model.js';
import { parsePatch, PLAIN_LEAD_IN, refuseMarkedPatch, withoutByteOrderMark } from '../diff/parse/patch.js';
import { BRANCH_SIDES, type Branches, changedSide, mapBranches } from './branches.js';
import type { Texts } from './fuzz.js';
import { mergeHunks } from './hunks.js';
import { mergeLines } from './lines.js';

/** What `git format-patch` writes anew each time: the commit, the date, the diffstat and its own version. */
const BOOKKEEPING =
  /^(From [\da-f]{40}|Date: | \S.* \| +(\d|Bin)| \d+ files? changed| (create|delete) mode |[\d.]+\s*$)/;

interface Part {
  file: FilePatch;
  /** The lines above its hunks. */
  header: string[];
  text: string;
}

interface Layout {
  head: string[];
  parts: Map<string, Part>;
  tail: string[];
}

function layoutOf(bytes: Buffer): Layout {
  refuseMarkedPatch(bytes);
  const [lines, files] = [toLines(withoutByteOrderMark(bytes)), parsePatch(bytes)];
  let start = files[0]!.line - 1;
  while (start > 0 && PLAIN_LEAD_IN.test(lines[start - 1]!)) start--;
  const layout: Layout = {
    head: lines.slice(0, start),
    parts: new Map(),
    tail: lines.slice(files.at(-1)!.endLine! - 1),
  };
  for (const file of files) {
    const [path, end] = [pathsOf(file).at(-1)!, file.endLine! - 1];
    if (layout.parts.has(path)) throw new PatchError(file.line, 'this file has two parts.');
    const header = lines.slice(start, (file.hunks[0]?.line ?? 1) - 1);
    layout.parts.set(path, {
      file,
      header,
      text: lines
        .slice(start, end)
        .join('')
        .replace(/(?<!\n)$/, '\n'),
    });
    start = end;
  }
  return layout;
}

/** Nothing if it conflicts. */
function mergeMessages({ base = [], ours, theirs }: Branches<readonly string[]>): string | undefined {
  const settle = ({ current, incoming }: Texts): readonly string[] | undefined =>
    [...current, ...incoming].every((line) => BOOKKEEPING.test(line)) ? current : undefined;
  const { lines, conflicts } = mergeLines({ base, current: ours, incoming: theirs }, { sides: BRANCH_SIDES, settle });
  return conflicts === 0 ? lines.join('') : undefined;
}

/** Empty for a part that goes, and nothing for one that cannot be merged. */
function mergeParts(parts: Branches<Part | undefined>): string | undefined {
  const sole = changedSide(parts, (a, b) => a?.text === b?.text);
  if (sole) return sole.value?.text ?? '';
  const { base, ours, theirs } = parts;
  const present = [ours, theirs, base].filter((each) => each !== undefined);
  const kindOf = ({ file }: Part): string => JSON.stringify([file.oldPath, file.newPath, file.isCopy, file.newMode]);
  const { file, header } = present[0]!;
  const isAlike = present.every((each) => kindOf(each) === kindOf(present[0]!) && each.file.hunks.length > 0);
  if (!isAlike || present.some((each) => each.file.wasConverted || each.file.isLax)) return undefined;
  if (present.length < 3 && file.oldPath !== file.newPath) return undefined;
  const hunks = mergeHunks({ base: base?.file, ours: ours?.file, theirs: theirs?.file });
  // The id of the merged file is not known, and git needs none.
  return hunks && header.filter((line) => !/^index [\da-f]+\.\./.test(line)).join('') + hunks;
}

/** Nothing if the two conflict, or their text does not show enough to be sure. */
export function mergePatchTexts(versions: Branches<Buffer>): Buffer | undefined {
  let layouts: Branches<Layout>;
  try {
    layouts = mapBranches(versions, layoutOf);
  } catch (error) {
    if (error instanceof PatchError) return undefined;
    throw error;
  }
  const paths = [...layouts.ours.parts.keys()];
  for (const path of layouts.theirs.parts.keys()) {
    const later = paths.findIndex((each) => each > path);
    if (!paths.includes(path)) paths.splice(later < 0 ? paths.length : later, 0, path);
  }
  const parts = paths.map((path) => mergeParts(mapBranches(layouts, (layout) => layout.parts.get(path))));
  const [head, tail] = (['head', 'tail'] as const).map((key) =>
    mergeMessages(mapBranches(layouts, (each) => each[key])),
  );
  const pieces = [head, ...parts, tail];
  return pieces.every((each) => each !== undefined) && parts.some(Boolean) ? fromLines(pieces) : undefined;
}

/** Our version of a patch, with the message that the two merge to. Nothing if those conflict. */
export function withMergedMessage(versions: Branches<Buffer>): Buffer | undefined {
  const heads = mapBranches(versions, (bytes) => layoutOf(bytes).head);
  const [head, rest] = [mergeMessages(heads), toLines(withoutByteOrderMark(versions.ours)).slice(heads.ours.length)];
  return head === undefined ? undefined : fromLines([head, ...rest]);
}

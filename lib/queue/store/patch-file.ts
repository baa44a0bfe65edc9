// One patch file, in any dialect: reading it, and what it makes of a tree.
import fs from 'node:fs';
import { UserError } from 'mach-forge';
import type { Doubts } from '../../diff/apply/doubts.js';
import { emptyTally, type Tally } from '../../diff/apply/hunks.js';
import { applyPatch, type Outcome, overlay } from '../../diff/apply/patch.js';
import { type FilePatch, type Omission, PatchError, pathsOf } from '../../diff/model.js';
import { parsePatch, refusalOf, refuseMarkedPatch, refuseUnsafePaths } from '../../diff/parse/patch.js';
import { reversePatch } from '../../diff/reverse.js';
import { applySpitfire, type ListedTree, type SpitfireOptions } from '../../diff/spitfire/apply.js';
import { isSpitfire, parseSpitfire, type SpitfireStep } from '../../diff/spitfire/parse.js';
import { LARGEST_CONTENT, MODES } from '../../files/file-state.js';
import { MARKED, SETTLE_HINT } from '../../files/git-markers.js';
import { ancestorsOf, joinPaths } from '../../files/tree-paths.js';
import { Exit } from '../../process/exit-codes.js';
import { decompressed, tooLarge } from './compression.js';
import { PATCHES, type Row } from './manifest.js';
import type { SeriesEntry } from './series.js';
import { readUnsettled, UNSETTLED, UNSETTLED_HINT } from './unsettled.js';
import type { Limit } from './variants.js';

export interface QueueEntry extends SeriesEntry {
  row?: Row;
  /** Where its name starts from, as messages give that. Default: patches/. */
  directory?: string;
  /** Its folder has one patch for each file, as `git diff --full-index` writes it. */
  isPerFile?: boolean;
  /** The index of its set in the layout. */
  set?: number;
  /** The platforms and variants that it is for. */
  limit?: Limit;
  /** As its series has it. That may leave out the subfolder. */
  spelling?: string;
  /** For a new patch: one beside it, whose looks it is to have. */
  styledAfter?: Patch;
  /** A plain part that has to be written gets git's form. */
  prefersGit?: boolean;
}

export interface Patch extends QueueEntry {
  /** Its text, also if the file is compressed. */
  bytes: Buffer;
  /** A diff has files, and a Spitfire patch has steps. */
  files: FilePatch[];
  spitfire?: SpitfireStep[];
  omissions?: Omission[];
  /** Why it cannot be read. */
  fault?: PatchFailure;
}

type Parsed = Pick<Patch, 'files' | 'spitfire' | 'omissions'>;

export const labelOf = ({ directory = PATCHES, name }: QueueEntry): string => joinPaths(directory, name);

/** A patch that cannot be read or does not apply, as the user is told of it. */
export class PatchFailure extends UserError {
  readonly patch: string;
  /** The file and the line, and what is wrong there. */
  readonly place: string;
  readonly reason: string;
  isUnreadable = false;

  constructor(entry: QueueEntry, { line, message, hint }: PatchError) {
    super(`${labelOf(entry)}:${line}: ${message}`, { hint, exitCode: Exit.patch });
    [this.patch, this.place, this.reason] = [entry.name, `${labelOf(entry)}:${line}`, message];
  }
}

/** Turns what the diff library throws into the failure of this patch. */
export function blaming<Result>(entry: QueueEntry, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw error instanceof PatchError ? new PatchFailure(entry, error) : error;
  }
}

/** For the commands that go on past a patch that fails. */
export function orFailure<Result>(work: () => Result): Result | PatchFailure {
  try {
    return work();
  } catch (error) {
    if (error instanceof PatchFailure) return error;
    throw error;
  }
}

function readPatchBytes(file: string): Buffer {
  const stats = fs.statSync(file, { throwIfNoEntry: false });
  if (!stats?.isFile()) throw new PatchError(1, 'this is not a file.');
  if (stats.size > LARGEST_CONTENT) throw tooLarge();
  return fs.readFileSync(file);
}

function under(prefix: string | undefined, parsed: Parsed): Parsed {
  if (!prefix) return parsed;
  const moved = (file: string): string => (file ? `${prefix}/${file}` : prefix);
  return {
    ...parsed,
    files: parsed.files.map((file) => ({
      ...file,
      oldPath: file.oldPath && moved(file.oldPath),
      newPath: file.newPath && moved(file.newPath),
      candidates: file.candidates?.map(moved),
    })),
    spitfire: parsed.spitfire?.map((step) => ({ ...step, input: moved(step.input), output: moved(step.output) })),
  };
}

function parse(bytes: Buffer, entry: QueueEntry): Parsed {
  if (entry.isOff) return { files: [] };
  if (entry.mayBeEmpty && bytes.length === 0) return { files: [] };
  if (readUnsettled(bytes)) throw new PatchError(1, UNSETTLED, UNSETTLED_HINT);
  refuseMarkedPatch(bytes, entry.directory === undefined || entry.set !== undefined ? SETTLE_HINT : undefined);
  if (isSpitfire(bytes)) return { files: [], spitfire: parseSpitfire(bytes) };
  const omissions: Omission[] = [];
  const files = parsePatch(bytes, { strip: entry.strip, tool: entry.tool, omissions });
  refuseUnsafePaths(files);
  for (const file of entry.removeEmpty ? files : []) file.removesEmpty = true;
  if (!entry.reverse) return { files, omissions };
  // GNU patch goes from the top either way.
  return { files: entry.tool === 'patch' ? reversePatch(files).reverse() : reversePatch(files), omissions };
}

/** One that cannot be read has a `fault`, and fails when it is applied. */
export function toPatch(entry: QueueEntry, source: Buffer | { file: string }): Patch {
  const patch: Patch = {
    ...entry,
    bytes: Buffer.alloc(0),
    files: [],
    spitfire: undefined,
    omissions: undefined,
    fault: undefined,
  };
  const result = orFailure(() =>
    blaming(entry, () =>
      under(
        entry.prefix,
        parse((patch.bytes = decompressed('file' in source ? readPatchBytes(source.file) : source)), entry),
      ),
    ),
  );
  return Object.assign(
    patch,
    result instanceof PatchFailure ? { fault: Object.assign(result, { isUnreadable: true }) } : result,
  );
}

export const isOfMerge = ({ reason }: PatchFailure): boolean => reason === MARKED || reason === UNSETTLED;

export const isMarked = ({ fault }: Patch): boolean => fault !== undefined && isOfMerge(fault);

export function readable(patch: Patch): Patch {
  if (patch.fault) throw patch.fault;
  return patch;
}

/** The paths that it writes or removes. For a Spitfire copy of a folder, that is the folder. */
export function filesAffectedBy({ files, spitfire = [] }: Patch): string[] {
  const paths = files.flatMap((file) => (file.isCopy ? file.newPath! : pathsOf(file)));
  return [...new Set([...paths, ...spitfire.map(({ output }) => output)])].sort();
}

export interface ApplyOptions extends SpitfireOptions, Doubts {
  /** Is told how loosely the hunks were placed, where the patch's manner allows that. */
  tally?: Tally;
}

/** The line of the patch that is about this path. */
export function lineAbout({ files, spitfire }: Patch, path: string): number {
  return (
    (files.find((file) => pathsOf(file).includes(path)) ?? spitfire?.findLast(({ output }) => path.startsWith(output)))
      ?.line ?? 1
  );
}

function tellOf(omissions: readonly Omission[], { warn, prefersGnu }: Doubts): void {
  const [remark, ...others] = omissions.filter(({ isRemark }) => isRemark);
  for (const each of omissions) {
    if (each.isChange && prefersGnu) throw refusalOf(each);
    if (!each.isRemark) warn?.(each.line, each.message);
  }
  if (remark)
    warn?.(remark.line, remark.message + (others.length > 0 ? ` There are ${others.length + 1} such lines.` : ''));
}

/** Throws a `PatchFailure` unless all of it applies. */
export function outcomeOf(patch: Patch, tree: ListedTree, options: ApplyOptions = {}): Outcome {
  const { files, spitfire, fuzz: maxFuzz = 0, ignoreWhitespace: ignoresWhiteSpace } = readable(patch);
  const { tally = emptyTally() } = options;
  const leniency = maxFuzz > 0 || ignoresWhiteSpace ? { maxFuzz, ignoresWhiteSpace, tally } : undefined;
  return blaming(patch, () => {
    tellOf(patch.omissions ?? [], options);
    const outcome = spitfire ? applySpitfire(spitfire, tree, options) : applyPatch(files, tree, leniency, options);
    const after = overlay(outcome, tree);
    for (const [path, state] of outcome) {
      const blocker = state && ancestorsOf(path).find(after);
      if (blocker === undefined) continue;
      const kind = after(blocker)!.mode === MODES.symlink ? 'a symlink' : 'a file';
      throw new PatchError(lineAbout(patch, path), `${path} lies beyond ${blocker}, which is ${kind}.`);
    }
    return outcome;
  });
}

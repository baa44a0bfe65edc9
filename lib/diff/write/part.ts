// Writes one file's part of a patch in the patch's own manner, and keeps what still holds of the old part.
import { below } from '../../files/tree-paths.js';
import type { Tree } from '../apply/patch.js';
import { changePieces, isPlain, type PartOptions } from '../make.js';
import type { FileChange, FilePatch } from '../model.js';
import type { Piece } from '../pieces.js';
import { reverseHunk } from '../reverse.js';
import { gitStyle, type Model, type PatchLines, plainStyle, type Style, stylesIn } from './style.js';

export interface PatchText extends Model {
  /** For messages. */
  label: string;
  reverse?: boolean;
  /** The folder that the names in its text start from. Those in `files` include it. */
  prefix?: string;
  tool?: 'patch' | 'git apply' | 'git am';
  isPerFile?: boolean;
  /** Shows the style where the patch itself does not. */
  styledAfter?: Model;
  /** A plain part that has to be written anew gets git's form. */
  prefersGit?: boolean;
  /** It takes in other patches, whose parts are not among `files`. */
  isJoined?: boolean;
  /** Reads the files that it was applied to until now. */
  formerly?: Tree['read'];
}

export interface Part {
  pieces: Piece[];
  form: 'plain' | 'git' | 'git without hunks';
}

/** Whether its own tool writes it anew at each export, with the ids and line numbers of that moment. */
export const isRegenerated = ({ tool, isPerFile }: Pick<PatchText, 'tool' | 'isPerFile'>): boolean =>
  tool === 'git am' || isPerFile === true;

function usualStyle(patch: PatchText): Style {
  if (patch.tool === 'patch' && !patch.isPerFile) return { ...plainStyle(patch.strip), hasBareNames: true };
  return gitStyle(patch.strip, isRegenerated(patch) ? 40 : undefined);
}

/** The change as the text is to give it. */
export function asWritten(
  change: FileChange,
  { prefix = '', reverse }: Pick<PatchText, 'prefix' | 'reverse'>,
): FileChange {
  const { before, after, isCopy } = change;
  const [from, to] = [change.from, change.to].map((path) => path && below(prefix, path));
  if (!reverse) return { ...change, from, to };
  return isCopy ? { from: to, before: after } : { from: to, to: from, before: after, after: before };
}

function keepsakesOf(part: FilePatch, change: FileChange, lines: PatchLines, patch: PatchText): PartOptions {
  const header = lines.headerOf(part);
  if (!header || part.wasConverted) return {};
  const olds = part.hunks.map((hunk) => ({
    ...(patch.reverse
      ? reverseHunk(hunk)
      : { line: hunk.line, oldStart: hunk.oldStart, newStart: hunk.newStart, lines: hunk.lines }),
    heading: lines.headingAt(hunk.line),
    text: lines.text(hunk.line, hunk.line + hunk.lines.length),
  }));
  const hasSameNames = (part.oldPath === change.from || part.mayCreate) && part.newPath === change.to;
  return {
    olds,
    former: patch.reverse || part.oldPath === undefined ? undefined : patch.formerly?.(part.oldPath)?.content,
    header: hasSameNames && !lines.isGit(part) ? `${header.join('\n')}\n` : undefined,
  };
}

/** GNU patch took the file's old part, so it must take the new. A part that is not at hand may have been such a one. */
const staysText = ({ tool, isJoined }: PatchText, own: readonly FilePatch[]): boolean =>
  tool === 'patch' &&
  !own.some(({ binary }) => binary) &&
  (isJoined === true || own.some(({ hunks }) => hunks.length > 0));

/** @param keepsLooks Without it, nothing is taken from the old text or from a neighbour. */
export function partWriter(
  patch: PatchText,
  lines: PatchLines,
  tree: Tree,
  keepsLooks: boolean,
): (change: FileChange, own: readonly FilePatch[]) => Part {
  const usual = usualStyle(patch);
  const styleFor = keepsLooks
    ? stylesIn(lines, patch.styledAfter, usual, (path) => tree.read(path))
    : (): Style => usual;
  return (change, own) => {
    const [found, written] = [styleFor(own), asWritten(change, patch)];
    const isText = staysText(patch, own);
    const isGit = found.isGit || patch.prefersGit === true || !isPlain(written, isText);
    const style = isGit && !found.isGit ? { ...usual, isGit } : found;
    const pieces = changePieces(written, style, {
      ...(keepsLooks && own.length === 1 && keepsakesOf(own[0]!, change, lines, patch)),
      isText,
      // Electron exports with this attribute.
      isObjectiveC: patch.tool === 'git am' && /\.mm?$/.test((change.from ?? change.to)!),
    });
    const last = pieces.at(-1);
    return {
      pieces,
      form: !isGit ? 'plain' : typeof last === 'string' && last.startsWith('@@') ? 'git' : 'git without hunks',
    };
  };
}

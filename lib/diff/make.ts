// Writes the difference between two states of a file, as git would unless it is given another style.
import { blobId, type FileState, LARGEST_DIFFED, MODES, sizeOf } from '../files/file-state.js';
import { literalPieces } from './binary.js';
import { type FileChange, isBinary } from './model.js';
import { quoteName } from './names.js';
import { joinPieces, type Piece } from './pieces.js';
import { similarity } from './renames.js';
import { type HunkOptions, hunksBetween } from './write/hunks.js';
import { gitStyle, type Style } from './write/style.js';

const NOTHING = Buffer.alloc(0);
const FULL_ID = 40;
const EPOCH = '1970-01-01 00:00:00.000000000 +0000';

export interface PartOptions extends HunkOptions {
  /** Stands for the lines above the hunks, in the plain form. */
  header?: string;
  /** Hunks even for a file with NUL bytes. GNU patch takes those, and no binary data. */
  isText?: boolean;
}

const bytesOf = (name: string): string => Buffer.from(name).toString('latin1');

/** @param lead In latin1, as it was read from a patch. */
function spelt(lead: string, path: string, isBare: boolean | undefined): string {
  const name = Buffer.from(lead, 'latin1').toString() + path;
  return isBare && !/^[" ]|[^ -~\x80-\xff]| $/.test(bytesOf(name)) ? bytesOf(name) : quoteName(name);
}

/** Without the tab, a name would end at its first space. */
const label = (name: string, date?: string): string =>
  date ? `${name}\t${date}` : name.includes(' ') ? `${name}\t` : name;

function modeLines(before: FileState | undefined, after: FileState | undefined): string {
  if (!before) return `new file mode ${after!.mode}\n`;
  if (!after) return `deleted file mode ${before.mode}\n`;
  return before.mode === after.mode ? '' : `old mode ${before.mode}\nnew mode ${after.mode}\n`;
}

function moveLines({ from, to, before, after, isCopy }: FileChange, { leads, hasBareNames }: Style): string {
  if (!before || !after || from === to) return '';
  const verb = isCopy ? 'copy' : 'rename';
  const [source, target] = [from!, to!].map((path) => spelt(leads[0].replace(/^[^/]*\/+/, ''), path, hasBareNames));
  const percent = Math.floor(100 * similarity(before.content, after.content));
  return `similarity index ${percent}%\n${verb} from ${source}\n${verb} to ${target}\n`;
}

/** Whether `---` and `+++` lines and hunks can say all of it. */
export function isPlain({ from, to, before, after }: FileChange, isText: boolean = false): boolean {
  const [old, next] = [before?.content ?? NOTHING, after?.content ?? NOTHING];
  const keepsMode = !after || after.mode === (before?.mode ?? MODES.file);
  const hasLines = before?.mode !== MODES.symlink && (isText || !(isBinary(old) || isBinary(next)));
  return (from ?? to) === (to ?? from) && keepsMode && hasLines && !old.equals(next);
}

function plainHeader({ from, to }: FileChange, { leads, suffix = '', dates, index, rule, command }: Style): string {
  const path = (to ?? from)!;
  const names = [spelt(leads[0], path + (to === undefined ? '' : suffix), true), spelt(leads[1], path, true)];
  const [old, next] = [from, to].map((side, at) =>
    side === undefined ? label('/dev/null', dates && EPOCH) : label(names[at]!, dates?.[at]),
  );
  const above = [
    index !== undefined && `Index: ${spelt(index, path, true)}`,
    rule,
    command && `${command} ${names.join(' ')}`,
  ];
  return [...above.filter(Boolean), `--- ${old}`, `+++ ${next}\n`].join('\n');
}

function gitPieces(change: FileChange, style: Style, options: PartOptions): Piece[] {
  const { from, to, before, after } = change;
  if (before && after && (before.mode === MODES.symlink) !== (after.mode === MODES.symlink))
    return [...(change.isCopy ? [] : gitPieces({ from, before }, style, {})), ...gitPieces({ to, after }, style, {})];

  const [old, next] = [before?.content ?? NOTHING, after?.content ?? NOTHING];
  const [binary, isUnchanged] = [!options.isText && (isBinary(old) || isBinary(next)), old.equals(next)];
  const names = [(from ?? to)!, (to ?? from)!].map((path, at) => spelt(style.leads[at]!, path, style.hasBareNames));
  // With no labels to go by, GNU patch finds a name with a space only in quotes.
  const guarded = (name: string): string =>
    style.hasBareNames && isUnchanged && /^[^"].* /s.test(name) ? `"${name.replace(/["\\]/g, '\\$&')}"` : name;
  const header = `diff --git ${names.map(guarded).join(' ')}\n${modeLines(before, after)}${moveLines(change, style)}`;
  if (before && after && isUnchanged) return [header];

  // GNU patch knows a symlink, and an empty file, only by this line.
  const needsIndex = isUnchanged || after?.mode === MODES.symlink;
  const length = binary ? FULL_ID : style.idLength || (needsIndex ? 7 : 0);
  const idOf = (state: FileState | undefined): string =>
    state ? blobId(state.content, length > FULL_ID ? 'sha256' : 'sha1').slice(0, length) : '0'.repeat(length);
  const mode = before?.mode === after?.mode ? ` ${after!.mode}` : '';
  const index = length > 0 ? `index ${idOf(before)}..${idOf(after)}${mode}\n` : '';
  if (binary) return [header, index, 'GIT binary patch\n', ...literalPieces(next), ...literalPieces(old)];
  if (isUnchanged) return [header, index];
  const [oldLabel, newLabel] = [before, after].map((state, at) => (state ? label(names[at]!) : '/dev/null'));
  return [header, index, `--- ${oldLabel}\n+++ ${newLabel}\n`, hunksBetween(old, next, style, options)];
}

/** The text of a change. It must change something. */
export function changePieces(change: FileChange, style: Style = gitStyle(), options: PartOptions = {}): Piece[] {
  if (style.isGit || !isPlain(change, options.isText)) return gitPieces(change, style, options);
  const [old, next] = [change.before?.content ?? NOTHING, change.after?.content ?? NOTHING];
  return [options.header ?? plainHeader(change, style), hunksBetween(old, next, style, options)];
}

/** The same as latin1 text. */
export const formatChange = (change: FileChange): string => joinPieces(changePieces(change)).toString('latin1');

/** The two states must differ. */
export function makeDiff(path: string, before: FileState | undefined, after: FileState | undefined): Buffer {
  return joinPieces(changePieces({ from: before && path, to: after && path, before, after }));
}

/** For a person to read: a file that no patch could hold is named, as git names a binary one, and is not read. */
export function diffToShow(path: string, before: FileState | undefined, after: FileState | undefined): Buffer {
  if ([before, after].every((state) => !state || sizeOf(state) <= LARGEST_DIFFED)) return makeDiff(path, before, after);
  const [oldName, newName] = [quoteName(`a/${path}`), quoteName(`b/${path}`)];
  return joinPieces([
    `diff --git ${oldName} ${newName}\n${modeLines(before, after)}`,
    `Binary files ${before ? oldName : '/dev/null'} and ${after ? newName : '/dev/null'} differ\n`,
  ]);
}

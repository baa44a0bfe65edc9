// What a Spitfire patch makes of a tree.
import { type FileState, isSame, MODES } from '../../files/file-state.js';
import { isWithin, pathFault } from '../../files/tree-paths.js';
import { type Outcome, overlay, type Tree } from '../apply/patch.js';
import { fromLines, PatchError, toLines } from '../model.js';
import { editAtMarkers, type LineEditing, replaceLines } from './lines.js';
import { type SpitfireStep, trimmed } from './parse.js';
import { setPreferences } from './prefs.js';

export interface ListedTree extends Tree {
  /** Every path below a directory at which there may be a file. */
  list(directory: string): string[];
}

export type SpitfireOptions = Partial<Pick<LineEditing, 'neighbours' | 'warn' | 'onLinesGone'>>;

type Editing = Omit<LineEditing, 'file' | 'lineEnd'>;

/** Each copy can double a tree. */
const MOST_COPIED = 100_000;

export function linesAddedBy(steps: readonly SpitfireStep[]): Set<string> {
  return new Set(steps.flatMap(({ body }) => body.flatMap(({ kind, text }) => (kind === '+' ? trimmed(text) : []))));
}

/** For each of the paths that a `copy` takes, where it goes. */
export function copiesOf({ line, input, output }: SpitfireStep, paths: Iterable<string>): [from: string, to: string][] {
  const taken = [...new Set(paths)].filter((path) => isWithin(path, input));
  if (taken.length > MOST_COPIED)
    throw new PatchError(line, `this copies more than the limit of ${MOST_COPIED} files.`);
  return taken.map((path) => [path, [output, path.slice(input.length).replace(/^\//, '')].filter(Boolean).join('/')]);
}

/** The patch's text is UTF-8, so a file in UTF-16 is edited in that, and any byte-order mark is kept out of the way. */
function asUtf8(content: Buffer, edit: (content: Buffer) => Buffer): Buffer {
  const start = content.toString('hex', 0, 3);
  if (start === 'efbbbf') return Buffer.concat([content.subarray(0, 3), edit(content.subarray(3))]);
  if (!/^(fffe|feff)/.test(start) || content.length % 2 !== 0) return edit(content);
  const ordered = (bytes: Buffer): Buffer => (start.startsWith('feff') ? Buffer.from(bytes).swap16() : bytes);
  const edited = edit(Buffer.from(ordered(content).toString('utf16le', 2)));
  return ordered(Buffer.from(`\ufeff${edited.toString()}`, 'utf16le'));
}

function editText(content: Buffer, { type, input, body }: SpitfireStep, options: Editing): Buffer {
  const lines = toLines(content);
  const lineEnd = lines[0]?.endsWith('\r\n') ? '\r\n' : '\n';
  const lacksEnd = lines.length > 0 && !lines.at(-1)!.endsWith('\n');
  if (lacksEnd) lines.push(lines.pop()! + lineEnd);
  const text =
    type === 'pref'
      ? setPreferences(lines.join(''), body, lineEnd)
      : (type === 'marker' ? editAtMarkers : replaceLines)(lines, body, { ...options, file: input, lineEnd }).join('');
  return fromLines([lacksEnd ? text.replace(/\r?\n$/, '') : text]);
}

function applySteps(steps: readonly SpitfireStep[], tree: ListedTree, editing: Editing): Outcome {
  const outcome: Outcome = new Map();
  const read = overlay(outcome, tree);
  for (const step of steps) {
    const { line, type, input, output, body } = step;
    const write = (path: string, state: FileState): void => {
      const fault =
        pathFault(path) ??
        (read(path)?.mode === MODES.symlink && state.mode !== MODES.symlink ? 'is a symlink' : undefined);
      if (fault) throw new PatchError(line, `${path || '/'} ${fault}.`);
      outcome.set(path, state);
    };
    const source = input === '' ? undefined : read(input);
    const missing = new PatchError(line, `there is no ${type === 'copy' ? 'file or folder' : 'file'} ${input}.`);

    if (type === 'new') {
      write(output, {
        mode: source?.mode === MODES.executable ? source.mode : MODES.file,
        content: fromLines(body.map(({ text }) => `${text}\n`)),
      });
    } else if (type === 'copy') {
      const copies = copiesOf(step, source ? [input] : [...tree.list(input), ...outcome.keys()]).filter(([from]) =>
        read(from),
      );
      if (copies.length === 0) throw missing;
      for (const [to, state] of copies.map(([from, to]) => [to, read(from)!] as const)) write(to, state);
    } else {
      if (!source) throw missing;
      if (source.mode === MODES.symlink) throw new PatchError(line, `${input} is a symlink.`);
      write(output, {
        mode: source.mode,
        content: asUtf8(source.content, (content) => editText(content, step, editing)),
      });
    }
  }
  return outcome;
}

const ignore = (): void => undefined;

/** A file that the next run would change with no warning, since nothing in the tree would show that this one was made. */
function changedByRepeat(
  steps: readonly SpitfireStep[],
  tree: ListedTree,
  outcome: Outcome,
  editing: Editing,
): string | undefined {
  const after: ListedTree = {
    read: overlay(outcome, tree),
    list: (folder) => [...tree.list(folder), ...outcome.keys()],
  };
  let isSilent = true;
  try {
    const again = applySteps(steps, after, { ...editing, warn: () => (isSilent = false), onLinesGone: ignore });
    return [...again].find(([path, state]) => isSilent && !isSame(state, after.read(path)))?.[0];
  } catch (error) {
    if (error instanceof PatchError) return undefined;
    throw error;
  }
}

/** @param given With `neighbours`, the tree is one that is patched in place. A queue always starts from its base. */
export function applySpitfire(steps: readonly SpitfireStep[], tree: ListedTree, given: SpitfireOptions = {}): Outcome {
  const { neighbours = linesAddedBy(steps), warn = ignore, onLinesGone = ignore } = given;
  const editing: Editing = { neighbours, warn, onLinesGone, mayBeRepeated: given.neighbours !== undefined };
  const outcome = applySteps(steps, tree, editing);
  const changed = editing.mayBeRepeated ? changedByRepeat(steps, tree, outcome, editing) : undefined;
  if (changed !== undefined) warn(steps[0]!.line, `apply this only once: another run would change ${changed} again.`);
  return outcome;
}

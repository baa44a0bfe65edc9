// Changes to the text files that users write, which keep each file's encoding, mark and line ends.
import { decodeText, encodeLike, UserError } from 'mach-forge';
import { type FileState, MODES, plainFile, readState } from '../files/file-state.js';
import { readText } from '../files/user-files.js';
import { type Change, fileOf, type Place } from './plan.js';

export function refuseSymlink(state: FileState | undefined, name: string): void {
  if (state?.mode === MODES.symlink)
    throw new UserError(`${name} is a symlink, which forge would replace.`, { hint: 'Put a copy in its place.' });
}

/** `old` with another text, which has LF line ends. */
export function withText(old: FileState | undefined, text: string, name: string): FileState {
  if (!old) return plainFile(text);
  const ended = decodeText(old.content, name).includes('\r\n') ? text.replaceAll('\n', '\r\n') : text;
  return { mode: old.mode, content: encodeLike(old.content, ended) };
}

/**
 * The change that `edit` makes to a file, if it makes one.
 *
 * @param edit Takes and gives text with LF line ends. An absent file is `undefined`.
 */
export function editText(project: string, place: Place, edit: (text: string | undefined) => string): Change[] {
  const file = fileOf(project, place);
  const [before, old] = [readState(file), readText(file)];
  const plain = old?.replaceAll('\r\n', '\n');
  const text = edit(plain);
  if (text === plain) return [];
  refuseSymlink(before, file);
  return [{ ...place, before, after: withText(before, text, file) }];
}

/** `value` as JSON, indented as `old` is. If that says the same already, it stays as it is. */
export function jsonLike(old: string | undefined, value: unknown): string {
  try {
    if (old !== undefined && JSON.stringify(JSON.parse(old)) === JSON.stringify(value)) return old;
  } catch {
    // A damaged file is replaced.
  }
  return `${JSON.stringify(value, undefined, indentOf(old))}\n`;
}

export function indentOf(json: string | undefined): string {
  return /^[ \t]+(?=")/m.exec(json ?? '')?.[0] ?? '  ';
}

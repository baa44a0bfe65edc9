// Spitfire's `pref` type: sets or removes preferences in a file of `pref("name", value);` calls.
import { PatchError } from '../model.js';
import type { BodyLine } from './parse.js';

/** Comments, preprocessor lines and strings are tokens, so that nothing inside them is taken for a call. */
const TOKEN =
  /\/\*[^]*?(?:\*\/|$(?![^]))|\/\/.*|^[ \t]*#.*|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|\b(?:pref|sticky_pref|user_pref|defaultPref|lockPref)\s*\(\s*(?:"([^"\n]*)"|'([^'\n]*)')|(\)\s*(?:\/\*[^*]*\*\/\s*)?;)/gm;

interface Definition {
  name: string;
  start: number;
  end: number;
}

function definitionsIn(text: string): Definition[] {
  const definitions: Definition[] = [];
  let open: Omit<Definition, 'end'> | undefined;
  for (const { 0: token, 1: double, 2: single, 3: close, index } of text.matchAll(TOKEN)) {
    const name = double ?? single;
    if (name !== undefined) open = { name, start: index };
    if (close && open) definitions.push({ ...open, end: index + token.length });
    if (close) open = undefined;
  }
  return definitions;
}

/** With no replacement, a definition that has its lines to itself takes them along. */
function replace(text: string, { start, end }: Definition, replacement: string | undefined): string {
  const lineStart = text.lastIndexOf('\n', start) + 1;
  const startsLine = /^[ \t]*$/.test(text.slice(lineStart, start));
  const [rest, comment = ''] = /^([ \t]*(?:\/\/.*|\/\*.*?\*\/[ \t]*)?)(?:\r?\n|$)/.exec(text.slice(end)) ?? [];
  if (replacement === undefined)
    return startsLine && rest !== undefined
      ? text.slice(0, lineStart) + text.slice(end + rest.length)
      : text.slice(0, start) + text.slice(end);
  const call = replacement.slice(0, definitionsIn(replacement).at(-1)!.end);
  const hasComment = call !== replacement && rest !== undefined;
  const written = hasComment ? replacement : call;
  return (
    (startsLine ? text.slice(0, lineStart) + written : text.slice(0, start) + written.trimStart()) +
    text.slice(end + (hasComment ? comment.length : 0))
  );
}

/** @param text Ends with a line end, unless it is empty. */
export function setPreferences(text: string, body: readonly BodyLine[], lineEnd: string): string {
  const nameIn = ({ text: call }: BodyLine): string | undefined => definitionsIn(call)[0]?.name;
  for (const entry of body) {
    const name = nameIn(entry);
    if (name === undefined && /^\s*($|\/\/|\/\*.*\*\/\s*$)/.test(entry.text)) continue;
    if (name === undefined)
      throw new PatchError(entry.line, 'this is not a preference.', 'Its form is +pref("name", value); on one line.');
    // The old value, shown above the new one, is no reason to move the preference to the end.
    if (entry.kind === '-' && body.some((other) => other.kind === '+' && nameIn(other) === name)) continue;
    const found = text.includes(name) ? definitionsIn(text).filter((each) => each.name === name) : [];
    for (const definition of found.reverse())
      text = replace(text, definition, entry.kind === '+' ? entry.text : undefined);
    if (found.length === 0 && entry.kind === '+') text += entry.text + lineEnd;
  }
  return text;
}

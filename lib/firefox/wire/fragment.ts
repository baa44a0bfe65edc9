// A fragment of markup, included in the window.
import path from 'node:path';
import { UserError } from 'mach-forge';
import { openConditions } from '../../mozbuild/edit-jar.js';
import { badArgument } from '../../process/exit-codes.js';
import type { TextDraft } from '../../transaction/text-draft.js';
import { WINDOW } from '../register/rules.js';

export function includePathOf(file: string): string {
  if (file === WINDOW || /\p{Cc}|^\s|\s$|@\w+@/u.test(file))
    badArgument(`An #include cannot name ${JSON.stringify(file)}.`);
  return path.posix.relative(path.posix.dirname(`/${WINDOW}`), `/${file}`);
}

const includes =
  (name: string) =>
  (line: string): boolean =>
    /^#include\s+(.*?)\s*$/.exec(line)?.[1] === name;

export function addFragment(engine: TextDraft, name: string): boolean {
  return engine.edit(WINDOW, (text, label) => {
    const lines = text.split('\n');
    if (lines.some(includes(name))) return text;
    const depths = openConditions(lines);
    const sets = lines.findIndex(includes('browser-sets.inc'));
    const body = lines.findIndex((line) => /<html:body\b/.test(line));
    const bodyEnd = lines.findIndex(
      (line, index) => index >= body && line.slice(index === body ? line.indexOf('<html:body') : 0).includes('>'),
    );
    const index =
      sets >= 0 ? depths.lastIndexOf(0, sets) : body >= 0 && bodyEnd >= 0 ? depths.indexOf(0, bodyEnd + 1) : -1;
    if (index < 0) throw new UserError(`${label} has neither \`#include browser-sets.inc\` nor an <html:body>.`);
    return lines.toSpliced(index, 0, `#include ${name}`).join('\n');
  });
}

export const removeFragment = (engine: TextDraft, name: string): boolean =>
  engine.edit(WINDOW, (text) =>
    text
      .split('\n')
      .filter((line) => !includes(name)(line))
      .join('\n'),
  );

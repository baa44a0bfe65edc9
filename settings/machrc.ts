// The syntax of Python's RawConfigParser, with case-sensitive option names. Every entry keeps its lines, for error
// messages and for edits that leave the rest of the file alone.
import { UserError } from '../base/errors.js';

export const DEFAULT_SECTION = 'DEFAULT';

export interface Entry {
  option: string;
  value: string;
  /** Indexes into the file's lines: the one with the name, then those that continue the value. */
  lines: [number, ...number[]];
}

export interface Section {
  line: number;
  entries: Map<string, Entry>;
}

/** Each line keeps its own line end. */
export function splitLines(text: string): string[] {
  return text.match(/[^\r\n]*(?:\r\n?|\n)|[^\r\n]+/g) ?? [];
}

export function parseMachrc(text: string, file: string): Map<string, Section> {
  const sections = new Map<string, Section>();
  let section: Section | undefined;
  let entry: Entry | undefined;
  let entryIndent = 0;
  let blankLines = 0;

  for (const [index, raw] of splitLines(text).entries()) {
    const fault = (message: string, hint: string): UserError =>
      new UserError(`${file}:${index + 1}: ${message}`, { hint });
    const line = raw.trim();
    const indent = raw.search(/\S/);
    if (line === '') blankLines++;
    if (line === '' || line.startsWith('#') || line.startsWith(';')) continue;

    const name = /^\[(.+)\]/s.exec(line)?.[1];
    if (entry && indent > entryIndent) {
      entry.value += '\n'.repeat(blankLines + 1) + line;
      entry.lines.push(index);
    } else if (name !== undefined) {
      const earlier = sections.get(name);
      if (earlier && name !== DEFAULT_SECTION) {
        throw fault(`the section [${name}] already starts on line ${earlier.line + 1}.`, 'Join the two sections.');
      }
      section = earlier ?? { line: index, entries: new Map() };
      sections.set(name, section);
      entry = undefined;
    } else {
      if (!section) throw fault('this line is in no section.', 'Put a header such as [alias] above it.');
      const delimiter = line.search(/[=:]/);
      if (delimiter < 1) throw fault('this line is not a setting.', 'Write `name = value`, or start a comment with #.');
      const option = line.slice(0, delimiter).trimEnd();
      const earlier = section.entries.get(option);
      if (earlier) throw fault(`${option} is already set on line ${earlier.lines[0] + 1}.`, 'Remove one of the two.');
      entry = { option, value: line.slice(delimiter + 1).trim(), lines: [index] };
      section.entries.set(option, entry);
      entryIndent = indent;
    }
    blankLines = 0;
  }
  return sections;
}

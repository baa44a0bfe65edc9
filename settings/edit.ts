// Changes one option in the text of a machrc. Comments, order, indentation and line ends stay.
import { UserError } from '../base/errors.js';
import { parseMachrc, splitLines } from './machrc.js';

export interface OptionName {
  section: string;
  option: string;
}

const indentOf = (line: string): string => /^[ \t]*/.exec(line)![0];

function withValue(text: string, file: string, { section, option }: OptionName, value: string): string {
  const lineEnd = /\r\n?|\n/.exec(text)?.[0] ?? '\n';
  const ended = text === '' || /[\r\n]$/.test(text) ? text : text + lineEnd;
  const lines = splitLines(ended);
  const render = (start: string): string =>
    (start + value.replaceAll('\n', `${lineEnd}${indentOf(start)}    `)).trimEnd() + lineEnd;

  const found = parseMachrc(text, file).get(section);
  if (!found) return `${ended}${lines.at(-1)?.trim() ? lineEnd : ''}[${section}]${lineEnd}${render(`${option} = `)}`;

  const entry = found.entries.get(option);
  if (entry) {
    const [first, ...continued] = entry.lines;
    lines[first] = render(/^[^=:]*[=:][ \t]*/.exec(lines[first]!)![0].replace(/ ([=:])$/, ' $1 '));
    return lines.filter((_, index) => !continued.includes(index)).join('');
  }
  const last = [...found.entries.values()].at(-1);
  // With less indentation than the next header has, the new line would take that header for part of its value.
  const model = last ? lines[last.lines[0]] : lines.slice(found.line + 1).find((line) => /^\s*\[/.test(line));
  lines.splice((last?.lines.at(-1) ?? found.line) + 1, 0, render(`${indentOf(model ?? '')}${option} = `));
  return lines.join('');
}

export function setOption(text: string, file: string, name: OptionName, value: string): string {
  const edited = withValue(text, file, name, value);
  if (parseMachrc(edited, file).get(name.section)?.entries.get(name.option)?.value !== value) {
    throw new UserError(`A machrc file cannot hold ${name.section}.${name.option} = ${JSON.stringify(value)}.`, {
      hint: 'A name has no = or :, no line of a value starts or ends with a space, and no later line starts with # or ;.',
    });
  }
  return edited;
}

export function unsetOption(text: string, file: string, { section, option }: OptionName): string {
  const doomed: readonly number[] = parseMachrc(text, file).get(section)?.entries.get(option)?.lines ?? [];
  return splitLines(text)
    .filter((_, index) => !doomed.includes(index))
    .join('');
}

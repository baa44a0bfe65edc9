// The tables in which a project lists its tokens.
import { noteOn, type Token } from './add.js';

export const TOKENS_DOCUMENT = 'docs/design/SRC_TOKENS.md';

const isRow = (line: string | undefined): boolean => line?.trimStart().startsWith('|') === true;
const firstCell = (line: string): string => line.split('|')[1]!.replace(/[*`]/g, '').trim().toLowerCase();
const code = (text: string): string => `\`${text}\``;
const rowOf = (cells: readonly string[]): string =>
  `| ${cells.map((each) => each.replace(/\s+/g, ' ').replaceAll('|', '\\|')).join(' | ')} |`;

/** A table that the document lacks is passed over. */
export function withRows(text: string, token: Token): string {
  const lines = text.split('\n');
  const { name, value, category, mode, description = '' } = token;
  const addAfter = (first: number, continues: (line: string) => boolean, cells: readonly string[]): void => {
    let end = first + 1;
    while (isRow(lines[end]) && continues(lines[end]!)) end++;
    if (first >= 0) lines.splice(end, 0, rowOf(cells));
  };
  const referenced = /var\((--[\w-]+)/.exec(value)?.[1];
  const own = lines.findIndex((line) => isRow(line) && firstCell(line) === category.toLowerCase());
  addAfter(own, (line) => ['', category.toLowerCase()].includes(firstCell(line)), [
    '',
    code(name),
    code(value),
    referenced ? code(referenced) : '—',
    noteOn(token),
  ]);
  const heading = value.startsWith('var(')
    ? -1
    : lines.findIndex((line) => !isRow(line) && /unmapped|not yet mapped/i.test(line));
  addAfter(
    lines.findIndex((line, index) => heading >= 0 && index > heading && isRow(line)),
    () => true,
    [code(name), code(value), description],
  );
  return lines
    .map((line) =>
      isRow(line) && firstCell(line) === mode
        ? line.replace(
            /^(\s*\|[^|]*\|\s*)(\d+)(?=\s*\|)/,
            (_, start: string, count: string) => start + String(Number(count) + 1),
          )
        : line,
    )
    .join('\n');
}

// Keeps the table of changed files in a mail true.
import { type FileChange, type FilePatch, pathsOf } from '../model.js';
import { reversePatch } from '../reverse.js';
import type { PatchText } from './part.js';
import { type Model, PatchLines } from './style.js';
import { formatTable, type Layout, type Row, rowOf } from './table.js';

const TABLE =
  /(?<=^|\n)(?: (?=[^\n]*\| +(?:\d|Bin))[^\n]*\n)+ \d+ files? changed[^\n]*\n((?: (?:create mode|delete mode|mode change|rename|copy) [^\n]*\n)*)/g;

interface Mail {
  lines: PatchLines;
  files: FilePatch[];
  /** What stands above its first file, from the line at `start` up to that at `end`. */
  text: string;
  start: number;
  end: number;
  table?: RegExpExecArray;
}

/** The message may quote another table, so only one that nothing but blank lines follow counts, or one below the rule. */
const tableIn = (text: string): RegExpExecArray | undefined =>
  [...(text.includes(' changed') ? text.matchAll(TABLE) : [])].findLast(
    ({ 0: table, index }) => text.slice(index + table.length).trim() === '' || text.slice(0, index).endsWith('---\n'),
  );

function mailsOf(model: Model): Mail[] {
  const [lines, parts] = [new PatchLines(model), model.files.toSorted((a, b) => a.line - b.line)];
  return parts.flatMap((first, index) => {
    if (index > 0 && parts[index - 1]!.mail === first.mail) return [];
    const start = (parts[index - 1]?.endLine ?? 1) - 1;
    const end = lines.topOf(first, start);
    const text = lines.text(start, end);
    return { lines, files: parts.filter(({ mail }) => mail === first.mail), text, start, end, table: tableIn(text) };
  });
}

/** `git format-patch` has 72 columns, and gbp, whose mails have no first `From` line, has 80. */
function layoutOf({ text, table }: Mail, rows: readonly Row[]): Layout {
  const [whole, summary] = table!;
  const isProgram = !/\| (?! )/.test(whole) && !whole.includes('| Bin');
  const isWide = isProgram || /^.{73}/m.test(whole.replace(summary!, '')) || !text.startsWith('From ');
  const hasSummary = summary !== '' || (!isProgram && rows.every((row) => row.summary === ''));
  return { width: isWide ? 80 : 72, isProgram, hasSummary };
}

/** A new mail gets the table below a rule. */
function withTable({ text, table: old }: Mail, table: string): string {
  if (old) return text.slice(0, old.index) + table + text.slice(old.index + old[0].length);
  const end = text.indexOf('\n\n') + 2;
  if (end < 2 || !/^Subject: /m.test(text.slice(0, end))) return text;
  const body = text
    .slice(end)
    .replace(/\n+$/, '\n')
    .replace(/^\n$|(?<=^|\n)---\n$/, '');
  return `${text.slice(0, end)}${body}---\n${table}\n`;
}

/** The bytes of `patch`, with the tables that `old` had, or for a new patch the one that its neighbour has. */
export function withDiffstat(patch: PatchText, old: PatchText, changes: readonly FileChange[]): Buffer {
  const isNew = old.files.length === 0;
  const models = mailsOf((isNew && old.styledAfter) || old).filter(({ table }) => table);
  if (models.length === 0) return patch.bytes;
  const byPath = new Map(changes.map((change) => [change.to ?? change.from, change]));
  const rowsOf = ({ files, lines }: Mail): Row[] =>
    files.map((file) =>
      rowOf(
        patch.reverse && !isNew ? reversePatch([file])[0]! : file,
        lines,
        patch.prefix ?? '',
        byPath.get(pathsOf(file).at(-1)),
      ),
    );

  const [mails, pieces]: [Mail[], Buffer[]] = [mailsOf(patch), []];
  const { lines } = mails[0]!;
  let position = 0;
  for (const mail of mails) {
    const model = models.find(({ files }) => isNew || files[0]!.mail === mail.files[0]!.mail);
    if (!model) continue;
    const [formerRows, rows] = [rowsOf(model), rowsOf(mail)];
    const isSame = !rows.some(({ sizes }) => sizes) && JSON.stringify(formerRows) === JSON.stringify(rows);
    if (isSame && mail.table) continue;
    const text = withTable(mail, formatTable(rows, layoutOf(model, formerRows)));
    pieces.push(lines.bytes(position, mail.start), Buffer.from(text, 'latin1'));
    position = mail.end;
  }
  return pieces.length > 0 ? Buffer.concat([...pieces, lines.bytes(position, lines.length)]) : patch.bytes;
}

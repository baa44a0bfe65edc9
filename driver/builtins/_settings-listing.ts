// How `settings` shows its rows to people.
import { formatTable } from '../../base/table.js';
import { type Page, section } from '../../core/help/command-help.js';
import { allowedValues, type SettingDeclaration, type SettingValue } from '../../settings/declarations.js';

const WIDEST_CELL = 40;

export interface Row extends SettingDeclaration {
  value?: SettingValue;
  /** Where the value is set, unless it is the default. */
  file?: string;
  line?: number;
  /** Why the value that is set cannot be used. */
  error?: string;
}

function valueOf({ value, error }: Row): string {
  return error ? '(invalid)' : String(value ?? '').replaceAll('\n', ' ');
}

/** @param columns Of the terminal. In a pipe nothing wraps, which suits grep. */
export function asList(rows: readonly Row[], columns: number | undefined): string {
  const cells = rows.map((row) => [row.name, valueOf(row), row.description]);
  return formatTable(cells, { widestCell: WIDEST_CELL, width: columns || Infinity });
}

export function asSections(rows: readonly Row[], page: Page): string {
  const explain = (row: Row): string[] =>
    section(page, row.value === undefined ? row.name : `${row.name} = ${valueOf(row)}`, [
      [row.description],
      [`It takes ${allowedValues(row)}.${row.default === undefined ? '' : ` The default is ${row.default}.`}`],
      ...(row.file ? [[`Set in ${row.file}:${row.line}.`]] : []),
    ]);
  return rows.flatMap(explain).join('\n');
}

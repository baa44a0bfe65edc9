import { formatTable, wrap } from '../../base/table.js';
import { type ArgumentInfo, arityOf, isPositional, takesValues } from '../arguments/spec.js';
import type { CommandInfo } from '../declarations/descriptions.js';

const WIDEST_NAME = 30;

export interface Page {
  /** What the user types to start the driver. */
  program: string;
  width: number;
  heading(text: string): string;
}

/** A heading over a table, or nothing when there are no rows. */
export function section(page: Page, title: string, rows: readonly (readonly string[])[]): string[] {
  const table = formatTable(rows, { indent: 2, width: page.width, widestCell: WIDEST_NAME });
  return rows.length > 0 ? [`${page.heading(title)}\n${table}`] : [];
}

export function paragraph(page: Page, text: string | undefined): string[] {
  return text ? [`${wrap(text.trim(), page.width).join('\n')}\n`] : [];
}

function valuesOf(argument: ArgumentInfo): string {
  const { choices, metavar } = argument;
  const listed = `{${choices?.map(String).join(',')}}`;
  const name = choices && listed.length <= WIDEST_NAME ? listed : metavar;
  const [least, most] = arityOf(argument);
  const optional = most === Infinity ? [`[${name} ...]`] : most > least ? [`[${name}]`] : [];
  return [...Array<string>(least).fill(name), ...optional].join(' ');
}

export function argumentRow(argument: ArgumentInfo): [string, string] {
  const flags = argument.flags.toSorted((a, b) => Number(a.startsWith('--')) - Number(b.startsWith('--')));
  const values = valuesOf(argument);
  const fallback = [argument.default ?? []].flat().map((each) => JSON.stringify(each).replace(/^"(\S+)"$/, '$1'));
  const showsDefault = takesValues(argument) || argument.action === 'boolean_optional';
  const notes = [
    argument.choices && (isPositional(argument) || !values.includes('{')) && `one of ${argument.choices.join(', ')}`,
    showsDefault && fallback.length > 0 && `default: ${fallback.join(' ')}`,
    argument.required && 'required',
    argument.action === 'append' && 'may be repeated',
  ].filter((note) => typeof note === 'string');
  return [
    isPositional(argument) ? argument.metavar : `${flags.join(', ')} ${values}`.trimEnd(),
    `${argument.help ?? ''} ${notes.length > 0 ? `(${notes.join('; ')})` : ''}`.trim(),
  ];
}

export function summaryOf({ description = '', deprecated }: CommandInfo): string {
  return deprecated ? `${description} (deprecated)`.trimStart() : description;
}

function usageOf(page: Page, name: string, visible: readonly ArgumentInfo[], isParent: boolean): string {
  const flags = visible.filter((argument) => !isPositional(argument));
  const words = [
    ...(flags.some(({ required }) => !required) ? ['[options]'] : []),
    ...flags.filter(({ required }) => required).map((each) => `${each.flags[0]} ${valuesOf(each)}`.trimEnd()),
    ...visible.filter(isPositional).map(valuesOf),
  ];
  const usage = `${page.heading('Usage:')} ${[page.program, name, ...words].join(' ')}\n`;
  return isParent ? `${usage}       ${page.program} ${name} SUB-COMMAND ...\n` : usage;
}

export interface CommandState {
  children: readonly CommandInfo[];
  /** Why it cannot run here. */
  reasons: readonly string[];
  disabled: Disabled;
}

/** Commands whose conditions fail, with the reasons. */
export type Disabled = ReadonlyMap<string, readonly string[]>;

export function disabledSection(page: Page, disabled: Disabled): string[] {
  const rows = [...disabled].map(([name, reasons]) => [name, reasons.join(' ')]);
  return section(page, 'Disabled here:', rows);
}

export function commandHelp(page: Page, command: CommandInfo, { children, reasons, disabled }: CommandState): string {
  const visible = command.arguments.filter(({ hidden }) => !hidden);
  const headingOf = (each: ArgumentInfo): string => each.group ?? (isPositional(each) ? 'Arguments' : 'Options');
  const headings = new Set(['Arguments', 'Options', ...command.groups, ...visible.map(headingOf)]);
  const argumentsUnder = (heading: string): string[] =>
    section(page, `${heading}:`, visible.filter((each) => headingOf(each) === heading).map(argumentRow));
  const childRows = children.map((child) => [child.name.slice(command.name.length + 1), summaryOf(child)]);

  return [
    usageOf(page, command.name, visible, children.length > 0),
    ...paragraph(page, command.description),
    ...paragraph(page, command.deprecated && `Deprecated: ${command.deprecated}`),
    ...paragraph(page, command.details),
    ...section(
      page,
      'It cannot run here:',
      reasons.map((reason) => [reason]),
    ),
    ...section(page, 'Sub-commands:', childRows),
    ...disabledSection(page, disabled),
    ...[...headings].flatMap(argumentsUnder),
    ...section(page, 'Examples:', command.examples ?? []),
    `Run \`${page.program} help\` for the global options.\n`,
  ].join('\n');
}

const GAP = '  ';
const NARROWEST_TEXT = 24;

/** Breaks lines at spaces. A word longer than `width` stays whole. */
export function wrap(text: string, width: number): string[] {
  return text.split('\n').flatMap((paragraph) => {
    const lines: string[] = [];
    let rest = paragraph;
    while (rest.length > width) {
      const space = rest.lastIndexOf(' ', width) > 0 ? rest.lastIndexOf(' ', width) : rest.indexOf(' ', width);
      if (space < 0) break;
      lines.push(rest.slice(0, space));
      rest = rest.slice(space + 1);
    }
    return [...lines, rest];
  });
}

export interface TableOptions {
  indent?: number;
  /** The last column wraps to stay within this many characters. */
  width?: number;
  /** A longer cell does not widen its column: the rest of its row goes on the next line. */
  widestCell?: number;
}

/**
 * Rows of cells as aligned lines, each ending in a newline.
 *
 * @example
 * formatTable([['a', 'one'], ['long', 'two']]); // 'a     one\nlong  two\n'
 */
export function formatTable(rows: readonly (readonly string[])[], options: TableOptions = {}): string {
  const { indent = 0, width = Infinity, widestCell = Infinity } = options;
  const widths: number[] = [];
  for (const row of rows) {
    row.slice(0, -1).forEach((cell, column) => {
      widths[column] = Math.max(widths[column] ?? 0, cell.length > widestCell ? 0 : cell.length);
    });
  }
  const margin = ' '.repeat(widths.reduce((sum, each) => sum + each + GAP.length, indent));
  const format = (row: readonly string[]): string => {
    const cells = row.slice(0, -1).map((cell, column) => cell.padEnd(widths[column] ?? 0) + GAP);
    const lead = ' '.repeat(indent) + cells.join('');
    const text = wrap(row.at(-1) ?? '', Math.max(width - margin.length, NARROWEST_TEXT)).join(`\n${margin}`);
    return `${(lead.length > margin.length ? `${lead.trimEnd()}\n${margin}${text}` : lead + text).trimEnd()}\n`;
  };
  return rows.map(format).join('');
}

// A diffstat: the table of changed files, as git lays it out.
import { below } from '../../files/tree-paths.js';
import { type FileChange, type FilePatch, pathsOf } from '../model.js';
import { quoteName } from '../names.js';
import type { PatchLines } from './style.js';

export interface Row {
  name: string;
  added: number;
  removed: number;
  /** For a binary file. */
  sizes?: string;
  summary: string;
}

export interface Layout {
  width: number;
  /** The `diffstat` program gives a count four columns at least, and sorts its rows. */
  isProgram: boolean;
  hasSummary: boolean;
}

/** `a/{b => c}/d` */
function renameOf(from: string, to: string): string {
  if (quoteName(from + to) !== from + to) return `${quoteName(from)} => ${quoteName(to)}`;
  const [old, next] = [from.split('/'), to.split('/')];
  let [head, tail] = [0, 0];
  const most = Math.min(old.length, next.length);
  while (head < most - 1 && old[head] === next[head]) head++;
  while (tail < most - Math.max(head, 1) && old.at(-1 - tail) === next.at(-1 - tail)) tail++;
  const middle = [old, next].map((names) => names.slice(head, names.length - tail).join('/')).join(' => ');
  return head + tail === 0 ? middle : [...old.slice(0, head), `{${middle}}`, ...old.slice(old.length - tail)].join('/');
}

export function rowOf(file: FilePatch, lines: PatchLines, prefix: string, change: FileChange | undefined): Row {
  const { oldPath, newPath, oldMode, newMode, hunks, binary, line } = file;
  const [from, to] = pathsOf(file).map((path) => below(prefix, path));
  const name = to === undefined ? quoteName(from!) : renameOf(from!, to);
  const count = (marker: string): number =>
    hunks.reduce((sum, hunk) => sum + hunk.lines.filter((text) => text[0] === marker).length, 0);
  const percent = /similarity index (\d+%)/.exec(lines.text(line, line + 3))?.[1];
  const changesMode = oldPath !== undefined && newMode !== undefined && newMode !== oldMode;
  const summary = [
    oldPath === undefined && ` create mode ${newMode ?? change?.after?.mode} ${name}\n`,
    newPath === undefined && ` delete mode ${oldMode ?? change?.before?.mode} ${name}\n`,
    to !== undefined && ` ${file.isCopy ? 'copy' : 'rename'} ${name} (${percent})\n`,
    changesMode && ` mode change ${oldMode} => ${newMode}${to === undefined ? ` ${name}` : ''}\n`,
  ];
  const sizes = binary && `${change?.before?.content.length ?? 0} -> ${change?.after?.content.length ?? 0} bytes`;
  return { name, added: count('+'), removed: count('-'), sizes, summary: summary.filter(Boolean).join('') };
}

export function formatTable(rows: readonly Row[], { width, isProgram, hasSummary }: Layout): string {
  const most = (measure: (row: Row) => number): number => rows.reduce((top, row) => Math.max(top, measure(row)), 0);
  const largest = most(({ added, removed }) => added + removed);
  const digits = Math.max(
    isProgram ? 4 : 1,
    `${largest}`.length,
    most(({ sizes }) => (sizes ? 3 : 0)),
  );
  const room = width - digits - 6;
  let [names, bars] = [
    most(({ name }) => name.length),
    Math.max(
      largest,
      most(({ sizes = '' }) => sizes.length),
    ),
  ];
  if (names + bars > room) {
    // The names come first, but the bars keep a share.
    names = Math.min(names, room - Math.min(bars, Math.floor((width * 3) / 8) - digits - 6));
    bars = room - names;
  }
  const scaled = (count: number): number =>
    largest <= bars || count === 0 ? count : 1 + Math.floor((count * (bars - 1)) / largest);
  const table = (isProgram ? rows.toSorted((a, b) => (a.name < b.name ? -1 : 1)) : rows).map(
    ({ name, added, removed, sizes }) => {
      const shown = name.length > names ? `...${name.slice(3 - names).replace(/^[^/]*(?=\/)/, '')}` : name;
      const total = Math.max(scaled(added + removed), added > 0 && removed > 0 ? 2 : 0);
      const plus = added < removed ? scaled(added) : total - scaled(removed);
      const [count, bar] = sizes ? ['Bin', sizes] : [`${added + removed}`, '+'.repeat(plus) + '-'.repeat(total - plus)];
      return ` ${shown.padEnd(names)} | ${count.padStart(digits)}${bar && ` ${bar}`}\n`;
    },
  );
  const [added, removed] = (['added', 'removed'] as const).map((key) => rows.reduce((sum, row) => sum + row[key], 0));
  const counted = (count: number, word: string): string => `${count} ${word}${count === 1 ? '' : 's'}`;
  const totals = [
    ` ${counted(rows.length, 'file')} changed`,
    ...(added! > 0 || removed === 0 ? [`${counted(added!, 'insertion')}(+)`] : []),
    ...(removed! > 0 || added === 0 ? [`${counted(removed!, 'deletion')}(-)`] : []),
  ];
  return `${table.join('')}${totals.join(', ')}\n${hasSummary ? rows.map(({ summary }) => summary).join('') : ''}`;
}

// Lists of patches in order: quilt's `series`, and Electron's `.patches`, which has names alone.
import path from 'node:path';
import { UserError } from 'mach-forge';
import { diffLines } from '../../diff/line-diff.js';
import { refuseGitMarkers, SETTLE_HINT } from '../../files/git-markers.js';
import type { Manner } from './manner.js';

export interface SeriesEntry extends Manner {
  name: string;
  /** quilt starts each patch as an empty file. */
  mayBeEmpty?: boolean;
  /** The platforms and variants that its line or its row names. */
  only?: string | string[];
}

const ONLY = /\s#\s*only:([^#]*)/;
const LINE = /^(.+?)((?:\s+-\S+(?:\s+\d+)?)*)$/;

function readEntry(text: string, fault: (message: string, hint: string) => UserError): SeriesEntry {
  const [, name = '', options = ''] = LINE.exec(text)!;
  const entry: SeriesEntry = { name: path.posix.normalize(name), mayBeEmpty: true };
  for (const option of options.replace(/-p\s+/g, '-p').split(/\s+/).filter(Boolean)) {
    if (option === '-R') entry.reverse = true;
    else if (/^-p\d+$/.test(option)) entry.strip = Number(option.slice(2));
    else throw fault(`the option ${option} is not known.`, 'A patch may have -pN and -R.');
  }
  return entry;
}

export const MAIL_LIST = '.patches';
export const SERIES_FILES = ['series', MAIL_LIST];

/** Also `series-M-C` and `ubuntu.series`, and not what an editor leaves of those. */
export const isSeriesName = (name: string): boolean =>
  /(^|\/)(series([-_.][^/]+)?|[^/]+\.series|\.patches)$/.test(name) &&
  !/(~|\.(bak|old|orig|rej|patch|diff|skipped))$/.test(name);

/** What a line says, less its comment. */
const contentOf = (line: string): string => line.replace(/(^|\s)#.*/, '').trim();

/**
 * The text of a series with these entries. Comments stay where they are, and a line that moves keeps its own.
 *
 * @param entries Each with the name that it has in `text`, unless it is new.
 */
export function rewriteSeries(text: string, entries: readonly { name: string; formerName?: string }[]): string {
  const lines = text === '' ? [] : text.replace(/[\r\n]$/, '').split(/[\r\n]/);
  const listed = lines.flatMap((line, index) => {
    const spelt = LINE.exec(contentOf(line))?.[1];
    return spelt === undefined ? [] : { index, spelt, name: path.posix.normalize(spelt) };
  });
  const lineFor = ({ name, formerName }: (typeof entries)[number]): string => {
    const old = listed.find((each) => each.name === formerName);
    return !old ? name : lines[old.index]!.replace(old.spelt, () => (name === formerName ? old.spelt : name));
  };
  const result = lines.map((line) => [line]);
  for (const { index, name } of listed)
    result[index] = entries.filter(({ formerName }) => formerName === name).map(lineFor);
  const edits = diffLines(
    listed.map(({ name }) => name),
    entries.map(({ name, formerName }) => formerName ?? `\0${name}`),
  );
  for (const { oldStart, oldEnd, newStart, newEnd } of edits) {
    for (const { index } of listed.slice(oldStart, oldEnd)) result[index] = [];
    const arrivals = entries.slice(newStart, newEnd).map(lineFor);
    // Straight after the entry above, so that the comments over the next one stay with it.
    if (oldStart > 0) result[listed[oldStart - 1]!.index]!.push(...arrivals);
    else (result[listed[0]?.index ?? lines.length] ??= []).unshift(...arrivals);
  }
  return result
    .flat()
    .map((line) => `${line}\n`)
    .join('');
}

/** The name on a line of a series, unless it is blank or a comment. */
export function nameOnLine(line: string): string | undefined {
  const spelt = LINE.exec(contentOf(line))?.[1];
  return spelt && path.posix.normalize(spelt);
}

export function parseSeries(text: string, file: string): (SeriesEntry & { line: number })[] {
  const seen = new Set<string>();
  refuseGitMarkers(text, file, { hint: SETTLE_HINT });
  return text.split(/\r\n?|\n/).flatMap((line, index) => {
    const fault = (message: string, hint: string): UserError =>
      new UserError(`${file}:${index + 1}: ${message}`, { hint });
    if (contentOf(line) === '') return [];
    const entry = readEntry(contentOf(line), fault);
    if (seen.has(entry.name)) throw fault(`${entry.name} is listed twice.`, 'Remove one of the lines.');
    seen.add(entry.name);
    return { ...entry, only: ONLY.exec(line)?.[1]!.match(/[^\s,]+/g) ?? undefined, line: index + 1 };
  });
}

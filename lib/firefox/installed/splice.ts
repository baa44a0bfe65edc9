// Carries the change to a preprocessed file into the packaged one, whose defines are not known.
import { diffLines } from '../../diff/line-diff.js';
import { mergeLines } from '../../merge/lines.js';
import { callsOf, parseAnyhow, stringIn } from '../../syntax/javascript.js';

export interface Texts {
  /** The source as upstream has it and as the fork has it, both preprocessed alike. */
  before: string;
  after: string;
  packaged: string;
}

const SIDES = { current: 'installed', base: 'upstream', incoming: 'fork' };

/** Without the preprocessor's markers, whose numbers move with every edit. */
const linesOf = (text: string): string[] =>
  text
    .replace(/^\/\/@line \d+ ".*"\n/gm, '')
    .replace(/(?<=[^\n])$/, '\n')
    .split(/(?<=\n)/);

/** Added lines can also go beside a neighbour that the packaged file has just once. */
function byNeighbours(
  base: readonly string[],
  incoming: readonly string[],
  current: readonly string[],
): string[] | undefined {
  const edits = diffLines(base, incoming);
  const only = (line: string | undefined): number =>
    line?.trim() && current.indexOf(line) === current.lastIndexOf(line) ? current.indexOf(line) : -1;
  const places = edits.map(({ oldStart, oldEnd }) => {
    const previous = only(base.slice(0, oldStart).findLast((each) => each.trim()));
    const next = only(base.slice(oldStart).find((each) => each.trim()));
    return oldStart !== oldEnd ? -1 : previous >= 0 ? previous + 1 : next;
  });
  if (places.some((place, index) => place < (places[index - 1] ?? 0))) return undefined;
  return edits.reduceRight(
    (lines, { newStart, newEnd }, index) => lines.toSpliced(places[index]!, 0, ...incoming.slice(newStart, newEnd)),
    [...current],
  );
}

/** Nothing if the packaged file differs where the change is. */
export function spliced({ before, after, packaged }: Texts): string | undefined {
  const base = linesOf(before);
  const incoming = linesOf(after);
  const current = linesOf(packaged);
  const { lines, conflicts } = mergeLines({ base, incoming, current }, { sides: SIDES, maxFuzz: 3 });
  return (conflicts === 0 ? lines : byNeighbours(base, incoming, current))?.join('');
}

/** The statement that holds in the end, for each preference. */
function preferencesIn(text: string): Map<string, string> {
  return new Map(
    callsOf(parseAnyhow(text), 'pref', 'sticky_pref').map((call) => [
      stringIn(call.arguments[0]) ?? '',
      `${text.slice(call.start, call.end)};\n`,
    ]),
  );
}

/** The changed ones go last, where they win. Nothing if one that is removed has no line to itself. */
export function withPreferences({ before, after, packaged }: Texts): string | undefined {
  const [old, own] = [preferencesIn(before), preferencesIn(after)];
  const changed = [...own].filter(([name, statement]) => old.get(name) !== statement).map(([, statement]) => statement);
  const removed = [...old.keys()].filter((name) => !own.has(name));
  const isRemoved = (line: string): boolean =>
    removed.some(
      (name) => line.trimStart().startsWith(`pref(${JSON.stringify(name)},`) && /\);\s*(\/\/.*)?$/.test(line.trimEnd()),
    );
  const edited = `${packaged
    .split('\n')
    .filter((line) => !isRemoved(line))
    .join('\n')}\n${changed.join('')}`;
  return removed.length > 0 && removed.some((name) => preferencesIn(edited).has(name)) ? undefined : edited;
}

/** For the one file into which the packager has merged, and sorted, all manifests of components. */
export function withDirectives({ before, after, packaged }: Texts): string {
  const directivesIn = (text: string): string[] =>
    text
      .split('\n')
      .map((line) => line.trim().replace(/\s+/g, ' '))
      .filter((line) => line !== '' && !line.startsWith('#'));
  const [old, own] = [directivesIn(before), directivesIn(after)];
  return `${[...directivesIn(packaged).filter((line) => own.includes(line) || !old.includes(line)), ...own.filter((line) => !old.includes(line))].join('\n')}\n`;
}

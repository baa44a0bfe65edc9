// Merges two branches' versions of a manifest or a series, entry by entry.
import { isDeepStrictEqual } from 'node:util';
import { checkJson } from '../../files/user-files.js';
import { BRANCH_SIDES, type Branches, changedSide, mapBranches } from '../../merge/branches.js';
import type { Texts } from '../../merge/fuzz.js';
import { mergeLines } from '../../merge/lines.js';
import { jsonLike } from '../../transaction/edit-text.js';
import { inQueueOrder } from '../store/entries.js';
import { MANIFEST, type Row, SCHEMA } from '../store/manifest.js';
import { withoutNumber } from '../store/read.js';
import { nameOnLine } from '../store/series.js';

export interface MergedList {
  /** With LF line ends. */
  text: string;
  /** What both sides have changed differently, and what a person should look at. */
  disputes: string[];
}

type Loose = Record<string, unknown>;

/** All that either side has and neither has removed. */
function mergeSets({ base = [], ours, theirs }: Branches<readonly string[]>): string[] {
  const isKept = (each: string): boolean => !base.includes(each) || (ours.includes(each) && theirs.includes(each));
  return [...ours, ...theirs.filter((each) => !ours.includes(each))].filter(isKept);
}

function mergeKeys(sides: Branches<Loose>, label: string, disputes: string[]): Loose {
  const entries = Object.keys({ ...sides.ours, ...sides.theirs }).map((key) => {
    const values = mapBranches(sides, (side) => side[key]);
    const sole = changedSide(values, isDeepStrictEqual);
    if (sole) return [key, sole.value];
    if (key === 'filesAffected') return [key, mergeSets(values as Branches<string[]>).sort()];
    if (key === 'description') return [key, [values.ours, values.theirs].filter(Boolean).join('\n\n')];
    if (key !== 'createdAt') disputes.push(`${key} of ${label}`);
    return [key, values.ours];
  });
  return Object.fromEntries(entries) as Loose;
}

/** A row keeps its date through a rename, and all but its number through a move. The surest sign comes first. */
const SIGNS: ((row: Row) => string)[] = [
  ({ filename, createdAt }) => `${filename} ${createdAt}`,
  ({ filename, createdAt }) => `${withoutNumber(filename)} ${createdAt}`,
  ({ filename }) => filename,
  ({ createdAt, filesAffected }) => `${createdAt} ${filesAffected.join()}`,
];

/** What each of the former rows has become. */
function follow(former: readonly Row[], rows: readonly Row[], signs: typeof SIGNS = SIGNS): Map<Row, Row> {
  const [found, spare] = [new Map<Row, Row>(), new Set(rows)];
  for (const signOf of signs) {
    const bySign = new Map([...spare].map((row) => [signOf(row), row]));
    for (const row of former) {
      const match = found.has(row) ? undefined : bySign.get(signOf(row));
      if (match && spare.delete(match)) found.set(row, match);
    }
  }
  return found;
}

function mergeManifests(texts: Branches<string>): MergedList | undefined {
  const read = mapBranches(texts, (text) => checkJson(text, SCHEMA));
  if (read.ours.fault || read.theirs.fault) return undefined;
  const [ours, theirs] = [read.ours.value, read.theirs.value];
  const base = read.base && !read.base.fault ? read.base.value : undefined;
  const former = base?.patches ?? [];
  const [inOurs, inTheirs] = [follow(former, ours.patches), follow(former, theirs.patches)];
  const added = (rows: readonly Row[], known: Map<Row, Row>): Row[] => {
    const old = new Set(known.values());
    return rows.filter((row) => !old.has(row));
  };
  const [ourNew, theirNew] = [added(ours.patches, inOurs), added(theirs.patches, inTheirs)];
  const twins = follow(ourNew, theirNew, [({ filename }) => filename]);
  const disputes: string[] = [];
  const merge = (sides: Branches<Row>): Row => mergeKeys(sides, sides.ours.filename, disputes) as Row;
  const rows = [
    ...former.flatMap((row) =>
      inOurs.has(row) && inTheirs.has(row)
        ? merge({ base: row, ours: inOurs.get(row)!, theirs: inTheirs.get(row)! })
        : [],
    ),
    ...ourNew.map((row) => (twins.has(row) ? merge({ base: undefined, ours: row, theirs: twins.get(row)! }) : row)),
    ...added(theirNew, twins),
  ];
  const patches = inQueueOrder(rows.map((row) => ({ name: row.filename, row }))).map(({ row }) => row);
  const rest = mapBranches({ base, ours, theirs }, (manifest): Loose => ({ ...manifest, patches: [] }));
  return { text: jsonLike(texts.ours, { ...mergeKeys(rest, MANIFEST, disputes), patches }), disputes };
}

/** Where both add lines at one place, ours come first. */
function mergeSeries(texts: Branches<string>): MergedList {
  const sides = mapBranches(texts, (text) => text.match(/.*\n|.+/g)?.map((line) => line.replace(/\n?$/, '\n')) ?? []);
  const disputes: string[] = [];
  const settle = ({ base, current, incoming }: Texts): string[] => {
    const [movesOurs, movesTheirs] = [current, incoming].map(
      (side) =>
        !isDeepStrictEqual(
          side.filter((line) => base.includes(line)),
          base.filter((line) => side.includes(line)),
        ),
    );
    // One side may have renamed what the other has moved or turned off.
    const gone = base.filter(
      (line) => (movesOurs || !current.includes(line)) && (movesTheirs || !incoming.includes(line)),
    );
    disputes.push(...gone.map((line) => `the line of ${nameOnLine(line) ?? line.trim()}`));
    // A patch that has moved here is older than a new one, which may build on it.
    const areTheirsFirst = movesTheirs || incoming.some((line) => !base.includes(line) && sides.base?.includes(line));
    return mergeSets(
      areTheirsFirst ? { base, ours: incoming, theirs: current } : { base, ours: current, theirs: incoming },
    );
  };
  const { base = [], ours, theirs } = sides;
  const { lines } = mergeLines({ base, current: ours, incoming: theirs }, { sides: BRANCH_SIDES, settle });
  const wanted = new Set(mergeSets(mapBranches(sides, (side) => side.flatMap((line) => nameOnLine(line) ?? []))));
  const seen = new Set<string>();
  const mayBeRenamed = (name: string): boolean =>
    [ours, theirs].some(
      (side) => !side.some((line) => nameOnLine(line) === name) && side.some((line) => !base.includes(line)),
    );
  const once = lines.filter((line) => {
    const name = nameOnLine(line);
    if (name === undefined) return true;
    if (seen.has(name) || (!wanted.has(name) && mayBeRenamed(name))) disputes.push(`the line of ${name}`);
    return wanted.has(name) && !seen.has(name) && seen.add(name);
  });
  const lost = [...wanted].filter((name) => !seen.has(name));
  const lineOf = (name: string): string => [...ours, ...theirs].find((line) => nameOnLine(line) === name)!;
  return {
    text: [...once, ...lost.map(lineOf)].join(''),
    disputes: [...disputes, ...lost.map((name) => `the place of ${name}`)],
  };
}

/** Nothing if a side cannot be read. The texts have LF line ends. */
export const mergeLists = (name: string, texts: Branches<string>): MergedList | undefined =>
  name === MANIFEST ? mergeManifests(texts) : mergeSeries(texts);

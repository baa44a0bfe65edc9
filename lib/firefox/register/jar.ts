// A file's entry in a jar.mn.
import path from 'node:path';
import { UserError } from 'mach-forge';
import { parentOf } from '../../files/tree-paths.js';
import { entriesIn, type ListedEntry, withEntry, withoutEntries } from '../../mozbuild/edit-jar.js';
import { matchEntry } from '../../mozbuild/jar.js';
import { wildcardRegex } from '../../mozbuild/wildcards.js';
import { badArgument } from '../../process/exit-codes.js';
import type { TextDraft } from '../../transaction/text-draft.js';
import type { JarPlace } from './rules.js';

const hasSource = ({ source }: ListedEntry, place: JarPlace): boolean =>
  source.includes('*') ? wildcardRegex(source).test(place.source) : path.posix.normalize(source) === place.source;

/** No tool writes an entry that is preprocessed, or inside a condition. */
export const isEdited = (text: string, { line, isConditional }: ListedEntry): boolean =>
  isConditional || text.split('\n')[line]!.startsWith('*');

/** Under whatever name. */
export const isInJar = (text: string, place: JarPlace): boolean =>
  entriesIn(text).some((each) => hasSource(each, place));

export const jarLineFor = ({ destination, source, spacing: [indent, gap] }: JarPlace): string =>
  `${' '.repeat(indent)}${destination}${' '.repeat(gap)}(${source})`;

export const entryNamed = (text: string, name: string): ListedEntry | undefined =>
  entriesIn(text).find(({ destination, source }) =>
    [destination, source].some((each) => `/${each}`.endsWith(`/${name}`)),
  );

/** Tells whether it had to be added. */
export function addToJar(engine: TextDraft, place: JarPlace, after?: string): boolean {
  const { manifest, destination, needsOrder } = place;
  const line = jarLineFor(place);
  if (matchEntry(line)?.source !== place.source || place.source.includes('*'))
    badArgument(`A jar.mn cannot name ${place.source}.`, 'Use only ASCII letters, digits and . - _ @ in its path.');
  return engine.edit(manifest, (text, label) => {
    const rival = entriesIn(text).find((each) => each.destination === destination);
    if (rival && !hasSource(rival, place))
      throw new UserError(`${label}:${rival.line + 1}: ${destination} comes from ${rival.source} already.`, {
        hint: 'Give your file another name.',
      });
    if (rival) return text;
    const isKin = (each: ListedEntry): boolean =>
      !destination.endsWith('.css') || needsOrder === true || each.destination.endsWith('.css');
    // A new directory is sorted among the entries of the nearest one above it.
    let directory = parentOf(destination);
    while (directory && !entriesIn(text).some((each) => parentOf(each.destination) === directory))
      directory = parentOf(directory);
    const isPeer = (each: ListedEntry): boolean => parentOf(each.destination) === directory && isKin(each);
    const edited = withEntry(text, {
      text: line,
      destination,
      isPeer,
      needsOrder,
      after: after === undefined ? undefined : entryNamed(text, after),
    });
    if (edited === undefined)
      throw new UserError(`${label} has no section, or no end to a condition, so there is no place for an entry.`);
    return edited;
  });
}

/**
 * One with the same destination and another source stays.
 *
 * @param edited Gains the manifest, if the user has changed the entry.
 */
export const removeFromJar = (engine: TextDraft, place: JarPlace, edited: string[]): boolean =>
  engine.edit(place.manifest, (text, label) =>
    withoutEntries(text, (each) => {
      const goes = each.destination === place.destination && hasSource(each, place);
      if (goes && isEdited(text, each)) edited.push(label);
      return goes;
    }),
  );

/** The file of the engine that an entry with this destination takes. */
export function sourceInJar(text: string, { manifest, destination }: JarPlace): string | undefined {
  const source = entriesIn(text).find((each) => each.destination === destination)?.source;
  return source && path.posix.resolve('/', parentOf(manifest), source).slice(1);
}

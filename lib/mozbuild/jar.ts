// jar.mn: which files go into chrome, and how they are registered.
import { didYouMean, UserError } from 'mach-forge';
import { abridged } from '../text/abridged.js';

export interface Line {
  text: string;
  /** The file and the line. */
  place: string;
}

export interface JarEntry {
  destination: string;
  source: string;
  /** For a `%` source: the directory that holds `en-US`, if a `relativesrcdir` names one. */
  locale?: { directory: string | undefined };
  isPreprocessed: boolean;
  place: string;
}

export interface JarSection {
  name: string;
  base: string | undefined;
  entries: JarEntry[];
  registrations: Line[];
}

/** The fewest words that follow each. */
const DIRECTIVES: Record<string, number> = {
  content: 2,
  locale: 3,
  skin: 3,
  resource: 2,
  override: 2,
  overlay: 2,
  style: 2,
  category: 3,
  component: 2,
  contract: 2,
  manifest: 1,
  interfaces: 1,
  'binary-component': 1,
};
const SECTION = /^(?:\[([\w./@{}-]+)\]\s*)?([\w./@{}-]+)\.jar:$/;
const LOCALE_DIRECTORY = /^relativesrcdir\s+(\S+):$/;
const ENTRY = /^(\*?)\s+([\w./+@-]+)(?:\s*\((%?)([\w./@*-]+)\))?$/;

function fail({ text, place }: Line, problem: string, hint?: string): never {
  throw new UserError(`${place}: ${problem}\n    ${abridged(text.trim())}`, { hint });
}

function toRegistration(line: Line, { name }: JarSection): Line {
  const words = line.text.slice(1).trim().split(/\s+/);
  const [directive = '', known] = [words[0], Object.keys(DIRECTIVES)];
  if (!known.includes(directive))
    fail(
      line,
      `there is no registration "${abridged(directive)}".`,
      didYouMean(directive, known) ?? `There are: ${known.join(', ')}.`,
    );
  if (words.length <= DIRECTIVES[directive]!) fail(line, `${directive} needs ${DIRECTIVES[directive]} words after it.`);
  return {
    text: words.join(' ').replaceAll('%', `${name.split('/').at(-1)}/`),
    place: line.place,
  };
}

function hintFor(text: string): string {
  if (/^\s*\+/.test(text)) return 'Remove the +: each file can have only one source.';
  if (/^\s+%/.test(text)) return 'The % of a registration stands in column 0.';
  return /^\*?\s/.test(text)
    ? 'An entry is `DESTINATION (SOURCE)`, with only ASCII letters, digits and . - _ / @ in each.'
    : 'An entry starts with a space, and a section is `NAME.jar:`.';
}

/** Nothing for a line that is no entry. */
export function matchEntry(text: string): Record<'star' | 'destination' | 'percent' | 'source', string> | undefined {
  const [found, star = '', destination = '', percent = '', source] = ENTRY.exec(text.trimEnd()) ?? ([] as string[]);
  return found === undefined
    ? undefined
    : { star, destination, percent, source: source ?? destination.split('/').at(-1)! };
}

function toEntry(line: Line, directory: string | undefined): JarEntry {
  const { star, destination, percent, source } =
    matchEntry(line.text) ?? fail(line, 'this is no line of a jar.mn.', hintFor(line.text));
  if (star && source.includes('*')) fail(line, 'a pattern cannot be preprocessed.', 'Name each file.');
  if (!source.includes('*') && destination.endsWith('/')) fail(line, 'the destination needs the name of the file.');
  return {
    destination,
    source,
    isPreprocessed: star === '*',
    place: line.place,
    ...(percent && { locale: { directory } }),
  };
}

/** @param lines As the preprocessor leaves them. */
export function parseJar(lines: Iterable<Line>): JarSection[] {
  const sections: JarSection[] = [];
  let localeDirectory: string | undefined;
  for (const line of lines) {
    const text = line.text.trim();
    if (text === '' || text.startsWith('#')) continue;
    const [, base, name] = SECTION.exec(text) ?? [];
    if (name !== undefined) {
      sections.push({ name, base, entries: [], registrations: [] });
      localeDirectory = undefined;
      continue;
    }
    const section = sections.at(-1) ?? fail(line, 'this line is in no section.', 'Put `NAME.jar:` above it.');
    if (LOCALE_DIRECTORY.test(text)) localeDirectory = LOCALE_DIRECTORY.exec(text)![1];
    else if (line.text.startsWith('%')) section.registrations.push(toRegistration(line, section));
    else section.entries.push(toEntry(line, localeDirectory));
  }
  return sections;
}

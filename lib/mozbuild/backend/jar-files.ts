// Where the files that a jar.mn lists go.
import path from 'node:path';
import { toTreePath } from '../../files/machine-paths.js';
import { parentOf } from '../../files/tree-paths.js';
import { type JarEntry, type JarSection, type Line, parseJar } from '../jar.js';
import { Preprocessor, type PreprocessorOptions } from '../preprocess/preprocessor.js';
import type { Contents, Placement, Registration } from './contents.js';

export interface Jar {
  /** From the top of the source, as is the directory. */
  file: string;
  /** Of its moz.build. */
  directory: string;
  finalTarget: string;
}

function sourcesOf({ source, locale }: JarEntry, { file, directory }: Jar): Pick<Placement, 'source' | 'fallback'> {
  if (locale) return { source: path.posix.join('/', locale.directory ?? parentOf(file), 'en-US', source) };
  const isFromTop = source.startsWith('/');
  // Joined to the root, it would lose a leading `..`.
  const from = (start: string): string => `/${path.posix.join(isFromTop ? '.' : start || '.', source)}`;
  return { source: from(parentOf(file)), ...(!source.includes('*') && { fallback: `!${from(directory)}` }) };
}

function contentsOf(section: JarSection, jar: Jar): Pick<Contents, 'placements' | 'registrations'> {
  const [base, root] =
    section.base === undefined
      ? [jar.finalTarget, path.posix.join('chrome', section.name)]
      : [path.posix.join(jar.finalTarget, section.base), path.posix.normalize(section.name)];
  const manifest = `${root}.manifest`;
  const registrations = section.registrations.map(({ text, place }): Registration => ({
    base,
    manifest,
    line: text,
    place,
  }));
  if (registrations.length > 0 && manifest !== 'chrome.manifest')
    registrations.push({ ...registrations[0]!, manifest: 'chrome.manifest', line: `manifest ${manifest}` });
  return {
    registrations,
    placements: section.entries.map((entry) => ({
      base,
      destination: path.posix.join(root, entry.destination),
      ...sourcesOf(entry, jar),
      isPreprocessed: entry.isPreprocessed,
      by: 'jar.mn',
      place: entry.place,
    })),
  };
}

/** @param options Their `cwd` is the top of the source. */
export function jarFiles(
  jar: Jar,
  options: Omit<PreprocessorOptions, 'marker' | 'directivesAreOptional'>,
): Pick<Contents, 'placements' | 'registrations'> {
  const lines: Line[] = [];
  const preprocessor = new Preprocessor({
    ...options,
    marker: '#',
    directivesAreOptional: true,
    dropsComments: true,
    onOutput: (output, { file, line }) => {
      const place = `${toTreePath(options.cwd, file)}:${line}`;
      for (const text of output.split('\n')) if (text) lines.push({ text, place });
    },
  });
  preprocessor.process(jar.file);
  const sections = parseJar(lines).map((section) => contentsOf(section, jar));
  return {
    placements: sections.flatMap(({ placements }) => placements),
    registrations: sections.flatMap(({ registrations }) => registrations),
  };
}

// Where the files of the engine land in an installation.
import path from 'node:path';
import { UserError } from 'mach-forge';
import { toTreePath } from '../../files/machine-paths.js';
import { below, isWithin } from '../../files/tree-paths.js';
import type { Contents, Placement } from '../../mozbuild/backend/contents.js';
import { globalDefines, type Site } from '../../mozbuild/backend/site.js';
import { definesIn } from '../../mozbuild/install/manifest.js';
import { markerFor, Preprocessor } from '../../mozbuild/preprocess/preprocessor.js';
import { filesMatching, splitPattern, wildcardRegex } from '../../mozbuild/wildcards.js';

export interface Target {
  /** From the top of the engine, and from dist/bin. */
  source: string;
  destination: string;
  /** Its directory's, if it is preprocessed. */
  defines?: string | undefined;
  /** The file and the line that declare it. */
  place?: string;
}

interface Preprocessed {
  /** Absent after a fault. */
  text?: string;
  fault?: string;
  /** All that were read. */
  files: string[];
  /** Tells why a line of one of them has not arrived as it would in a build. */
  doubtAbout: (file: string, line: number, text: string) => string | undefined;
}

/** Firefox's habits, for a file that no manifest names. */
const USUAL: readonly (readonly [source: RegExp, destination: string])[] = [
  [/^toolkit\/locales\/en-US\/(.+\.ftl)$/, 'localization/en-US/$1'],
  [/^browser\/locales\/en-US\/(.+\.ftl)$/, 'browser/localization/en-US/$1'],
  [/^browser\/app\/profile\/firefox\.js$/, 'browser/defaults/preferences/firefox.js'],
];

export const fromBin = (...parts: string[]): string => path.posix.relative('/dist/bin', path.posix.join('/', ...parts));

export class Targets {
  /** Those that are no patterns. */
  readonly all: Target[] = [];
  private readonly patterns: Placement[] = [];

  constructor(
    private readonly site: Site,
    directories: readonly Contents[],
  ) {
    for (const { placements, defines } of directories) {
      for (const each of placements.filter(({ source }) => source.startsWith('/'))) {
        const { source, base, destination, isPreprocessed, place } = each;
        if (source.includes('*')) this.patterns.push(each);
        else
          this.all.push({
            source: source.slice(1),
            destination: fromBin(base, destination),
            defines: isPreprocessed ? defines : undefined,
            place,
          });
      }
    }
  }

  of(file: string): Target[] {
    const matched = this.patterns.flatMap(({ source, base, destination, place }) => {
      const [from, pattern] = splitPattern(source.slice(1));
      const name = below(from, file);
      return isWithin(file, from) && wildcardRegex(pattern).test(name)
        ? { source: file, destination: fromBin(base, destination, name), place }
        : [];
    });
    const found = [...this.all.filter(({ source }) => source === file), ...matched];
    const usual = USUAL.filter(([pattern]) => pattern.test(file)).map(([pattern, to]) => ({
      source: file,
      destination: file.replace(pattern, to),
      defines: file.endsWith('.js') ? '{}' : undefined,
    }));
    return found.length > 0 ? found : usual;
  }

  /** As absolute paths: every file whose change could be carried over, and the directories in which one could appear. */
  watched(): string[] {
    const { source: top } = this.site.tops;
    const directories: string[] = [];
    const matched = this.patterns.flatMap(({ source }) => {
      const [from, pattern] = splitPattern(source);
      return filesMatching(path.join(top, from), pattern, { beforeListing: (each) => directories.push(each) }).map(
        (name) => path.join(top, from, name),
      );
    });
    const named = this.all
      .flatMap((each) => (each.defines === undefined ? [each.source] : this.preprocess(each).files))
      .map((each) => path.join(top, each));
    return [...directories, ...matched, ...named, ...named.map((each) => path.dirname(each))];
  }

  /**
   * As far as the defines are known.
   *
   * @param substitutes The text to take for some files, in place of that on disk.
   */
  preprocess(
    { source, destination, defines = '{}' }: Target,
    substitutes: ReadonlyMap<string, string> = new Map(),
  ): Preprocessed {
    const { tops, config } = this.site;
    const nameOf = (file: string): string => toTreePath(tops.source, file);
    const written = new Set<string>();
    const marker = markerFor(destination);
    const preprocessor = new Preprocessor({
      onOutput: (_, { file, line }) => written.add(`${line} ${file}`),
      marker,
      cwd: tops.source,
      tops,
      warn: () => undefined,
      directivesAreOptional: true,
      dropsComments: true,
      isLenient: true,
      textOf: (file) => substitutes.get(nameOf(file)),
      defines: new Map([...definesIn(defines), ...globalDefines(config)]),
    });
    const doubtAbout: Preprocessed['doubtAbout'] = (file, line, text) => {
      const isExpanded = text.startsWith(`${marker}expand`);
      if (text.trim() === '' || (text.startsWith(marker) && !isExpanded)) return undefined;
      if (!written.has(`${line} ${path.join(tops.source, file)}`))
        return `line ${line} is under a condition that may not hold here`;
      const names = text.match(isExpanded ? /(?<=__)\w+(?=__)/g : /(?<=@)[A-Z_][A-Z\d_]+(?=@)/g);
      const unknown = names?.find((name) => !preprocessor.defines.has(name));
      return unknown && `line ${line} needs ${unknown}, which only a build knows`;
    };
    try {
      preprocessor.process(source);
      return { text: preprocessor.output.toString(), doubtAbout, files: [...preprocessor.dependencies].map(nameOf) };
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return { fault: error.message, doubtAbout, files: [...preprocessor.dependencies].map(nameOf) };
    }
  }
}

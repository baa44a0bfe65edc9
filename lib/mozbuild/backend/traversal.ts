// Goes through DIRS. A directory is evaluated again only if its files, or what it inherits, have changed.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { UserError } from 'mach-forge';
import type { StampList } from '../../files/stamps.js';
import { isWithin, joinPaths } from '../../files/tree-paths.js';
import { variableAsJson } from '../dump.js';
import { toExactJson } from '../json.js';
import { type Evaluated, type Legacy, limited, MOZ_BUILD, NO_LEGACY, type UnknownVariable } from '../reader/reader.js';
import { type Contents, refuse } from './contents.js';
import { itemsIn, placeOf } from './declarations.js';
import { contentsOf } from './directory.js';
import { fileAt, type Site } from './site.js';

interface Child {
  directory: string;
  /** Of its entry in DIRS. */
  place: string;
}

export interface Visited {
  directory: string;
  /** Digests of the templates and exports that come from above, and that go down. */
  inherits: string;
  bequeaths: string;
  stamps: StampList;
  children: Child[];
  unknown: UnknownVariable[];
  contents: Contents;
}

export interface Traversal {
  directories: Visited[];
  /** The files that had to be read. */
  read: Set<string>;
}

export interface TraversalOptions {
  earlier?: readonly Visited[];
  /** Has a directory that fails left out, with all below it. */
  onFault?: (file: string, error: UserError) => void;
}

function digestOf(inherits: string, before: Legacy, { templates, exported, sources }: Evaluated): string {
  const hash = createHash('sha1').update(inherits);
  if (templates !== before.templates) for (const { text } of sources) hash.update(text);
  for (const [name, variables] of exported) hash.update(name + toExactJson([variableAsJson(variables, name) ?? null]));
  return hash.digest('base64');
}

export function traverse(site: Site, { earlier = [], onFault }: TraversalOptions = {}): Traversal {
  const { reader, stamps } = site;
  const known = new Map(earlier.map((each) => [each.directory, each]));
  const directories: Visited[] = [];
  const read = new Set<string>();
  const reached = new Map<string, string>();

  const describe = (directory: string, inherits: string, legacy: Legacy, evaluated: Evaluated): Visited => {
    const files = evaluated.sources.map(({ file }) => fileAt(site, `/${file}`));
    const contents = contentsOf(site, evaluated.variables, directory, (file) => (stamps.take(file), files.push(file)));
    for (const file of files) if (fs.existsSync(file)) read.add(file);
    return {
      directory,
      inherits,
      contents,
      stamps: stamps.of(files),
      bequeaths: digestOf(inherits, legacy, evaluated),
      unknown: evaluated.unknown,
      children: itemsIn(evaluated.variables, 'DIRS').map((item) => ({
        directory: item.path!.slice(1),
        place: placeOf(item),
      })),
    };
  };

  const enter = ({ directory, place }: Child, inherits: string, legacy: () => Legacy): void => {
    const file = joinPaths(directory, MOZ_BUILD);
    if (isWithin(directory, '..')) refuse(place, `${directory} is outside the top of the source.`);
    if (reached.has(directory))
      refuse(
        place,
        `${directory || 'the top'} is reached a second time.`,
        `The first was at ${reached.get(directory)}.`,
      );
    reached.set(directory, place);
    let evaluated: Evaluated | undefined;
    const evaluate = (): Evaluated => {
      evaluated ??= reader.evaluateAfter(file, legacy()) ?? refuse(place, `there is no ${file}.`);
      for (const source of evaluated.sources) read.add(fileAt(site, `/${source.file}`));
      return evaluated;
    };
    let visited = known.get(directory);
    if (visited?.inherits !== inherits || !stamps.match(visited.stamps)) {
      const result = evaluate();
      visited = limited(file, () => describe(directory, inherits, legacy(), result));
    }
    directories.push(visited);
    for (const each of visited.unknown) reader.warnOf(each);
    for (const child of visited.children) attempt(child, visited.bequeaths, evaluate);
  };

  const attempt: typeof enter = (child, ...rest) => {
    try {
      enter(child, ...rest);
    } catch (error) {
      if (!onFault || !(error instanceof UserError)) throw error;
      onFault(joinPaths(child.directory, MOZ_BUILD), error);
    }
  };

  enter({ directory: '', place: site.tops.source }, '', () => NO_LEGACY);
  return { directories, read };
}

// What each directory of an unconfigured engine packages. It is kept, and a directory is read again only after a change.
import path from 'node:path';
import { UserError } from 'mach-forge';
import type { StampList } from '../../files/stamps.js';
import { ancestorsOf, isWithin, joinPaths, parentOf } from '../../files/tree-paths.js';
import { gitFields } from '../../git/git.js';
import type { Contents } from '../../mozbuild/backend/contents.js';
import { itemsIn } from '../../mozbuild/backend/declarations.js';
import { contentsOf } from '../../mozbuild/backend/directory.js';
import { fileAt, type Site } from '../../mozbuild/backend/site.js';
import { isNotSource } from '../../mozbuild/file-info.js';
import { limited, MOZ_BUILD } from '../../mozbuild/reader/reader.js';
import { Stored } from '../../mozbuild/stored.js';
import type { Engine } from '../../project/engine/engine.js';
import { isForAnotherPlatform } from './platform.js';

const MANIFESTS = [MOZ_BUILD, 'jar.mn'];

export interface Indexed {
  directory: string;
  stamps: StampList;
  contents?: Contents;
  /** Its DIRS. */
  children?: string[];
  /** Why it cannot be read. */
  fault?: string;
}

interface Index {
  /** Those that have a manifest in the base commit. */
  tracked: string[];
  directories: Indexed[];
}

interface IndexOptions {
  /** The file that keeps it. */
  cache: string;
  /** Changes with the base commit, and with forge. */
  validity: unknown;
  /** The files that differ from that commit. */
  changed: readonly string[];
  /** The directory of the fork's branding. The others are left out. */
  brand: string;
}

function readDirectory(site: Site, directory: string): Indexed {
  const file = joinPaths(directory, MOZ_BUILD);
  const files = MANIFESTS.map((name) => fileAt(site, `/${joinPaths(directory, name)}`));
  site.stamps.of(files);
  try {
    const result = site.reader.evaluate(file) ?? site.reader.blank(file);
    if (result instanceof UserError) throw result;
    files.push(...result.sources.map((each) => fileAt(site, `/${each.file}`)));
    // A build would hand it down through DIRS.
    const { values } = result.variables;
    if (isWithin(directory, 'browser') && !values.has('DIST_SUBDIR')) values.set('DIST_SUBDIR', 'browser');
    const contents = limited(file, () =>
      contentsOf(site, result.variables, directory, (each) => (site.stamps.take(each), files.push(each))),
    );
    const placements = contents.placements.filter(({ base }) => isWithin(base, 'dist/bin'));
    const children = itemsIn(result.variables, 'DIRS').map((each) => each.path!.slice(1));
    const isEmpty = placements.length + contents.registrations.length === 0;
    return {
      directory,
      stamps: site.stamps.of(files),
      children,
      ...(!isEmpty && { contents: { ...contents, placements, generators: [] } }),
    };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { directory, stamps: site.stamps.of(files), fault: error.message };
  }
}

export async function indexOfTree(
  site: Site,
  engine: Engine,
  { cache, validity, changed, brand }: IndexOptions,
): Promise<Indexed[]> {
  const kept = new Stored<Index>(cache, JSON.stringify([engine.directory, validity]));
  const stored = kept.read();
  const directoriesOf = (files: readonly string[]): string[] =>
    files.filter((each) => MANIFESTS.includes(path.posix.basename(each))).map(parentOf);
  const counts = (directory: string): boolean =>
    !isForAnotherPlatform(directory) &&
    ![...ancestorsOf(directory), directory].some((each) => isNotSource(engine.directory, each));
  const tracked =
    stored?.tracked ??
    [
      ...new Set(
        directoriesOf(await gitFields(engine.git, ['ls-files', '-z', '--', ...MANIFESTS.map((name) => `*${name}`)])),
      ),
    ].filter(counts);
  const [known, reread] = [new Map(stored?.directories.map((each) => [each.directory, each])), new Set<string>()];
  const directories = [...new Set([...tracked, ...directoriesOf(changed).filter(counts)])].sort().map((directory) => {
    const earlier = known.get(directory);
    // One that has failed may have done so in a file that is not among its stamps.
    if (
      earlier &&
      !earlier.fault &&
      !['', ...ancestorsOf(directory)].some((each) => reread.has(each)) &&
      site.stamps.match(earlier.stamps)
    )
      return earlier;
    const read = readDirectory(site, directory);
    if (!read.fault || read.fault !== earlier?.fault) reread.add(directory);
    return read;
  });
  if (reread.size > 0) kept.write({ tracked, directories });
  const reached = new Set([...tracked, brand, ...directories.flatMap(({ children = [] }) => children)]);
  return directories
    .filter(({ directory }) => !directory.startsWith(`${parentOf(brand)}/`) || isWithin(directory, brand))
    .map((each) =>
      reached.has(each.directory) ? each : { directory: each.directory, stamps: [], fault: 'no DIRS names it' },
    );
}

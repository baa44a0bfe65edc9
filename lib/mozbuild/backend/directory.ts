// From an evaluated moz.build to what its directory contributes.
import fs from 'node:fs';
import { joinPaths } from '../../files/tree-paths.js';
import { formatDefines } from '../install/manifest.js';
import { pairsOf } from '../language/library.js';
import { display, PyObject } from '../language/values.js';
import type { Define, Defines } from '../preprocess/defines.js';
import { MOZ_BUILD } from '../reader/reader.js';
import type { Variables } from '../reader/variables.js';
import { type Contents, refuse } from './contents.js';
import { itemsIn, placeOf } from './declarations.js';
import { finalFiles, finalTargetOf } from './final-files.js';
import { generatorsIn } from './generators.js';
import { jarFiles } from './jar-files.js';
import { fileAt, localeOf, type Site } from './site.js';

/** Up to this release, a define that is `False` still counts as defined. */
const LAST_WITH_BOOLEANS = 140;

function definesOf(variables: Variables): Defines {
  const version = parseInt(display(variables.rules.config.getItem('MOZILLA_VERSION')));
  const pairs = pairsOf(variables.get('DEFINES')).map(([name, value]): [string, Define] => [
    display(name),
    value instanceof PyObject ? display(value) : value,
  ]);
  if (!(version > LAST_WITH_BOOLEANS)) return new Map(pairs);
  return new Map(
    pairs.filter(([, value]) => value !== false).map(([name, value]) => [name, value === true ? 1n : value]),
  );
}

/** Nothing if it lists none. */
function jarOf(site: Site, variables: Variables, directory: string, reads: (file: string) => void): string | undefined {
  const [first, second] = itemsIn(variables, 'JAR_MANIFESTS');
  const beside = joinPaths(directory, 'jar.mn');
  if (second) refuse(placeOf(second), 'JAR_MANIFESTS takes one file.', 'Have the first #include the others.');
  const file = fileAt(site, first?.path ?? `/${beside}`);
  reads(file);
  if (first && !fs.existsSync(file)) refuse(placeOf(first), `there is no file ${first.path!.slice(1)}.`);
  // With no config, it may be listed under a condition.
  if (!first && fs.existsSync(file) && site.config.isReal)
    refuse(joinPaths(directory, MOZ_BUILD), `${beside} is not listed.`, 'Add JAR_MANIFESTS += ["jar.mn"].');
  return fs.existsSync(file) ? (first?.path!.slice(1) ?? beside) : undefined;
}

/** @param reads Is told of each further file on which the result depends. */
export function contentsOf(
  site: Site,
  variables: Variables,
  directory: string,
  reads: (file: string) => void,
): Contents {
  const { tops, config, warn } = site;
  const [generators, own] = [generatorsIn(variables, directory), definesOf(variables)];
  const [files, file] = [finalFiles(variables, directory, generators), jarOf(site, variables, directory, reads)];
  const jar =
    file === undefined
      ? undefined
      : jarFiles(
          { file, directory, finalTarget: finalTargetOf(variables) },
          {
            tops,
            warn,
            cwd: tops.source,
            beforeReading: reads,
            defines: new Map([...own, ...config.defines, ['AB_CD', localeOf(config)]]),
          },
        );
  const placements = [...files.placements, ...(jar?.placements ?? [])];
  return {
    placements,
    generators,
    registrations: [...files.registrations, ...(jar?.registrations ?? [])],
    dependencies: itemsIn(variables, 'PP_FILES_EXTRA_DEPS').map(({ path }) => path!),
    defines: formatDefines(placements.some(({ isPreprocessed }) => isPreprocessed) ? own : new Map()),
  };
}

// Where the files that a moz.build lists go.
import path from 'node:path';
import { isWithin } from '../../files/tree-paths.js';
import { isTrue, itemsOf, PyObject, toText } from '../language/values.js';
import type { Item, Tree } from '../reader/containers.js';
import { ALIASES } from '../reader/symbols.js';
import type { Variables } from '../reader/variables.js';
import { splitPattern } from '../wildcards.js';
import { type Generator, type Placement, refuse, type Registration } from './contents.js';
import { itemsIn, namesIn, placeOf } from './declarations.js';

/** The base of each tree. Nothing stands for `FINAL_TARGET`. */
const BASES: Record<string, string | undefined> = {
  EXPORTS: 'dist/include',
  FINAL_TARGET_FILES: undefined,
  FINAL_TARGET_PP_FILES: undefined,
  LOCALIZED_FILES: undefined,
  LOCALIZED_PP_FILES: undefined,
  OBJDIR_FILES: '.',
  OBJDIR_PP_FILES: '.',
  TEST_HARNESS_FILES: '_tests',
};
/** The names of what the compiler makes, less the prefixes and suffixes of the platform. */
const PRODUCTS = /(PROGRAMS?|LIBRARY_NAME|^CPP_UNIT_TESTS)$/;

export const finalTargetOf = (variables: Variables): string =>
  path.posix.normalize(toText(variables.get('FINAL_TARGET')));

/** As people write it: `EXTRA_JS_MODULES.sub`. */
function spelling(variable: string, subdirectory: string): string {
  const full = path.posix.join(variable, subdirectory);
  const [alias, target] = Object.entries(ALIASES).find(([, each]) => isWithin(full, each)) ?? ['', ''];
  return (alias + full.slice(target.length)).replaceAll('/', '.');
}

function checkItem(variable: string, item: Item, isMadeHere: (name: string) => boolean): void {
  const written = namesIn(item.value)[0] as string;
  const fail = (problem: string, hint?: string): never => refuse(placeOf(item), problem, hint);
  if (variable.includes('_PP_') && (!item.path!.startsWith('/') || written.includes('*')))
    fail(`${written} cannot be preprocessed: only a file of the source can.`);
  if (variable.startsWith('LOCALIZED') && !/^!|^en-US\/|locales\/en-US\//.test(written))
    fail(`${written} is not localized.`, 'It must start with en-US/, or contain locales/en-US/.');
  if (/^![^/]*$/.test(written) && !isMadeHere(written.slice(1)))
    fail(`this directory neither generates nor builds ${written.slice(1)}.`, 'Add it to GENERATED_FILES.');
}

function checkDirectory(variable: string, subdirectory: string, first: Item, { values }: Variables): void {
  const fail = (problem: string): never => refuse(placeOf(first), problem);
  if (variable === 'TEST_HARNESS_FILES') return subdirectory ? undefined : fail(`${variable} needs a subdirectory.`);
  if (values.get('DIST_INSTALL') === false) fail(`${variable} cannot be used with DIST_INSTALL = False.`);
  if (variable.startsWith('FINAL') && isWithin(subdirectory, 'res') && isApplications(values))
    fail('RESOURCE_FILES cannot be used with DIST_SUBDIR or XPI_NAME.');
}

const isApplications = (values: Variables['values']): boolean =>
  isTrue(values.get('DIST_SUBDIR') ?? null) || isTrue(values.get('XPI_NAME') ?? null);

function nameOf(variable: string, { value, path: source }: Item): string {
  const [written, newName] = namesIn(value).map(toText) as [string, string?];
  // A test's pattern keeps the directories that it is written with.
  if (source!.includes('*'))
    return variable === 'TEST_HARNESS_FILES' && !/^[/!%]/.test(written) ? splitPattern(written)[0] : '';
  const name = newName ?? path.posix.basename(source!);
  return variable.includes('_PP_') ? name.replace(/\.in$/, '') : name;
}

function placementsOf(variable: string, variables: Variables, isMadeHere: (name: string) => boolean): Placement[] {
  const tree = variables.values.get(variable) as Tree | undefined;
  return [...(tree?.walk() ?? [])].flatMap(([subdirectory, { entries }]) => {
    if (entries.length === 0) return [];
    checkDirectory(variable, subdirectory, entries[0]!, variables);
    const [base, by] = [BASES[variable] ?? finalTargetOf(variables), spelling(variable, subdirectory)];
    const isPreprocessed = variable.includes('_PP_');
    const isRenamed = subdirectory === 'defaults/pref' && !BASES[variable] && isApplications(variables.values);
    return entries.map((item): Placement => {
      checkItem(variable, item, isMadeHere);
      const destination = path.posix.join(isRenamed ? 'defaults/preferences' : subdirectory, nameOf(variable, item));
      return { base, destination, source: item.path!, isPreprocessed, by, place: placeOf(item) };
    });
  });
}

function sourceModules(variables: Variables, directory: string): Placement[] {
  return itemsIn(variables, 'MOZ_SRC_FILES').map((item) => {
    const below = path.posix.relative(`/${directory}`, item.path!);
    // One from outside the directory keeps its path all the same.
    const [base, destination] = isWithin(below, '..') ? ['', item.path!.slice(1)] : [directory, below];
    return {
      base: path.posix.join('dist/bin/moz-src', base),
      destination: destination.includes('*') ? splitPattern(destination)[0] : destination,
      source: item.path!,
      by: 'MOZ_SRC_FILES',
      place: placeOf(item),
    };
  });
}

export function finalFiles(
  variables: Variables,
  directory: string,
  generators: readonly Generator[],
): { placements: Placement[]; registrations: Registration[] } {
  const generated = new Set(generators.flatMap(({ outputs }) => outputs.map((each) => path.posix.basename(each))));
  const products = [...variables.values]
    .filter(([name]) => PRODUCTS.test(name))
    .flatMap(([, value]) => (value instanceof PyObject ? itemsOf(value) : [value]));
  const isMadeHere = (name: string): boolean =>
    generated.has(name) || products.some((each) => each && name.includes(toText(each)));
  const isArtifactBuild = isTrue(variables.rules.config.getItem('MOZ_ARTIFACT_BUILDS'));
  const placements = Object.keys(BASES)
    .filter((variable) => variable !== 'EXPORTS' || !isArtifactBuild)
    .flatMap((variable) => placementsOf(variable, variables, isMadeHere));
  const registrations = placements
    .filter(({ by, destination }) => /^EXTRA_(PP_)?COMPONENTS$/.test(by) && destination.endsWith('.manifest'))
    .map(({ base, destination, place }) => ({
      base,
      manifest: 'chrome.manifest',
      line: `manifest ${destination}`,
      place,
    }));
  return { placements: [...placements, ...sourceModules(variables, directory)], registrations };
}

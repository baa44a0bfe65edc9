// Where the patches lie. A queue is one or more sets, each a folder with its own order and its own manner.
import fs from 'node:fs';
import path from 'node:path';
import { UserError } from 'mach-forge';
import * as v from 'valibot';
import { statOf } from '../../files/stamps.js';
import { ancestorsOf, below, isWithin, joinPaths, parentOf, pathFault } from '../../files/tree-paths.js';
import { readJson } from '../../files/user-files.js';
import { Exit } from '../../process/exit-codes.js';
import { configNameIn, readConfigPart } from '../../project/config.js';
import { LAYOUT_KEY, type PatchesConfig, type SetSpec, specsOf, tidyPath } from '../../project/layout-config.js';
import { type FolderView, viewOfDisk } from './folder-view.js';
import { MANIFEST, PATCHES } from './manifest.js';
import type { Manner } from './manner.js';
import { isSeriesName, MAIL_LIST, SERIES_FILES } from './series.js';
import { type Limit, limitOf } from './variants.js';

export const ELECTRON_CONFIG = 'config.json';

const DEBIAN = /(^|[\\/])debian[\\/]patches[\\/]?$/;
const PAIRS = v.union([
  v.array(v.object({ patch_dir: v.string(), repo: v.string() })),
  v.record(v.string(), v.string()),
]);

export interface PatchSet {
  /** From the layout's home, as is the list. */
  folder: string;
  /** The series or the manifest. With none, the names give the order. */
  list?: string;
  manner: Manner;
  isPerFile: boolean;
  limit: Limit;
}

export interface Layout {
  /** The folder of the project that holds all sets. The names of the patches start from it. */
  home: string;
  /** With paths from the home. None if the config says nothing. */
  specs?: readonly SetSpec[];
  sets: PatchSet[];
}

export const isSeries = ({ list }: PatchSet): boolean => list !== undefined && list !== MANIFEST;

function commonFolder(folders: readonly string[]): string {
  const [first = ''] = folders;
  return [...ancestorsOf(first), first].findLast((each) => folders.every((folder) => isWithin(folder, each))) ?? '';
}

function setOf(spec: SetSpec, folder: string, list?: string, repository: string = ''): PatchSet {
  const { directory, strip, fuzz, ignoreWhitespace, removeEmpty, perFile = false, only } = spec;
  const usual =
    list === undefined || list === MANIFEST ? undefined : path.posix.basename(list) === MAIL_LIST ? 'git am' : 'patch';
  const prefix = joinPaths(directory ? tidyPath(directory) : '', repository) || undefined;
  const manner = { strip, prefix, tool: spec.tool ?? usual, fuzz, ignoreWhitespace, removeEmpty };
  return { folder, list, manner, isPerFile: perFile, limit: limitOf(only) };
}

/** Its paths start above the tree, which is the folder that holds all of its repositories. */
function electronSets(view: FolderView, spec: SetSpec, file: string): PatchSet[] {
  const config = readJson(view.label(file), PAIRS, {}, view.text(file))!;
  const given = Array.isArray(config) ? config.map(({ patch_dir, repo }) => [patch_dir, repo]) : Object.entries(config);
  const pairs = given.map((pair) => pair.map(tidyPath) as [string, string]);
  const top = commonFolder(pairs.map(([, repo]) => repo));
  return pairs.map(([directory, repo]) => {
    const unsafe = [directory, below(top, repo)].find((each) => each && pathFault(each));
    if (unsafe) throw new UserError(`${view.label(file)}: ${unsafe} ${pathFault(unsafe)}.`);
    const lists = ['', ...ancestorsOf(directory)].map((start) =>
      joinPaths(parentOf(file), `${below(start, directory)}/${MAIL_LIST}`),
    );
    const list = lists.find(view.isFile);
    if (list === undefined) throw new UserError(`${view.label(parentOf(lists.at(-1)!))} has no ${MAIL_LIST} list.`);
    return setOf(spec, parentOf(list), list, below(top, repo));
  });
}

const namesList = (view: Pick<FolderView, 'isFile'>, name: string): boolean => view.isFile(name) || isSeriesName(name);

function setsAt(view: FolderView, spec: SetSpec): PatchSet[] {
  const { path: place } = spec;
  if (path.posix.basename(place) === ELECTRON_CONFIG && view.isFile(place)) return electronSets(view, spec, place);
  const inside = (name: string): string => joinPaths(place, name);
  const list =
    place !== '' && namesList(view, place) ? place : [MANIFEST, ...SERIES_FILES].map(inside).find(view.isFile);
  if (list?.endsWith(`/${MANIFEST}`))
    throw new UserError(`${view.label(list)} is a manifest, so its folder must hold all the other patches.`, {
      hint: 'Move the other folders into it.',
      exitCode: Exit.config,
    });
  // dpkg-source reads no patch that is not in a series, so the first export makes one.
  const isDebian = DEBIAN.test(view.label(list === undefined ? place : parentOf(list)));
  const series = list ?? (isDebian && view.filesIn(place).length === 0 ? inside('series') : undefined);
  if (series !== undefined) return [setOf({ removeEmpty: isDebian || undefined, ...spec }, parentOf(series), series)];
  const isElectron =
    view.isFile(inside(ELECTRON_CONFIG)) && view.filesBelow(place).some((name) => name.endsWith(`/${MAIL_LIST}`));
  return isElectron ? electronSets(view, spec, inside(ELECTRON_CONFIG)) : [setOf(spec, place)];
}

export function setsIn(view: FolderView, specs: readonly SetSpec[] = [{ path: '' }]): PatchSet[] {
  const sets = specs.flatMap((spec) => setsAt(view, spec));
  return sets.length > 0 ? sets : [setOf({ path: '' }, '')];
}

export function layoutFor(root: string, config: PatchesConfig | undefined): Layout {
  const given = config && specsOf(config).map((spec) => ({ ...spec, path: tidyPath(spec.path) }));
  const project = viewOfDisk(root);
  const home = given
    ? commonFolder(given.map(({ path: place }) => (namesList(project, place) ? parentOf(place) : place)))
    : PATCHES;
  const directory = path.join(root, home);
  if (statOf(directory)?.isFile()) throw new UserError(`${directory} must be a directory, and is a file.`);
  const specs = given ? given.map((spec) => ({ ...spec, path: below(home, spec.path) })) : undefined;
  return { home, specs, sets: setsIn(viewOfDisk(directory), specs) };
}

export function layoutOf(root: string): Layout {
  return layoutFor(root, configNameIn(root) && readConfigPart(root, LAYOUT_KEY).patches);
}

/** For what must go on while the config is being mended. */
export function likelyLayoutOf(root: string): Layout {
  try {
    return layoutOf(root);
  } catch (error) {
    if (error instanceof UserError) return { home: PATCHES, sets: [setOf({ path: '' }, '')] };
    throw error;
  }
}

/** The outermost folders of the project that are for patches. The empty path is the project's own, which has more. */
export function foldersOf({ home, sets }: Layout): string[] {
  const folders = home ? [home] : [...new Set(sets.map(({ folder }) => folder))];
  return folders.filter((folder) => !folders.some((each) => each && each !== folder && isWithin(folder, each)));
}

/** A set as the config or a flag names it. */
export const placeOfSet = ({ home }: Layout, set: PatchSet): string =>
  joinPaths(home, isSeries(set) && !SERIES_FILES.includes(path.posix.basename(set.list!)) ? set.list! : set.folder) ||
  '.';

/** What the config names, and the project lacks. */
export const missingPlaces = (root: string, { home, specs = [] }: Layout): string[] =>
  specs
    .map((spec) => joinPaths(home, spec.path))
    .filter((place) => !DEBIAN.test(place) && !fs.existsSync(path.join(root, place)));

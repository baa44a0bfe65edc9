// What all the directories together put where, as the entries of install manifests.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { didYouMean, UserError } from 'mach-forge';
import { once } from '../../collections/once.js';
import { lstatIfPresent } from '../../files/file-state.js';
import { statOf } from '../../files/stamps.js';
import { inByteOrder, isWithin, pathFault } from '../../files/tree-paths.js';
import { definesIn, type Entry } from '../install/manifest.js';
import { markerFor } from '../preprocess/preprocessor.js';
import { splitPattern } from '../wildcards.js';
import { amongObjects, type Contents, type Generator, type Placement, refuse, type Registration } from './contents.js';
import { FASTER } from './folders.js';
import { fileAt, type Site } from './site.js';

export interface Landing extends Entry {
  base: string;
  by: string;
}

export interface Layout {
  /** By their paths from the top of the objects. */
  landings: Map<string, Landing>;
  /** By the absolute path of each output. */
  generators: Map<string, Generator>;
}

export const flatName = (name: string): string => name.replaceAll('/', '_');

/** Whether it is there depends on its directory alone, so only that is stamped, unless it is a symlink. */
function exists({ stamps }: Site, file: string): boolean {
  stamps.take(path.dirname(file));
  const stats = lstatIfPresent(file);
  if (!stats?.isSymbolicLink()) return stats !== undefined;
  stamps.take(file);
  return fs.existsSync(file);
}

function existing(site: Site, resolved: string, place: string): string {
  const file = fileAt(site, resolved);
  if (!resolved.startsWith('/') || exists(site, file)) return file;
  if (lstatIfPresent(file)) refuse(place, `${resolved.slice(1)} is a symlink that leads nowhere.`);
  const neighbours = statOf(path.dirname(file))?.isDirectory() ? fs.readdirSync(path.dirname(file)) : [];
  refuse(place, `there is no file ${resolved.slice(1)}.`, didYouMean(path.basename(file), neighbours));
}

/** Mozilla's name for it, unless that is taken or too long. */
function dependencyFileOf({ tops }: Site, name: string, taken: Set<string>): string {
  const isFree = !taken.has(flatName(name)) && pathFault(flatName(name)) === undefined;
  taken.add(flatName(name));
  return path.join(
    tops.objects,
    FASTER,
    '.deps',
    isFree ? flatName(name) : createHash('sha1').update(name).digest('hex'),
  );
}

function toLanding(site: Site, placement: Placement, defines: string, dependencyNames: Set<string>): Landing {
  const { base, destination, source: resolved, fallback, isPreprocessed, by, place } = placement;
  if (resolved.includes('*')) {
    const [from, pattern] = splitPattern(resolved);
    const directory = destination === '.' ? '' : destination;
    const item = { kind: 'pattern', each: 'link', base: fileAt(site, `${from}/`), pattern, directory } as const;
    return { base, by, place, item, destination: path.posix.join(directory, pattern) };
  }
  const isGenerated = fallback !== undefined && !exists(site, fileAt(site, resolved));
  const source = existing(site, isGenerated ? fallback : resolved, place);
  if (!isPreprocessed) return { base, destination, by, place, item: { kind: 'link', source } };
  const item = {
    kind: 'preprocess' as const,
    source,
    defines: definesIn(defines),
    directivesAreOptional: false,
    dependencyFile: dependencyFileOf(site, path.posix.join(base, destination), dependencyNames),
    marker: markerFor(destination),
  };
  return { base, destination, by, place, item };
}

/** Each is the sorted set of its lines over the whole tree. */
function chromeManifests(registrations: readonly Registration[]): Landing[] {
  const groups = new Map<string, Registration[]>();
  for (const each of registrations)
    once(groups, path.posix.join(each.base, each.manifest), (): Registration[] => []).push(each);
  return [...groups.values()].map((group) => {
    const { base, manifest, place } = group[0]!;
    const lines = new Set(group.map(({ line }) => `${line}\n`));
    return {
      base,
      place,
      destination: manifest,
      by: 'registration',
      item: { kind: 'content', text: inByteOrder([...lines]).join('') },
    };
  });
}

function checkInside(name: string, place: string): void {
  const fault = pathFault(name);
  if (fault) refuse(place, `${name} cannot be made in the object directory: it ${fault}.`);
}

/** @param onFault Has what is wrong left out, where it would be thrown. */
export function layOut(site: Site, directories: readonly Contents[], onFault?: (error: UserError) => void): Layout {
  const [landings, generators] = [new Map<string, Landing>(), new Map<string, Generator>()];
  const dependencyNames = new Set<string>();
  const land = (landing: Landing): void => {
    const { base, destination, place } = landing;
    const name = path.posix.join(base, destination);
    checkInside(name, place);
    const root = base.split('/').slice(0, 2).join('/');
    if (isWithin(destination, '..') && !isWithin(name, root)) refuse(place, `${name} is outside ${root}.`);
    const rival = landings.get(name);
    const from = rival && 'source' in rival.item ? `, from ${path.relative(site.tops.source, rival.item.source)}` : '';
    if (rival) refuse(place, `${name} is also installed by ${rival.place}${from}.`);
    landings.set(name, landing);
  };
  const add = (generator: Generator): void => {
    for (const input of generator.inputs) existing(site, input, generator.place);
    for (const output of generator.outputs) {
      const name = amongObjects(output);
      const file = fileAt(site, output);
      checkInside(name, generator.place);
      if (generators.has(file)) refuse(generator.place, `${name} is also generated by ${generators.get(file)!.place}.`);
      generators.set(file, generator);
    }
  };
  const each = <Item>(items: readonly Item[], handle: (item: Item) => void): void => {
    for (const item of items) {
      try {
        handle(item);
      } catch (error) {
        if (!onFault || !(error instanceof UserError)) throw error;
        onFault(error);
      }
    }
  };
  for (const contents of directories) {
    each(contents.generators, add);
    each(contents.placements, (placement) => land(toLanding(site, placement, contents.defines, dependencyNames)));
  }
  each(chromeManifests(directories.flatMap(({ registrations }) => registrations)), land);
  return { landings, generators };
}

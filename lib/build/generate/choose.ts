// Which generators a build runs, and in what order.
import path from 'node:path';
import { amongObjects, type Generator, refuse } from '../../mozbuild/backend/contents.js';
import { BIN } from '../../mozbuild/backend/folders.js';
import { entriesBelow } from '../../mozbuild/backend/manifests.js';
import { fileAt, type Site } from '../../mozbuild/backend/site.js';
import type { Backend } from '../backend.js';

export interface Choice {
  /** None needs another of its own wave, or of a later one. */
  waves: Generator[][];
  /** Those that dist/bin needs. */
  needed: ReadonlySet<Generator>;
}

export const nameOf = ({ outputs }: Generator): string => amongObjects(outputs[0]!);

export const prerequisitesOf = (site: Site, { inputs, dependencies }: Generator): string[] =>
  [...inputs, ...dependencies].map((each) => fileAt(site, each));

/** Preprocessed files include the headers at the top, such as buildid.h, without saying so. */
const isShared = ({ directory, script, outputs }: Generator): boolean =>
  directory === '' && outputs[0]!.endsWith('.h') && !script?.endsWith('process_define_files.py');

export function chooseGenerators(site: Site, { layout, directories }: Backend): Choice {
  const { generators } = layout;
  const makersOf = (files: readonly string[]): Generator[] => files.flatMap((file) => generators.get(file) ?? []);
  const depths = new Map<Generator, number>();
  const depthOf = (generator: Generator): number => {
    if (depths.get(generator) === Infinity) refuse(generator.place, `${nameOf(generator)} is made from itself.`);
    if (depths.has(generator)) return depths.get(generator)!;
    depths.set(generator, Infinity);
    const after = makersOf(prerequisitesOf(site, generator)).map((each) => depthOf(each) + 1);
    return depths.set(generator, Math.max(Number(!isShared(generator)), ...after)).get(generator)!;
  };

  makersOf([
    ...entriesBelow(layout, BIN).flatMap(({ item }) => ('source' in item ? item.source : [])),
    ...directories.flatMap(({ contents }) => contents.dependencies.map((each) => fileAt(site, each))),
    ...[...generators.keys()].filter((file) => file.startsWith(path.join(site.tops.objects, BIN, path.sep))),
  ]).forEach(depthOf);
  const [needed, all] = [new Set(depths.keys()), [...new Set(generators.values())]];
  // Where Mozilla's tool builds too, the rest is for its compiler.
  all.filter((each) => !site.config.isFromConfigure || each.kind === 'node' || isShared(each)).forEach(depthOf);
  const length = Math.max(-1, ...depths.values()) + 1;
  return { needed, waves: Array.from({ length }, (_, depth) => all.filter((each) => depths.get(each) === depth)) };
}

// One tree, with one configuration.
import fs from 'node:fs';
import path from 'node:path';
import { UserError } from 'mach-forge';
import { isInside } from '../../files/machine-paths.js';
import { type StampList, type Stamps, statOf } from '../../files/stamps.js';
import { itemsOf, PyObject } from '../language/values.js';
import type { Defines } from '../preprocess/defines.js';
import type { Tops } from '../preprocess/preprocessor.js';
import type { Config } from '../reader/config.js';
import { MOZ_BUILD, type Reader } from '../reader/reader.js';
import { BIN, INCLUDE } from './folders.js';

export interface Site {
  tops: Tops;
  config: Config;
  /** Of the files that it was read from. */
  configStamps: StampList;
  reader: Reader;
  stamps: Stamps;
  warn: (message: string) => void;
}

/** The absolute path of a resolved one. */
export function fileAt({ tops }: Site, resolved: string): string {
  if (resolved.startsWith('%')) return path.resolve(resolved.slice(1));
  return resolved.startsWith('!') ? path.join(tops.objects, resolved.slice(1)) : path.join(tops.source, resolved);
}

export function localeOf({ substs }: Config): string {
  const value = substs.get('MOZ_UI_LOCALE')?.() ?? null;
  return ((value instanceof PyObject ? itemsOf(value)[0] : value) as string | null) || 'en-US';
}

/** They go over those of a preprocessed file's directory. */
export const globalDefines = (config: Config): Defines => new Map([['AB_CD', localeOf(config)], ...config.defines]);

/** A build must write neither over the source, nor into the objects of another tree. */
export function checkTops({ source, objects }: Tops, { topSourceDirectory }: Config): void {
  const real = (file: string): string => (fs.existsSync(file) ? fs.realpathSync.native(file) : file);
  const isIn = (file: string, directory: string): boolean => isInside(real(file), real(directory));
  const hint = 'Give the build a directory of its own.';
  if (statOf(objects)?.isDirectory() === false) throw new UserError(`${objects} is no directory.`, { hint });
  if (isIn(source, objects) || fs.existsSync(path.join(objects, MOZ_BUILD)))
    throw new UserError(`The object directory ${objects} holds the source.`, { hint });
  const strays = ['dist', BIN, INCLUDE].map((each) => path.join(objects, each));
  const stray = strays.find((each) => fs.existsSync(each) && isIn(each, source) && !isIn(each, objects));
  if (stray) throw new UserError(`${stray} leads into the source.`, { hint });
  if (topSourceDirectory !== undefined && real(topSourceDirectory) !== real(source))
    throw new UserError(`${objects} was configured for ${topSourceDirectory}, and not for ${source}.`, {
      hint: 'Run this at the top of that tree, or configure again.',
    });
}

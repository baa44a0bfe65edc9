// What a path means where it is written.
import path from 'node:path';
import { fail, spendOnText } from '../language/limits.js';
import { aTypeOf, type Value } from '../language/values.js';
import type { Origin } from './origin.js';

/** Where the evaluation is. The directories are from the top of the source. */
export interface Whereabouts {
  /** Of the file that is being executed, which may be an included one. */
  sourceDirectory: string;
  /** Of the moz.build itself. */
  objectDirectory: string;
  /** With no config, a setting is the empty text, which lists then take for an empty list. */
  hasConfig: boolean;
  /** Is set before the first statement runs. */
  origin?: Origin;
}

/** `/from/the/source`, `!/from/the/objects`, or `%/absolute`. */
export function resolvePath(
  value: Value,
  isSource: boolean,
  { sourceDirectory, objectDirectory }: Pick<Whereabouts, 'sourceDirectory' | 'objectDirectory'>,
): string {
  if (typeof value !== 'string') fail(`a path is a str, and not ${aTypeOf(value)}.`);
  spendOnText(4 * value.length);
  const [, kind, rest = ''] = /^([!%]?)(.*)$/s.exec(value)!;
  if (kind && isSource) fail(`${value} must be a path in the source.`);
  if (kind === '%' && !path.posix.isAbsolute(rest) && !path.win32.isAbsolute(rest))
    fail(`${value} must be an absolute path.`);
  if (kind === '%') return `%${path.posix.normalize(rest)}`;
  const joined = path.posix.join(rest.startsWith('/') ? '.' : (kind ? objectDirectory : sourceDirectory) || '.', rest);
  return `${kind}/${joined.replace(/^\.(\/|$)|\/$/g, '')}`;
}

// Reads the variables of an evaluated moz.build, without setting any.
import { Tuple, type Value } from '../language/values.js';
import type { Item, TypedList } from '../reader/containers.js';
import { resolvePath } from '../reader/paths.js';
import type { Variables } from '../reader/variables.js';

export const namesIn = (value: Value): readonly Value[] => (value instanceof Tuple ? value.items() : [value]);

export const placeOf = ({ origin, value }: Item): string => origin.placeOf(namesIn(value)[0] as string);

export const itemsIn = ({ values }: Variables, name: string): readonly Item[] =>
  (values.get(name) as TypedList | undefined)?.entries ?? [];

/** For a path that is written as plain text, and so counts from the moz.build itself. */
export const pathFrom = (directory: string, written: Value, isSource: boolean = false): string =>
  resolvePath(written, isSource, { sourceDirectory: directory, objectDirectory: directory });

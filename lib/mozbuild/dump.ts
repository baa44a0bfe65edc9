// An evaluated moz.build as JSON.
import { UserError } from 'mach-forge';
import { isWithin } from '../files/tree-paths.js';
import { messageWithHint } from '../text/wording.js';
import { pairsOf } from './language/library.js';
import { Dict, display, isTrue, itemsOf, keyOf, PyObject, Tuple, type Value } from './language/values.js';
import { type Item, Tree, TypedList } from './reader/containers.js';
import { type Evaluated, limited, type Reader } from './reader/reader.js';
import { RECIPE, type Variables } from './reader/variables.js';

function plain(value: Value): unknown {
  if (value instanceof Dict) return new Map(pairsOf(value).map(([key, each]) => [display(key), plain(each)]));
  if (value instanceof PyObject) return value.items() === undefined ? display(value) : itemsOf(value).map(plain);
  return typeof value === 'string' ? display(value) : value;
}

function itemAsJson({ value, path }: Item): unknown {
  if (path === undefined) return plain(value);
  return value instanceof Tuple ? [path, plain(value.getItem(1n))] : path;
}

function listAsJson({ type, entries, flags }: TypedList): unknown[] {
  if (!type.flags) return entries.map(itemAsJson);
  return entries.map((item) => {
    const set = [...(flags.get(keyOf(item.value))?.values ?? [])].filter(([, value]) => isTrue(value));
    return { name: itemAsJson(item), ...Object.fromEntries(set.map(([name, value]) => [name, plain(value)])) };
  });
}

/** Nothing for a value that is left out. */
function valueAsJson(value: Value): unknown {
  if (value instanceof Tree) {
    // `EXPORTS["a/b"]` and `EXPORTS.a.b` are one directory.
    const filled = new Map<string, unknown[]>();
    for (const [directory, list] of value.walk())
      if (list.length > 0) filled.set(directory, [...(filled.get(directory) ?? []), ...listAsJson(list)]);
    return filled.size > 0 ? filled : undefined;
  }
  if (value === null || value === '' || (value instanceof PyObject && value.length === 0)) return undefined;
  return value instanceof TypedList ? listAsJson(value) : plain(value);
}

export const variableAsJson = ({ paths, values }: Variables, name: string): unknown =>
  paths.get(name) ?? valueAsJson(values.get(name)!);

function dump({ variables, blocks }: Evaluated): object {
  const shown = [...variables.values].filter(([name]) => variables.rules.table.get(name) !== RECIPE);
  return {
    variables: Object.fromEntries(shown.map(([name]) => [name, variableAsJson(variables, name)])),
    files: blocks.map(({ patterns, values }) => ({
      patterns,
      variables: Object.fromEntries([...values].map(([name, value]) => [name, plain(value)])),
    })),
  };
}

/** Its variables, or else the error. */
export function dumpFile(reader: Reader, file: string): object {
  try {
    if (isWithin(file, '..')) throw new UserError(`${file} is outside the top of the source.`);
    const result = reader.evaluate(file) ?? new UserError(`There is no file ${file}.`);
    if (result instanceof UserError) throw result;
    return limited(file, () => dump(result));
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { error: messageWithHint(error) };
  }
}

// GENERATED_FILES and its kin.
import path from 'node:path';
import { ScriptError } from '../language/limits.js';
import { display, itemsOf, keyOf, toText, type Value } from '../language/values.js';
import type { Item, TypedList } from '../reader/containers.js';
import type { Variables } from '../reader/variables.js';
import { type Generator, refuse } from './contents.js';
import { itemsIn, namesIn, pathFrom, placeOf } from './declarations.js';

const ACTIONS = '/python/mozbuild/mozbuild/action';
const SCRIPT = /^(.*\.(?:py|[cm]?[jt]s))(?::([\w$]+))?$/s;

function kindOf({
  outputs,
  script,
  function: name,
}: Pick<Generator, 'outputs' | 'script' | 'function'>): Generator['kind'] {
  if (script?.endsWith('s')) return 'node';
  if (path.posix.basename(outputs[0]!) === 'buildid.h') return 'build-id';
  if (script === `${ACTIONS}/preprocessor.py` && name === 'generate') return 'preprocess';
  return script === undefined ? 'rule' : 'python';
}

function toGenerator(
  item: Item,
  flags: ReadonlyMap<string, Value>,
  directory: string,
  isLocalized: boolean,
): Generator {
  const [place, written] = [placeOf(item), toText(flags.get('script') ?? '')];
  const [, file, name = 'main'] = SCRIPT.exec(written) ?? [];
  if (written && !file)
    refuse(place, `the script ${written} is not Python, JavaScript or TypeScript.`, 'Write FILE or FILE:FUNCTION.');
  const listed = (flag: string): readonly Value[] => itemsOf(flags.get(flag) ?? '');
  // For en-US, Android's name for the locale is empty.
  const localized = (output: string): string => output.replaceAll('{AB_CD}', 'en-US').replaceAll('{AB_rCD}', '');
  const known = {
    outputs: namesIn(item.value).map((each) =>
      pathFrom(directory, `!${isLocalized ? localized(toText(each)) : toText(each)}`),
    ),
    ...(file && { script: pathFrom(directory, file, true), function: name }),
  };
  return {
    ...known,
    kind: kindOf(known),
    directory,
    place,
    isLocalized,
    inputs: listed('inputs').map((each) => pathFrom(directory, each)),
    dependencies: listed('extra_deps').map((each) => pathFrom(directory, each)),
    flags: listed('flags').map(display),
    isForced: flags.get('force') === true,
  };
}

function listedIn(variables: Variables, name: string, directory: string): Generator[] {
  return itemsIn(variables, name).map((item) => {
    const flags = (variables.values.get(name) as TypedList).flags.get(keyOf(item.value))?.values;
    try {
      return toGenerator(item, flags ?? new Map(), directory, name.startsWith('LOCALIZED'));
    } catch (error) {
      if (error instanceof ScriptError) refuse(placeOf(item), error.message, error.hint);
      throw error;
    }
  });
}

export function generatorsIn(variables: Variables, directory: string): Generator[] {
  const fromTemplate = (item: Item): Omit<Generator, 'kind'> => ({
    outputs: [`!${item.path}`],
    inputs: [`${item.path}.in`],
    dependencies: [],
    flags: [],
    isForced: false,
    isLocalized: false,
    directory,
    place: placeOf(item),
  });
  const defineFile = { script: `${ACTIONS}/process_define_files.py`, function: 'process_define_file' };
  return [
    ...itemsIn(variables, 'CONFIGURE_SUBST_FILES').map((item): Generator => ({
      ...fromTemplate(item),
      kind: 'substitute',
    })),
    ...itemsIn(variables, 'CONFIGURE_DEFINE_FILES').map((item): Generator => ({
      ...fromTemplate(item),
      ...defineFile,
      kind: 'python',
    })),
    ...['GENERATED_FILES', 'LOCALIZED_GENERATED_FILES'].flatMap((name) => listedIn(variables, name, directory)),
  ];
}

// What the `Files` blocks above a file say about it.
import fs from 'node:fs';
import path from 'node:path';
import { UserError } from 'mach-forge';
import { isInside, toTreePath } from '../files/machine-paths.js';
import { below, isWithin, joinPaths, parentOf } from '../files/tree-paths.js';
import { itemsOf } from './language/values.js';
import type { FilesBlock } from './reader/files-block.js';
import { MOZ_BUILD, type Reader } from './reader/reader.js';
import { USUAL_SCHEDULES } from './reader/symbols.js';
import { filesMatching, splitPattern, wildcardRegex } from './wildcards.js';

/** Their moz.build files are tests' data. */
const FIXTURES = ['python/mozbuild/mozbuild/test', 'testing/mozbase/moztest/tests/data'];

const NONE: readonly string[] = [];

export interface FileInfo {
  component?: readonly string[];
  inclusive: readonly string[];
  exclusive: readonly string[];
}

interface Rule {
  block: FilesBlock;
  matches: (file: string) => boolean;
  component?: readonly string[];
  isFinal: boolean;
}

/** @param home The directory of the moz.build, which every file that the rule is asked about is in. */
function toRule(block: FilesBlock, home: string): Rule {
  const { patterns, directory, values } = block;
  const regexes = patterns.filter((each) => each.includes('*')).map(wildcardRegex);
  // An included file may lie anywhere. For the others there is a quicker way.
  const isAbove = isWithin(home, directory);
  const matches = (file: string): boolean => {
    const name = isAbove ? below(directory, file) : path.posix.relative(`/${directory}`, `/${file}`);
    return patterns.includes(name) || regexes.some((each) => each.test(name));
  };
  // What is written below FINAL does not count.
  const component =
    [...values.keys()][0] === 'BUG_COMPONENT' ? (itemsOf(values.get('BUG_COMPONENT')!) as string[]) : undefined;
  return { block, matches, component, isFinal: values.has('FINAL') };
}

/** An object directory, or tests' data. */
export const isNotSource = (top: string, directory: string): boolean =>
  FIXTURES.includes(directory) ||
  (directory !== '' &&
    !directory.includes('/') &&
    (directory.startsWith('obj') || fs.existsSync(path.join(top, directory, 'config.status'))));

/** @param onFault Is told of each moz.build that fails. Its blocks are left out. */
export function fileInformer(
  top: string,
  reader: Reader,
  onFault: (file: string, error: UserError) => void,
): (file: string) => FileInfo {
  const known = new Map<string, Rule[]>();
  const skipped = new Set<string>();
  const rulesIn = (directory: string): Rule[] => {
    if (known.has(directory)) return known.get(directory)!;
    const [above, file] = [directory === '' ? [] : rulesIn(parentOf(directory)), joinPaths(directory, MOZ_BUILD)];
    if (skipped.has(parentOf(directory)) || isNotSource(top, directory)) skipped.add(directory);
    const result = skipped.has(directory) ? undefined : reader.evaluate(file);
    if (result instanceof UserError) onFault(file, result);
    const own = result && !(result instanceof UserError) ? result.blocks.map((each) => toRule(each, directory)) : [];
    return known.set(directory, own.length > 0 ? [...above, ...own] : above).get(directory)!;
  };
  return (file) => {
    const info: FileInfo = { component: undefined, inclusive: NONE, exclusive: USUAL_SCHEDULES };
    let isFrozen = false;
    for (const { block, matches, component, isFinal } of rulesIn(parentOf(file))) {
      if (!matches(file)) continue;
      if (component && !isFrozen) [info.component, isFrozen] = [component, isFinal];
      for (const { value } of block.schedules.inclusive.entries) info.inclusive = [...info.inclusive, value as string];
      info.exclusive = block.schedules.exclusive ?? info.exclusive;
    }
    return info;
  };
}

/** The files that some paths, directories and patterns stand for. One that stands for none is passed over. */
export function expandPaths(top: string, given: readonly string[]): string[] {
  const files = given.flatMap((each) => {
    const name = toTreePath(top, path.resolve(top, each));
    if (!isInside(path.resolve(top, each), top)) throw new UserError(`${each} is outside ${top}.`);
    const [base, pattern] = name.includes('*') ? splitPattern(name) : [name, '**'];
    if (!fs.existsSync(path.join(top, base))) return [];
    if (!fs.statSync(path.join(top, base)).isDirectory()) return base === name ? name : [];
    return filesMatching(path.join(top, base), pattern).map((file) => joinPaths(base, file));
  });
  return [...new Set(files)];
}

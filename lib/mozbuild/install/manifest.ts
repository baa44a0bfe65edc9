// Install manifests: what a directory is to be filled with. A line is a type, a destination and more, joined by 0x1F.
import fs from 'node:fs';
import path from 'node:path';
import { parseTree } from 'jsonc-parser';
import { UserError } from 'mach-forge';
import { withSlashes } from '../../files/machine-paths.js';
import { inByteOrder, pathFault } from '../../files/tree-paths.js';
import { depthFault, readText } from '../../files/user-files.js';
import { abridged } from '../../text/abridged.js';
import { asAscii } from '../../text/wording.js';
import { type Define, type Defines, toDefine } from '../preprocess/defines.js';

const VERSION = '5';
const SEPARATOR = '\x1f';

export type Item =
  | { kind: 'link' | 'copy'; source: string }
  | { kind: 'required' | 'optional' }
  | {
      kind: 'preprocess';
      source: string;
      dependencyFile: string;
      marker: string;
      defines: Defines;
      directivesAreOptional: boolean;
    }
  | { kind: 'content'; text: string };

export interface PatternItem {
  kind: 'pattern';
  each: 'link' | 'copy';
  base: string;
  pattern: string;
  directory: string;
}

export interface Entry<Kind = Item | PatternItem> {
  destination: string;
  item: Kind;
  /** The file and the line. */
  place: string;
}

/** How many fields follow the destination, by type. */
const FIELDS: Record<string, number> = { 1: 1, 2: 1, 3: 0, 4: 0, 5: 3, 6: 3, 7: 5, 8: 1 };

export function definesIn(json: string): Defines {
  // `JSON.parse` would round a long number.
  const pairs = parseTree(json)!.children!.map(({ children: [name, node] = [] }): [string, Define] => {
    const written = json.slice(node!.offset, node!.offset + node!.length);
    return [name!.value as string, /^-?\d+$/.test(written) ? BigInt(written) : toDefine(JSON.parse(written))];
  });
  return new Map(pairs);
}

function toItem(type: string, fields: readonly string[], fail: (problem: string) => never): Item | PatternItem {
  const [first = '', second = '', third = '', fourth = '', fifth] = fields;
  const json = (text: string): unknown => {
    try {
      return depthFault(text) ? undefined : JSON.parse(text);
    } catch {
      return undefined;
    }
  };
  if (type === '1' || type === '2') return { kind: type === '1' ? 'link' : 'copy', source: first };
  if (type === '3' || type === '4') return { kind: type === '3' ? 'required' : 'optional' };
  if (type === '5' || type === '6')
    return { kind: 'pattern', each: type === '5' ? 'link' : 'copy', base: first, pattern: second, directory: third };
  const value = json(type === '8' ? first : fourth);
  if (type === '8')
    return typeof value === 'string' ? { kind: 'content', text: value } : fail('the content is not a JSON string');
  if (typeof value !== 'object' || value === null || Array.isArray(value)) fail('the defines are not a JSON object');
  return {
    kind: 'preprocess',
    source: first,
    dependencyFile: second,
    marker: third,
    defines: definesIn(fourth),
    directivesAreOptional: fifth === '1',
  };
}

/** How far a destination may climb out of it. Firefox puts `../updater.ini` into dist/bin/browser. */
function levelsToBin(directory: string): number {
  const real = fs.existsSync(directory) ? fs.realpathSync.native(directory) : directory;
  const below = /.*\/dist\/bin(\/.*)/s.exec(withSlashes(real))?.[1] ?? '';
  return below.split('/').length - 1;
}

/**
 * Nothing if there is no such file.
 *
 * @param directory What it is to fill.
 */
export function readManifest(file: string, directory: string): Entry[] | undefined {
  const climb = new RegExp(`^(\\.\\./){0,${levelsToBin(directory)}}`);
  const lines = readText(file)?.split(/\r?\n/);
  if (lines && !/^[1-5]$/.test(lines[0]!.trim()))
    throw new UserError(`${file}:1: this is no install manifest, or one of a version after ${VERSION}.`);
  return lines?.flatMap((line, index) => {
    const place = `${file}:${index + 1}`;
    const fail = (problem: string): never => {
      throw new UserError(`${place}: ${problem}.`, { hint: 'Have the manifest written again.' });
    };
    const [type = '', written = '', ...fields] = line.split(SEPARATOR);
    if (index === 0 || line.trim() === '' || /^-\d+$/.test(type)) return [];
    if (!/^[1-8]$/.test(type)) fail(`there is no type of entry ${JSON.stringify(abridged(type))}`);
    if (fields.length !== FIELDS[type])
      fail(`an entry of type ${type} has ${FIELDS[type]! + 2} fields, and this has ${fields.length + 2}`);
    const [item, destination] = [toItem(type, fields, fail), path.posix.normalize(written)];
    const target =
      item.kind === 'pattern' ? path.posix.normalize(item.directory).replace(/^\.\/?$|\/$/, '') : destination;
    const fault = item.kind === 'pattern' && target === '' ? undefined : pathFault(target.replace(climb, ''));
    if (fault) fail(`the destination ${JSON.stringify(abridged(target))} ${fault}`);
    return { destination, item, place };
  });
}

const ascii = (text: string): string => asAscii(JSON.stringify(text));

export function formatDefines(defines: Defines): string {
  const pairs = [...defines.keys()].sort().map((name) => {
    const value = defines.get(name);
    return `${ascii(name)}: ${typeof value === 'string' ? ascii(value) : String(value)}`;
  });
  return `{${pairs.join(', ')}}`;
}

function fieldsOf(item: Entry['item']): [type: number, ...fields: string[]] {
  switch (item.kind) {
    case 'link':
    case 'copy':
      return [item.kind === 'link' ? 1 : 2, item.source];
    case 'required':
    case 'optional':
      return [item.kind === 'required' ? 3 : 4];
    case 'content':
      return [8, ascii(item.text)];
    case 'pattern':
      return [item.each === 'link' ? 5 : 6, item.base, item.pattern, item.directory];
    case 'preprocess': {
      const { source, dependencyFile, marker, defines, directivesAreOptional } = item;
      return [7, source, dependencyFile, marker, formatDefines(defines), directivesAreOptional ? '1' : '0'];
    }
  }
}

export function formatEntry(destination: string, item: Entry['item']): string {
  const [type, ...fields] = fieldsOf(item);
  return [type, destination, ...fields].join(SEPARATOR);
}

export function formatManifest(items: ReadonlyMap<string, Entry['item']>): string {
  return [VERSION, ...inByteOrder([...items.keys()]).map((each) => formatEntry(each, items.get(each)!)), ''].join('\n');
}

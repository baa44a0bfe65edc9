// The text of one compiled file.
import { pathToFileURL } from 'node:url';
import { entryFile } from '../../base/entries.js';
import type { Target } from './resolve.js';
import { SCOPE, type Unit } from './transform.js';

/** The file to load for a target. */
export type Locate = (target: Target & { file: string }) => string;

type Edit = [start: number, end: number, insert: string];

const NAMED_IMPORT = /^import \{([\w\s,$]*)\} from "mach-forge"$/;

/** An expression that gives a part of the running framework, which the host has left under this key. */
function loading(part: 'index' | 'host'): string {
  return `globalThis[Symbol.for(${JSON.stringify(entryFile('framework'))})].${part}()`;
}

function editsFor({ place, target }: Unit['imports'][number], locate: Locate): Edit[] {
  if (!target) return [[place.importStart, place.importStart, `${SCOPE}.`]];
  if (target.kind === 'url') return [];
  const url = JSON.stringify(pathToFileURL(locate(target)).href);
  // Compiled JSON is a module like any other, so attributes are dropped along with the specifier.
  if (place.type === 'dynamic') return [[place.start, target.kind === 'source' ? place.importEnd - 1 : place.end, url]];
  return [[place.start - 1, target.kind === 'source' ? place.importEnd : place.end + 1, url]];
}

function scopeFor(unit: Unit, locate: Locate): string {
  const required = [...unit.requires].flatMap(([name, target]) =>
    target && target.kind !== 'url' ? [[name, locate(target)]] : [],
  );
  const scope = `${loading('host')}.createScope(${JSON.stringify(unit.file)}, ${JSON.stringify(Object.fromEntries(required))})`;
  return `var ${SCOPE} = ${scope};${unit.isCommonJs ? ` require = ${SCOPE}.require;` : ''}`;
}

/**
 * One line goes in front and no other line moves, so the source map needs only to be shifted down by one.
 *
 * @param isInCycle Then its functions may be called before its first line has run.
 */
export function emit(unit: Unit, locate: Locate, isInCycle: boolean): string {
  const prelude = unit.isStrict ? ['"use strict";'] : [];
  const edits = unit.imports.flatMap((each): Edit[] => {
    const { importStart, importEnd } = each.place;
    const statement = unit.code.slice(importStart, importEnd);
    const names = isInCycle ? undefined : NAMED_IMPORT.exec(statement)?.[1];
    if (names === undefined) return editsFor(each, locate);
    // Most providers import nothing else, and are spared the milliseconds that a second ES module takes.
    prelude.push(`const {${names.replace(/\s+/g, ' ').replaceAll(' as ', ': ')}} = ${loading('index')};`);
    return [[importStart, importEnd, statement.replace(/.+/g, '')]];
  });
  const code = edits
    .sort((a, b) => b[0] - a[0])
    .reduce((text, [start, end, insert]) => text.slice(0, start) + insert + text.slice(end), unit.code);
  if (unit.isCommonJs || code.includes(SCOPE)) prelude.push(scopeFor(unit, locate));
  return `${prelude.join(' ')}\n${code}`;
}

// The text of one compiled file.
import { pathToFileURL } from 'node:url';
import { entryFile } from '../../base/entries.js';
import type { Target } from './resolve.js';
import { SCOPE, type Unit } from './transform.js';

/** The file to load for a target. */
export type Locate = (target: Target & { file: string }) => string;

type Edit = [start: number, end: number, insert: string];

/** As esbuild prints them: the default's name, the namespace's name, and the names in braces. */
const IMPORT_CLAUSE = /^import (?:([\w$]+),? )?(?:\* as ([\w$]+) )?(?:\{([\w\s,$]*)\} )?from "/;

/** Declares the names of an import as constants, taken from the `exports` of a CommonJS module. */
function constantsFor([, main, namespace, named = '']: RegExpExecArray, exports: string): string {
  const pattern = named.replace(/\s+/g, ' ').replaceAll(' as ', ': ');
  const declarations = [
    `{${pattern}} = ${exports}`,
    main && `${main} = ${exports}.__esModule ? ${exports}.default : ${exports}`,
    namespace && `${namespace} = ${exports}`,
  ];
  return `const ${declarations.filter(Boolean).join(', ')};`;
}

/** An expression that gives a part of the running framework, which the host has left under this key. */
function loading(part: 'index' | 'host'): string {
  return `globalThis[Symbol.for(${JSON.stringify(entryFile('framework'))})].${part}()`;
}

const urlOf = (file: string): string => JSON.stringify(pathToFileURL(file).href);

function editsFor({ place, target }: Unit['imports'][number], locate: Locate): Edit[] {
  if (!target) return [[place.importStart, place.importStart, `${SCOPE}.`]];
  if (target.kind === 'url') return [];
  const url = urlOf(locate(target));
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
    const clause = isInCycle || each.place.type !== 'static' ? null : IMPORT_CLAUSE.exec(statement);
    const blank = statement.replace(/.+/g, '');
    // Most providers import little else, and are spared the milliseconds that each further module takes.
    if (clause && each.place.specifier === 'mach-forge') {
      prelude.push(constantsFor(clause, loading('index')));
      return [[importStart, importEnd, blank]];
    }
    if (!clause || !each.needsInterop || each.target?.kind !== 'native') return editsFor(each, locate);
    const exports = `__exports${importStart}`;
    prelude.push(constantsFor(clause, exports));
    return [[importStart, importEnd, `import ${exports} from ${urlOf(each.target.file)}${blank}`]];
  });
  const code = edits
    .sort((a, b) => b[0] - a[0])
    .reduce((text, [start, end, insert]) => text.slice(0, start) + insert + text.slice(end), unit.code);
  if (unit.isCommonJs || code.includes(SCOPE)) prelude.push(scopeFor(unit, locate));
  return `${prelude.join(' ')}\n${code}`;
}

// What a script imports.
import type { AnyNode, Node } from 'acorn';
import type { Use } from './css.js';
import { callsOf, lineOf, nodesOf, partsOf, stringIn } from './javascript.js';

const usesOf = (nodes: readonly (AnyNode | null | undefined)[]): Use[] =>
  nodes
    .flatMap((node) => (stringIn(node) === undefined ? [] : { text: stringIn(node)!, line: lineOf(node!) }))
    .sort((a, b) => a.line - b.line);

export const isRelative = ({ text }: Use): boolean => /^\.\.?\//.test(text);

export const staticImports = (program: Node): Use[] =>
  usesOf(
    nodesOf(program, 'ImportDeclaration', 'ExportAllDeclaration', 'ExportNamedDeclaration').map(({ source }) => source),
  );

/** Through ChromeUtils, or Cu. */
export const chromeImports = (program: Node): Use[] =>
  usesOf(
    callsOf(program, 'import', 'importESModule')
      .filter(({ callee }) => ['ChromeUtils', 'Cu'].includes(partsOf(callee).at(-2)!))
      .map((call) => call.arguments[0]),
  );

export const lazyImports = (program: Node): Use[] =>
  usesOf([
    ...nodesOf(program, 'ImportExpression').map(({ source }) => source),
    ...callsOf(program, 'defineESModuleGetters', 'declareLazy', 'defineLazy').flatMap((call) =>
      nodesOf(call, 'Property').map(({ value }) => value),
    ),
  ]);

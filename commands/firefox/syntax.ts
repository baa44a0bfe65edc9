// JavaScript as a syntax tree.
import { type AnyNode, type CallExpression, type Node, type Options, parse, type Program } from 'acorn';
import { parse as parseLoosely } from 'acorn-loose';
import { full } from 'acorn-walk';
import { UserError } from 'mach-forge';

export type NodeOf<Type extends AnyNode['type']> = Extract<AnyNode, { type: Type }>;

const OPTIONS: Options = { ecmaVersion: 'latest', locations: true, allowHashBang: true };

/** Throws with the file and the line. */
export function parseScript(
  text: string,
  file: string,
  sourceType: 'script' | 'module' = 'script',
  exitCode?: number,
): Program {
  try {
    return parse(text, { ...OPTIONS, sourceType });
  } catch (error) {
    const { message, loc } = error as Error & { loc?: { line: number } };
    throw new UserError(
      `${file}:${loc?.line ?? 1}: this is not valid JavaScript: ${message.replace(/ \(\d+:\d+\)$/, '')}.`,
      { exitCode },
    );
  }
}

/** A script or a module, whatever its faults, and with the preprocessor's lines left out. */
export function parseAnyhow(text: string): Program {
  const code = text.replace(/^#(?:[a-z]+(?: .*)?| .*)?$/gm, (line) => ' '.repeat(line.length));
  try {
    return parse(code, { ...OPTIONS, sourceType: 'module' });
  } catch {
    return parseLoosely(code, { ...OPTIONS, sourceType: 'module' });
  }
}

/** In the order of the text. */
export function nodesOf<Type extends AnyNode['type']>(root: Node, ...types: Type[]): NodeOf<Type>[] {
  const found: AnyNode[] = [];
  full(root, (node) => void (types.includes(node.type as Type) && found.push(node)));
  return found.sort((a, b) => a.start - b.start) as NodeOf<Type>[];
}

export const lineOf = (node: Node): number => node.loc!.start.line;

export function stringIn(node: AnyNode | null | undefined): string | undefined {
  if (node?.type === 'TemplateLiteral' && node.expressions.length === 0)
    return node.quasis[0]!.value.cooked ?? undefined;
  return node?.type === 'Literal' && typeof node.value === 'string' ? node.value : undefined;
}

/** `a.b["c"]` gives `a`, `b` and `c`. A part that is no name is the empty text. */
export function partsOf(node: AnyNode): string[] {
  if (node.type === 'ChainExpression') return partsOf(node.expression);
  if (node.type === 'CallExpression') return [...partsOf(node.callee), ''];
  if (node.type !== 'MemberExpression') return [node.type === 'Identifier' ? node.name : ''];
  return [...partsOf(node.object), node.computed ? (stringIn(node.property) ?? '') : partsOf(node.property)[0]!];
}

export const keyOf = ({ key }: NodeOf<'Property' | 'MethodDefinition' | 'PropertyDefinition'>): string =>
  stringIn(key) ?? partsOf(key)[0]!;

/** The calls of a function or a method by one of these names. */
export const callsOf = (root: Node, ...names: string[]): CallExpression[] =>
  nodesOf(root, 'CallExpression').filter(({ callee }) => names.includes(partsOf(callee).at(-1)!));

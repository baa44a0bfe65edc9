// A new design token in the fork's style sheet.
import { UserError } from 'mach-forge';
import type { AtRule, ChildNode, Container, Node, Root, Rule } from 'postcss';
import { badArgument } from '../../process/exit-codes.js';
import { parseStyles } from '../../syntax/css.js';
import { lineStartAt, nextLineAt } from '../../text/splice.js';

export const MODES = ['auto', 'static', 'override'] as const;

export interface Token {
  name: string;
  value: string;
  category: string;
  mode: (typeof MODES)[number];
  description?: string | undefined;
  darkValue?: string | undefined;
}

export const tokensFileOf = (binaryName: string): string => `browser/themes/shared/${binaryName}-tokens.css`;

export function fullName(given: string, prefix: string = '--'): string {
  if (!/^[\p{L}\p{N}_-]+$/u.test(given)) badArgument(`${JSON.stringify(given)} cannot be the name of a token.`);
  if (given.startsWith('--') && !given.startsWith(prefix)) badArgument(`A token's name must start with ${prefix}.`);
  return given.startsWith('--') ? given : prefix + given;
}

/** It must make one declaration, and no more. */
export function checkValue(value: string): string {
  const isOne = (): boolean => {
    const { nodes } = parseStyles(`a{--a:${value};--b:0}`, '');
    return (
      nodes.length === 1 &&
      (nodes[0] as Container).nodes!.length === 2 &&
      !/[{}]/.test(value.replace(/"[^"]*"|'[^']*'/g, ''))
    );
  };
  try {
    if (value.trim() !== '' && !/\p{Cc}|;\s*$/u.test(value) && isOne()) return value.trim();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
  }
  badArgument(`${JSON.stringify(value)} is not one value of CSS.`);
}

export function noteOn({ mode, value }: Token): string {
  if (mode === 'auto') return value.includes('light-dark(') ? 'auto (light-dark)' : 'auto';
  return mode === 'override' || value.startsWith('var(--') ? mode : 'static, fork-specific';
}

/** The lines of a comment that heads a category, any of which may name it. */
function titlesOf(node: ChildNode): string[] {
  const lines = node.type === 'comment' && node.text.startsWith('=') ? node.text.split('\n').slice(0, 6) : [];
  return lines.map((line) => line.replace(/^[\s*=]+|[\s*=]+$/g, '')).filter(Boolean);
}

const categoryOf = (node: ChildNode): string | undefined => titlesOf(node)[0];

const isDark = (node: Node | undefined): boolean =>
  node !== undefined &&
  ((node.type === 'atrule' && /prefers-color-scheme\s*:\s*dark/.test((node as AtRule).params)) || isDark(node.parent));

/** @param after The node that they follow. Without one, they go last in the container. */
function withLines(text: string, container: Container, after: ChildNode | undefined, lines: readonly string[]): string {
  const close = container.source!.end!.offset - 1;
  const end =
    after?.source!.end!.offset ??
    container.last?.source!.end!.offset ??
    text.indexOf('{', container.source!.start!.offset) + 1;
  const indentAt = (node: Node): string =>
    /^[ \t]*/.exec(text.slice(lineStartAt(text, node.source!.start!.offset)))![0];
  const sibling = after ?? container.last;
  const indent =
    sibling && sibling.source!.start!.line !== container.source!.start!.line
      ? indentAt(sibling)
      : `${indentAt(container)}  `;
  const last = container.nodes!.findLast((node) => node.type === 'decl' && node.source!.end!.offset <= end)?.source!
    .end!.offset;
  const [at, added] = [Math.min(nextLineAt(text, end), close), lines.map((line) => `${indent}${line}\n`).join('')];
  const edited = text.slice(0, at) + (at === close && text[at - 1] !== '\n' ? '\n' : '') + added + text.slice(at);
  return last === undefined || text[last - 1] === ';' ? edited : `${edited.slice(0, last)};${edited.slice(last)}`;
}

function withLight(text: string, label: string, root: Root, token: Token): string {
  const comments: ChildNode[] = [];
  root.walkComments((node) => void (categoryOf(node) !== undefined && !isDark(node) && comments.push(node)));
  const named = (fits: (title: string, name: string) => boolean): ChildNode | undefined =>
    comments.find((each) => titlesOf(each).some((title) => fits(title.toLowerCase(), token.category.toLowerCase())));
  const heading = named((title, name) => title === name) ?? named((title, name) => title.startsWith(`${name} `));
  const outer = heading?.parent?.type === 'root' ? heading.next() : undefined;
  const container = outer ? (outer.type === 'rule' ? outer : undefined) : heading?.parent;
  if (!heading || !container || container.type === 'root')
    throw new UserError(`${label} has no category ${token.category}.`, {
      hint:
        comments.length > 0
          ? `There are: ${comments.map(categoryOf).join(', ')}.`
          : `Start one inside :root, with the line /* = ${token.category} = */.`,
    });
  const rest = container.nodes!.slice(outer ? 0 : container.index(heading) + 1);
  const end = rest.findIndex(
    (node) => categoryOf(node) !== undefined || (node.type !== 'decl' && node.type !== 'comment'),
  );
  const about = token.description?.replace(/\s+/g, ' ').replaceAll('*/', '* /').trim();
  return withLines(text, container, (end < 0 ? rest : rest.slice(0, end)).at(-1) ?? (outer ? undefined : heading), [
    ...(about ? [`/* ${about} */`] : []),
    `${token.name}: ${token.value}; /* ${noteOn(token)} */`,
  ]);
}

/** Into a block that holds for the dark theme and nothing else, and that comes late enough to win. */
function withDark(text: string, root: Root, { name, darkValue }: Token): string {
  const containers: Container[] = [];
  const line = `${name}: ${darkValue};`;
  const isRootRule = (node: Node | undefined): boolean =>
    node?.type === 'rule' && /(^|,)\s*:root\s*(,|$)/.test((node as Rule).selector);
  const isDarkQuery = (node: Node | undefined): boolean =>
    node?.type === 'atrule' && /^\(\s*prefers-color-scheme\s*:\s*dark\s*\)$/.test((node as AtRule).params);
  let isPastLight = false;
  root.walk((node) => {
    isPastLight ||= node.type === 'decl' && node.prop === name;
    if (
      isPastLight &&
      ((isRootRule(node) && isDarkQuery(node.parent)) || (isDarkQuery(node) && isRootRule(node.parent)))
    )
      containers.push(node as Container);
  });
  if (containers[0]) return withLines(text, containers[0], undefined, [line]);
  return `${text.trimEnd()}\n\n@media (prefers-color-scheme: dark) {\n  :root {\n    ${line}\n  }\n}\n`;
}

/** The same text if it is declared already. */
export function withToken(text: string, label: string, token: Token): string {
  const root = parseStyles(text, label);
  let isDeclared = false;
  root.walkDecls((each) => void (isDeclared ||= each.prop === token.name));
  if (isDeclared) return text;
  const light = withLight(text, label, root, token);
  const edited = token.darkValue === undefined ? light : withDark(light, parseStyles(light, label), token);
  parseStyles(edited, label);
  return edited;
}

// The `try` blocks that hook a script into the window. They are known by their shape, since older ones have no marker.
import type { BlockStatement, Node, Program, Statement } from 'acorn';
import { UserError } from 'mach-forge';
import { callsOf, keyOf, lineOf, nodesOf, parseScript, partsOf, stringIn } from '../../syntax/javascript.js';
import { lineStartAt, nextLineAt } from '../../text/splice.js';

export const MAIN = 'browser/base/content/browser-main.js';
export const INIT = 'browser/base/content/browser-init.js';
export const METHODS = { init: ['onLoad'], destroy: ['onUnload', 'uninit'] } as const;

export type Hook = keyof typeof METHODS;

export interface Wired {
  /** The script's name for a load, and the object's for a hook. */
  name: string;
  node: Statement;
  /** The `//` line right above it. */
  comment?: { start: number; text: string };
}

export interface Body {
  text: string;
  label: string;
  block: BlockStatement;
  wired: Wired[];
}

export const urlOf = (script: string): string => `chrome://browser/content/${script}.js`;

export const loadsIn = (node: Node): string[] =>
  callsOf(node, 'loadSubScript').flatMap((call) => stringIn(call.arguments[0]) ?? []);

function commentAbove(text: string, { start }: Node): Wired['comment'] {
  const end = lineStartAt(text, start);
  const from = lineStartAt(text, Math.max(end - 1, 0));
  const found = /^\s*\/\/ ?(.*)\n$/.exec(text.slice(from, end));
  return found ? { start: from, text: found[1]! } : undefined;
}

function bodyOf(
  text: string,
  label: string,
  block: BlockStatement,
  nameIn: (block: BlockStatement) => string | undefined,
): Body {
  const wired = block.body.flatMap((node) => {
    const name = node.type === 'TryStatement' ? nameIn(node.block) : undefined;
    return name === undefined ? [] : { name, node, comment: commentAbove(text, node) };
  });
  return { text, label, block, wired };
}

/** The bare block in which the window loads its scripts. */
export function loadBody(text: string, label: string): Body & { program: Program } {
  const program = parseScript(text, label);
  const block = program.body.find(
    (node): node is BlockStatement => node.type === 'BlockStatement' && loadsIn(node).length > 0,
  );
  if (!block)
    throw new UserError(`${label} has no top-level block of loadSubScript calls.`, {
      hint: 'forge wires Firefox 140 and later.',
    });
  return {
    program,
    ...bodyOf(
      text,
      label,
      block,
      (inner) => /^chrome:\/\/browser\/content\/(.+)\.js$/.exec(loadsIn(inner)[0] ?? '')?.[1],
    ),
  };
}

function guardedIn(block: BlockStatement): string | undefined {
  const [first] = block.body;
  const test = first?.type === 'IfStatement' ? first.test : undefined;
  if (test?.type !== 'BinaryExpression' || !test.operator.startsWith('!=') || stringIn(test.right) !== 'undefined')
    return undefined;
  return test.left.type === 'UnaryExpression' && test.left.operator === 'typeof'
    ? partsOf(test.left.argument)[0]
    : undefined;
}

export function hookBody(text: string, label: string, hook: Hook): Body {
  const { init } =
    nodesOf(parseScript(text, label), 'VariableDeclarator').find(({ id }) => partsOf(id)[0] === 'gBrowserInit') ?? {};
  const properties =
    init?.type === 'ObjectExpression' ? init.properties.filter((each) => each.type === 'Property') : [];
  const [method] = METHODS[hook].flatMap((name) => properties.find((each) => keyOf(each) === name)?.value ?? []);
  if (!method || !('body' in method) || method.body.type !== 'BlockStatement')
    throw new UserError(`${label} has no method gBrowserInit.${METHODS[hook][0]}.`);
  return bodyOf(text, label, method.body, guardedIn);
}

/** @param after A statement of the body. With none, the lines go at its top. */
export function withLines({ text, label, block }: Body, after: Node | undefined, lines: readonly string[]): string {
  const end = after?.end ?? block.start + 1;
  const at = nextLineAt(text, end);
  if (!/^\s*(\/\/.*)?\s*$/.test(text.slice(end, at)))
    throw new UserError(
      `${label}:${after?.loc!.end.line ?? lineOf(block)}: code follows on this line, so no whole line can be added after it.`,
      { hint: 'Break the line there.' },
    );
  const indentAt = (offset: number): string => /^[ \t]*/.exec(text.slice(lineStartAt(text, offset), offset))![0];
  const indent = block.body[0] ? indentAt(block.body[0].start) : `${indentAt(block.start)}  `;
  const edited = text.slice(0, at) + lines.map((line) => `${indent}${line}\n`).join('') + text.slice(at);
  parseScript(edited, label);
  return edited;
}

/** @param takesComment Whether the comment above a block is part of it. */
export function withoutBlocks(
  { text, label }: Body,
  blocks: readonly Wired[],
  takesComment: (comment: string) => boolean,
): string {
  const edited = blocks.reduceRight((rest, { node, comment }) => {
    const [start, end] = [lineStartAt(rest, node.start), nextLineAt(rest, node.end)];
    const isAlone = (rest.slice(start, node.start) + rest.slice(node.end, end)).trim() === '';
    if (!isAlone) return rest.slice(0, node.start) + rest.slice(node.end);
    return rest.slice(0, comment && takesComment(comment.text) ? comment.start : start) + rest.slice(end);
  }, text);
  parseScript(edited, label);
  return edited;
}

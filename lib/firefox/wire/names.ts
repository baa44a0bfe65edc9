// What a user may give as a script's name and as a hook.
import { type Node, parse, tokenizer } from 'acorn';
import { UserError } from 'mach-forge';
import { nodesOf, partsOf } from '../../syntax/javascript.js';

const FORBIDDEN = ['__proto__', 'constructor', 'prototype'];

export interface Call {
  text: string;
  /** Its first identifier. */
  root: string;
}

/** Without `.js`. */
export function scriptName(given: string): string {
  const name = given.replace(/\.js$/, '');
  if (/^[\w$][\w$.-]*$/.test(name) && !name.split('.').some((part) => FORBIDDEN.includes(part))) return name;
  throw new UserError(`${JSON.stringify(given)} cannot be the name of a script.`, {
    hint: 'Use letters, digits, _, . and -. --subscript-dir gives its directory.',
  });
}

export function toCall(given: string): Call {
  const refuse = (): never => {
    throw new UserError(`${JSON.stringify(given)} is not one call of a named function, on one line.`, {
      hint: 'Write it as Sidebar.init().',
    });
  };
  let body: ReturnType<typeof parse>['body'] = [];
  try {
    body = parse(given, { ecmaVersion: 'latest' }).body;
  } catch {
    refuse();
  }
  const expression = body.length === 1 && body[0]!.type === 'ExpressionStatement' ? body[0].expression : refuse();
  const call = expression.type === 'ChainExpression' ? expression.expression : expression;
  const parts = call.type === 'CallExpression' ? partsOf(call.callee) : refuse();
  const text = given.slice(expression.start, expression.end);
  if (!parts[0] || parts.some((part) => FORBIDDEN.includes(part)) || /[\n\r\u2028\u2029]/.test(text)) refuse();
  return { text, root: parts[0]! };
}

const tokensOf = (code: string): string =>
  JSON.stringify(
    [...tokenizer(code, { ecmaVersion: 'latest' })].map((token) => [
      token.type.label,
      String((token as { value?: string }).value),
    ]),
  );

/** However it is spaced and quoted. */
export const hasCall = (text: string, within: Node, call: Call): boolean =>
  nodesOf(within, 'CallExpression').some(
    (node) => partsOf(node)[0] === call.root && tokensOf(text.slice(node.start, node.end)) === tokensOf(call.text),
  );

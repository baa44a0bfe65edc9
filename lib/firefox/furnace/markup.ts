// The tags and the text in a component's html`…` templates.
import type { Node } from 'acorn';
import { lineOf, type NodeOf, nodesOf, partsOf } from '../../syntax/javascript.js';

export interface Tag {
  name: string;
  attributes: string[];
  line: number;
}

export interface Markup {
  tags: Tag[];
  /** With the tags that it stands in. */
  texts: { text: string; line: number; within: Tag[] }[];
}

const HOLE = '\0';
const TOKEN = /<!--[^]*?-->|<(\/?)([a-z][\w:-]*)((?:"[^"]*"|'[^']*'|[^>"'])*)>|[^<]+|</gi;
const VOID = ['br', 'hr', 'img', 'input', 'link', 'meta', 'source'];

function addTemplate(markup: Markup, { quasis, expressions }: NodeOf<'TemplateLiteral'>): void {
  // A hole keeps the lines of its expression, so that those after it are counted right.
  const holes = expressions.map(
    (_, index) => HOLE + '\n'.repeat(lineOf(quasis[index + 1]!) - quasis[index]!.loc!.end.line),
  );
  const open: Tag[] = [];
  let line = lineOf(quasis[0]!);
  for (const [token, slash, name, rest = ''] of quasis
    .map(({ value }, index) => value.raw + (holes[index] ?? ''))
    .join('')
    .matchAll(TOKEN)) {
    if (slash)
      open.length = Math.max(
        open.findLastIndex((each) => each.name === name),
        0,
      );
    else if (name) {
      const tag = { name, line, attributes: rest.replace(/=\s*("[^"]*"|'[^']*'|\S*)/g, ' ').match(/[^\s/]+/g) ?? [] };
      markup.tags.push(tag);
      if (!VOID.includes(name) && !rest.endsWith('/')) open.push(tag);
    } else if (!token.startsWith('<!--')) {
      const text = token.replaceAll(HOLE, ' ').replace(/&#?\w+;/g, '');
      markup.texts.push({
        text: text.trim().replace(/\s+/g, ' '),
        line: line + /^\s*/.exec(text)![0].split('\n').length - 1,
        within: [...open],
      });
    }
    line += token.split('\n').length - 1;
  }
}

export function markupIn(program: Node): Markup {
  const markup: Markup = { tags: [], texts: [] };
  for (const { tag, quasi } of nodesOf(program, 'TaggedTemplateExpression'))
    if (/^(static)?html$/i.test(partsOf(tag).at(-1)!)) addTemplate(markup, quasi);
  return markup;
}

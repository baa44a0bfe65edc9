// The lists of customElements.js. Each is known by what its loop calls, whether it is written there or in a variable.
import type { ArrayExpression, Node } from 'acorn';
import { Exit } from '../../process/exit-codes.js';
import { callsOf, lineOf, nodesOf, parseScript, partsOf, stringIn } from '../../syntax/javascript.js';
import { lineStartAt, nextLineAt } from '../../text/splice.js';
import type { TextDraft } from '../../transaction/text-draft.js';
import { furnaceError } from './config.js';
import { CUSTOM_ELEMENTS, elementUrl } from './places.js';

const WIDEST_LINE = 80;

interface Pair {
  tag: string;
  node: Node;
}

function listsFeeding(text: string, label: string, callee: string): ArrayExpression[] {
  const program = parseScript(text, label, 'script', Exit.furnace);
  return nodesOf(program, 'ForOfStatement')
    .filter(({ body }) => callsOf(body, callee).length > 0)
    .flatMap(({ right, start }) => {
      const declared = nodesOf(program, 'VariableDeclarator').findLast(
        ({ id, end }) => end <= start && right.type === 'Identifier' && partsOf(id)[0] === right.name,
      );
      const list = declared?.init ?? right;
      return list.type === 'ArrayExpression' ? list : [];
    });
}

const pairsIn = ({ elements }: ArrayExpression): Pair[] =>
  elements.flatMap((node) =>
    node?.type === 'ArrayExpression' && stringIn(node.elements[0]) ? { tag: stringIn(node.elements[0])!, node } : [],
  );

/** The tags that are loaded as modules, and as classic scripts. */
export function registeredTags(engine: TextDraft): Record<'modules' | 'scripts', string[]> {
  const tagsFor = (callee: string): string[] =>
    listsFeeding(engine.text(CUSTOM_ELEMENTS) ?? '', engine.label(CUSTOM_ELEMENTS), callee)
      .flatMap(pairsIn)
      .map(({ tag }) => tag);
  return { modules: tagsFor('importESModule'), scripts: tagsFor('loadSubScript') };
}

function hasOwnLines(text: string, { start, end }: Node): boolean {
  return (
    text.slice(lineStartAt(text, start), start).trim() === '' &&
    /^\s*,\s*(\/\/.*)?\s*$/.test(text.slice(end, nextLineAt(text, end)))
  );
}

export function addElement(engine: TextDraft, tag: string): void {
  const edit = (text: string, label: string): string => {
    const lists = listsFeeding(text, label, 'importESModule');
    const pairs =
      lists.map(pairsIn).find((each) => each.length > 0) ??
      furnaceError(`${label} has no list of elements whose loop calls importESModule.`);
    if (lists.flatMap(pairsIn).some((each) => each.tag === tag)) return text;
    const next = pairs.find((each) => each.tag > tag);
    const { node } = next ?? pairs.at(-1)!;
    const indent = text.slice(lineStartAt(text, node.start), node.start);
    const lacksComma = !next && text.slice(node.end, nextLineAt(text, node.end)).trim() === '';
    if (indent.trim() || !(next || lacksComma || hasOwnLines(text, node)))
      furnaceError(`${label}:${lineOf(node)}: each element of this list needs lines of its own.`);
    const [name, url] = [tag, elementUrl(`${tag}.mjs`)].map((each) => JSON.stringify(each));
    const short = `[${name}, ${url}],`;
    const lines = (indent + short).length <= WIDEST_LINE ? [short] : ['[', `  ${name},`, `  ${url},`, '],'];
    const at = next ? lineStartAt(text, node.start) : nextLineAt(text, node.end);
    const before = lacksComma ? `${text.slice(0, node.end)},${text.slice(node.end, at)}` : text.slice(0, at);
    const edited = before + lines.map((line) => `${indent}${line}\n`).join('') + text.slice(at);
    parseScript(edited, label, 'script', Exit.furnace);
    return edited;
  };
  engine.edit(CUSTOM_ELEMENTS, edit, Exit.furnace);
}

/** From either list. */
export function removeElement(engine: TextDraft, tag: string): void {
  if (!engine.text(CUSTOM_ELEMENTS)?.includes(`${tag}.mjs`)) return;
  engine.edit(CUSTOM_ELEMENTS, (text, label) => {
    const pairs = ['importESModule', 'loadSubScript']
      .flatMap((callee) => listsFeeding(text, label, callee))
      .flatMap(pairsIn);
    const nodes = pairs
      .filter((each) => each.tag === tag)
      .map(({ node }) => node)
      .sort((a, b) => b.start - a.start);
    return nodes.reduce(
      (rest, node) =>
        hasOwnLines(rest, node)
          ? rest.slice(0, lineStartAt(rest, node.start)) + rest.slice(nextLineAt(rest, node.end))
          : rest.slice(0, node.start) + rest.slice(node.end).replace(/^\s*,/, ''),
      text,
    );
  });
}

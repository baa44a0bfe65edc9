// What can be wrong with the text of one file of a component.
import type { Program } from 'acorn';
import { usesIn } from '../../syntax/css.js';
import { SyntaxFault } from '../../syntax/fault.js';
import { isRelative, staticImports } from '../../syntax/imports.js';
import { callsOf, keyOf, lineOf, nodesOf, parseScript, partsOf } from '../../syntax/javascript.js';
import { conflictLineIn } from './apply.js';
import { isToken, type TokenRules } from './config.js';
import { markupIn, type Tag } from './markup.js';

export interface Fault {
  check: string;
  line?: number;
  /** Has no line number, so that it is the same in an original. */
  message: string;
}

const KEY_HANDLERS = ['@keydown', '@keypress', '@keyup'];

const has = ({ attributes }: Tag, ...names: string[]): boolean => attributes.some((each) => names.includes(each));

function accessibility(program: Program, text: string): Fault[] {
  const { tags, texts } = markupIn(program);
  const handling = tags.filter((tag) => has(tag, '@click', ...KEY_HANDLERS));
  const hasRole =
    tags.some((tag) => has(tag, 'role', '.role')) ||
    nodesOf(program, 'MemberExpression').some((node) => partsOf(node).at(-1) === 'role');
  const delegates = nodesOf(program, 'Property').some(
    (each) => keyOf(each) === 'delegatesFocus' && each.value.type === 'Literal' && each.value.value === true,
  );
  const roleless = hasRole
    ? []
    : tags.filter((tag) => ['div', 'span'].includes(tag.name) && has(tag, '@click', ...KEY_HANDLERS, 'tabindex'));
  // A button or a link answers the keyboard by itself.
  const mouseOnly = tags.some((tag) => has(tag, ...KEY_HANDLERS))
    ? []
    : handling.filter(({ name }) => !/^(moz-)?button$|^a$|^input$/.test(name));
  const literal = text.includes('furnace-ignore: hardcoded-text')
    ? []
    : texts.filter(
        (each) =>
          each.text.length > 1 &&
          /\p{L}/u.test(each.text) &&
          !each.within.some((tag) => has(tag, 'data-l10n-id') || tag.name === 'style'),
      );
  return [
    ...roleless.map(({ name, line }) => ({
      check: 'no-aria-role',
      line,
      message: `this ${name} can be operated, and has no role`,
    })),
    ...mouseOnly.map(({ name, line }) => ({
      check: 'no-keyboard-handler',
      line,
      message: `this ${name} has @click, and nothing handles keys`,
    })),
    ...(delegates ? [] : handling.slice(0, 1)).map(({ line }) => ({
      check: 'no-delegates-focus',
      line,
      message: 'it has handlers, and shadowRootOptions lacks delegatesFocus: true',
    })),
    ...literal.map(({ text: words, line }) => ({
      check: 'hardcoded-text',
      line,
      message: `"${words}" needs a data-l10n-id`,
    })),
  ];
}

function scriptFaults(text: string, file: string, isMain: boolean): Fault[] {
  const program = parseScript(text, file, 'module');
  if (!isMain) return [];
  const derived = nodesOf(program, 'ClassDeclaration', 'ClassExpression').flatMap(({ superClass }) => superClass ?? []);
  const isLit = derived.some((base) => text.slice(base.start, base.end).includes('MozLitElement'));
  const isDefined = callsOf(program, 'define').some(({ callee }) => partsOf(callee).at(-2) === 'customElements');
  return [
    ...staticImports(program)
      .filter(isRelative)
      .map(({ text: name, line }) => ({
        check: 'relative-import',
        line,
        message: `import ${name} by its chrome: URL`,
      })),
    ...(isDefined ? [] : [{ check: 'no-custom-element-define', message: 'it never calls customElements.define' }]),
    ...(isLit ? [] : derived.slice(0, 1)).map((base) => ({
      check: 'not-moz-lit-element',
      line: lineOf(base),
      message: 'no class extends MozLitElement',
    })),
    ...accessibility(program, text),
  ];
}

function styleFaults(text: string, file: string, rules: TokenRules): Fault[] {
  const { colours, variables } = usesIn(text, file);
  return [
    ...colours.map(({ text: colour, line }) => ({
      check: 'raw-color-value',
      line,
      message: `use a token in place of ${colour}`,
    })),
    ...variables
      .filter(({ text: name }) => !isToken(rules, name))
      .map(({ text: name, line }) => ({
        check: 'token-prefix-violation',
        line,
        message: `${name} neither starts with ${rules.tokenPrefix} nor is in tokenAllowlist`,
      })),
  ];
}

/** @param isMain Whether it is the script that has the component's name. */
export function faultsIn(text: string, file: string, rules: TokenRules, isMain: boolean): Fault[] {
  if (conflictLineIn(text))
    return [{ check: 'conflict-markers', line: conflictLineIn(text), message: 'a conflict is not resolved' }];
  try {
    if (file.endsWith('.mjs')) return scriptFaults(text, file, isMain);
    return file.endsWith('.css') ? styleFaults(text, file, rules) : [];
  } catch (error) {
    if (!(error instanceof SyntaxFault)) throw error;
    return [{ check: 'syntax-error', line: error.line, message: error.problem }];
  }
}

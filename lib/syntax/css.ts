// CSS as a syntax tree.
import type { CssSyntaxError, Declaration, Root } from 'postcss';
import parseValue from 'postcss-value-parser';
import parse from 'postcss/lib/parse';
import { SyntaxFault } from './fault.js';

export interface Use {
  text: string;
  line: number;
}

export interface Uses {
  /** Hexadecimal ones, and calls of `rgb` and `hsl`. */
  colours: Use[];
  /** The names in `var()`. */
  variables: Use[];
}

/** Throws a `SyntaxFault`. */
export function parseStyles(text: string, file: string): Root {
  try {
    // The preprocessor's lines become comments of the same length.
    return parse(
      text.replace(/^%[a-z]{2}.{2,}$/gm, (line) => `/*${' '.repeat(line.length - 4)}*/`),
      { map: false },
    ) as Root;
  } catch (error) {
    const { line = 1, reason } = error as CssSyntaxError;
    throw new SyntaxFault(file, line, `this is not valid CSS: ${reason?.toLowerCase() ?? 'it is nested too deeply'}`);
  }
}

function addUses(uses: Uses, declaration: Declaration): void {
  const { prop, raws, source } = declaration;
  const value = raws.value?.raw ?? declaration.value;
  const before = `${prop}${raws.between ?? ''}`;
  const lineAt = (offset: number): number =>
    source!.start!.line + (before + value.slice(0, offset)).split('\n').length - 1;
  parseValue(value).walk((node) => {
    const name = node.value.toLowerCase();
    const isColour =
      node.type === 'function'
        ? /^(rgb|hsl)a?$/.test(name)
        : node.type === 'word' && /^#([\da-f]{3,4}|[\da-f]{6}|[\da-f]{8})$/.test(name);
    if (isColour) uses.colours.push({ text: parseValue.stringify(node), line: lineAt(node.sourceIndex) });
    const variable =
      node.type === 'function' && name === 'var' ? node.nodes.find(({ type }) => type === 'word') : undefined;
    if (variable) uses.variables.push({ text: variable.value, line: lineAt(variable.sourceIndex) });
    return name !== 'url';
  });
}

export function usesIn(text: string, file: string): Uses {
  const uses: Uses = { colours: [], variables: [] };
  parseStyles(text, file).walkDecls((declaration) => addUses(uses, declaration));
  return uses;
}

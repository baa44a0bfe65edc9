// The condition of an `#if`. It has no parentheses, so it is alternatives of conjunctions of tests.
import type { Define, Defines } from './defines.js';

const UNARY = String.raw`(!)?\s*(?:(\d+)|defined\s*\(\s*(\w+)\s*\)|((?!\d)\w+))`;
const TEST = new RegExp(String.raw`^\s*${UNARY}\s*(?:([=!]=)\s*${UNARY}\s*)?$`);

const asNumber = (value: Define): Define => (typeof value === 'boolean' ? BigInt(value) : value);

function unary([not, digits, asked, name]: readonly (string | undefined)[], defines: Defines): Define {
  const named = (): Define => (defines.has(name!) ? defines.get(name!)! : name!);
  const value = digits !== undefined ? BigInt(digits) : asked !== undefined ? defines.has(asked) : named();
  return not ? !value : value;
}

function test(parts: RegExpExecArray, defines: Defines): Define {
  const left = unary(parts.slice(1, 5), defines);
  if (parts[5] === undefined) return left;
  return (asNumber(left) === asNumber(unary(parts.slice(6), defines))) === (parts[5] === '==');
}

/** Nothing if it is not an expression. An undefined name is its own text, and text as the result is false. */
export function holds(expression: string, defines: Defines): boolean | undefined {
  const alternatives = expression.split('||').map((each) => each.split('&&').map((text) => TEST.exec(text)));
  if (alternatives.flat().includes(null)) return undefined;
  const result = alternatives
    .map((tests) => tests.map((parts) => test(parts!, defines)).reduce((left, right) => left && right))
    .reduce((left, right) => left || right);
  return typeof result !== 'string' && Boolean(result);
}

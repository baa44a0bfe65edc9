// The three ways of formatting: `%`, `str.format` and f-strings.
import { fail, spendOnText } from './limits.js';
import {
  aTypeOf,
  Dict,
  display,
  indexIn,
  isInt,
  isList,
  itemsOf,
  type Keywords,
  represent,
  toInt,
  Tuple,
  type Value,
} from './values.js';

export function padded(text: string, width: number, fill: string, align: string): string {
  if (text.length >= 2 * width) return text;
  const room = Math.max(width - itemsOf(text).length, 0);
  spendOnText(room);
  if (align === '=') return text.replace(/^[-+]?/, (sign) => sign + fill.repeat(room));
  const before = align === '<' ? 0 : align === '>' ? room : room >> 1;
  return fill.repeat(before) + text + fill.repeat(room - before);
}

export function formatValue(value: Value, specification: string): string {
  if (specification === '') return display(value);
  const [, fill, align, zero, width, type] =
    /^(?:(.)?([<>^]))?(0)?(\d*)([sdx]?)$/su.exec(specification) ??
    fail(`the format ${specification} is not supported.`);
  const isNumber = isInt(value);
  if (isNumber ? type === 's' : typeof value !== 'string' || /[dx]/.test(type!))
    fail(`${aTypeOf(value)} cannot have the format ${specification}.`);
  const text = isNumber ? BigInt(value).toString(type === 'x' ? 16 : 10) : display(value);
  return padded(text, Number(width), fill ?? zero ?? ' ', align ?? (!isNumber ? '<' : zero ? '=' : '>'));
}

export function formatWithPercent(template: string, operand: Value): string {
  const values = operand instanceof Tuple ? [...operand.items()] : [operand];
  const result = template.replace(
    /%(?:\(([^)]*)\))?([-0]?)(\d*)(.?)/gs,
    (found, key: string | undefined, flag: string, width: string, type: string) => {
      if (found === '%%') return '%';
      if (!/^[sdirx]$/.test(type)) fail(`the format ${found} is not supported.`);
      if (key !== undefined && !(operand instanceof Dict)) fail(`${found} needs a dict.`);
      const value = key === undefined ? values.shift() : (operand as Dict).getItem(key);
      if (value === undefined) fail('there are too few values for the format.');
      const isNumber = type !== 's' && type !== 'r';
      const text = isNumber
        ? toInt(value).toString(type === 'x' ? 16 : 10)
        : (type === 'r' ? represent : display)(value);
      const hasZeros = isNumber && flag === '0';
      return padded(text, Number(width), hasZeros ? '0' : ' ', flag === '-' ? '<' : hasZeros ? '=' : '>');
    },
  );
  // Python takes anything with items to look up for a mapping, which need not be used.
  if (values.length > 0 && !(operand instanceof Dict) && !isList(operand))
    fail('there are too many values for the format.');
  return result;
}

export function formatWithBraces(template: string, args: readonly Value[], keywords: Keywords): string {
  let next = 0;
  return template.replace(
    /\{\{|\}\}|\{(\w*)(?:!([rs]))?(?::([^{}]*))?\}|[{}]/g,
    (found, name?: string, conversion?: string, specification: string = '') => {
      if (found.length === 2 && found !== '{}') return found[0]!;
      if (name === undefined) fail(`the format ${represent(template)} is not supported.`);
      const value = /^\d*$/.test(name) ? args[indexIn(args.length, BigInt(name || next++))] : keywords.get(name);
      if (value === undefined) fail(`there is no value for {${name}}.`);
      return formatValue(conversion ? (conversion === 'r' ? represent : display)(value) : value, specification);
    },
  );
}

// Operators and slices, by the names that the syntax tree has for them.
import { formatWithPercent } from './format.js';
import { fail, LARGEST_INT_BITS, spend, spendOnText } from './limits.js';
import {
  aTypeOf,
  compare,
  equals,
  isInt,
  isList,
  itemsOf,
  List,
  PyObject,
  PySet,
  Sequence,
  toInt,
  toText,
  Tuple,
  type Value,
} from './values.js';

const LARGEST_INT = 1n << LARGEST_INT_BITS;

export function bounded(value: bigint): bigint {
  if (BigInt.asIntN(64, value) === value) return value;
  spendOnText(Number(LARGEST_INT_BITS / 8n));
  return value < LARGEST_INT && value > -LARGEST_INT
    ? value
    : fail(`an int is over the limit of ${LARGEST_INT_BITS} bits.`);
}

const modulo = (a: bigint, b: bigint): bigint => (b === 0n ? fail('it divides by zero.') : ((a % b) + b) % b);

const ARITHMETIC = new Map<string, (a: bigint, b: bigint) => bigint>([
  ['Add', (a, b) => a + b],
  ['Sub', (a, b) => a - b],
  ['Mult', (a, b) => a * b],
  ['FloorDiv', (a, b) => (a - modulo(a, b)) / b],
  ['Mod', modulo],
]);

const ON_SETS = new Map<string, (a: PySet, b: PySet) => readonly Value[]>([
  ['BitOr', (a, b) => [...itemsOf(a), ...itemsOf(b)]],
  ['BitAnd', (a, b) => itemsOf(a).filter((each) => b.has(each))],
  ['Sub', (a, b) => itemsOf(a).filter((each) => !b.has(each))],
]);

const SIGNS: Record<string, string> = {
  Add: '+',
  Sub: '-',
  Mult: '*',
  FloorDiv: '//',
  Mod: '%',
  Div: '/',
  Pow: '**',
  BitOr: '|',
  BitAnd: '&',
};

const like = (model: Sequence, values: Value[]): Sequence => (isList(model) ? new List(values) : new Tuple(values));

function repeated(value: string | Sequence, count: Value): Value {
  const times = value.length === 0 ? 0 : Math.max(Number(toInt(count)), 0);
  (typeof value === 'string' ? spendOnText : spend)(value.length! * times);
  if (typeof value === 'string') return value.repeat(times);
  return like(value, Array.from({ length: times }, () => value.items()).flat());
}

export function binary(operator: string, a: Value, b: Value): Value {
  if (isInt(a) && isInt(b) && ARITHMETIC.has(operator)) return bounded(ARITHMETIC.get(operator)!(BigInt(a), BigInt(b)));
  if (a instanceof PySet && b instanceof PySet && ON_SETS.has(operator)) return new PySet(ON_SETS.get(operator)!(a, b));
  if (operator === 'Mod' && typeof a === 'string') return (spendOnText(a.length), formatWithPercent(a, b));
  if (operator === 'Add') {
    if (typeof a === 'string' && typeof b === 'string') return (spendOnText(a.length + b.length), a + b);
    if (a instanceof PyObject && a.plus) return a.plus(b);
    if (a instanceof Sequence && b instanceof Sequence && isList(a) === isList(b))
      return like(a, [...itemsOf(a), ...itemsOf(b)]);
  }
  const [count, other] = isInt(a) ? [a, b] : [b, a];
  if (operator === 'Mult' && isInt(count) && (typeof other === 'string' || other instanceof Sequence))
    return repeated(other, count);
  fail(`${SIGNS[operator] ?? 'this operator'} does not work here on ${aTypeOf(a)} and ${aTypeOf(b)}.`);
}

/** As `a += b`, which changes a list or a set where it is. */
export function inPlace(operator: string, a: Value, b: Value): Value {
  if (operator === 'Add' && a instanceof PyObject && a.addInPlace) return (a.addInPlace(b), a);
  const result = binary(operator, a, b);
  if (!(a instanceof PySet || a instanceof List)) return result;
  const values = itemsOf(result);
  if (a instanceof List) a.values.length = 0;
  else a.members.clear();
  for (const each of values) void (a instanceof List ? a.values.push(each) : a.add(each));
  return a;
}

function contains(container: Value, value: Value): boolean {
  if (typeof container === 'string') return (spendOnText(container.length), container.includes(toText(value)));
  return container instanceof PyObject ? container.has(value) : fail(`nothing can be in ${aTypeOf(container)}.`);
}

export function comparison(operator: string, a: Value, b: Value): boolean {
  if (operator === 'Eq' || operator === 'NotEq') return equals(a, b) === (operator === 'Eq');
  if (operator === 'Is' || operator === 'IsNot') return (a === b) === (operator === 'Is');
  if (operator === 'In' || operator === 'NotIn') return contains(b, a) === (operator === 'In');
  if (a instanceof PySet && b instanceof PySet) {
    const [part, whole] = operator.startsWith('Lt') ? [a, b] : [b, a];
    return itemsOf(part).every((each) => whole.has(each)) && (operator.endsWith('E') || part.length < whole.length);
  }
  const order = compare(a, b);
  return order === 0 ? operator.endsWith('E') : order < 0 === operator.startsWith('Lt');
}

export function slice(value: Value, [lower = null, upper = null, stride = null]: readonly Value[]): Value {
  if (typeof value !== 'string' && !(value instanceof Sequence)) fail(`${aTypeOf(value)} cannot be sliced.`);
  const items = itemsOf(value);
  const step = stride === null ? 1 : Number(toInt(stride)) || fail('the step of a slice cannot be zero.');
  const [least, most] = step > 0 ? [0, items.length] : [-1, items.length - 1];
  const clamp = (bound: Value, usual: number): number => {
    const index = bound === null ? undefined : Number(toInt(bound));
    return index === undefined ? usual : Math.min(Math.max(index < 0 ? index + items.length : index, least), most);
  };
  const taken: Value[] = [];
  const end = clamp(upper, step > 0 ? most : least);
  for (let index = clamp(lower, step > 0 ? least : most); step > 0 ? index < end : index > end; index += step)
    taken.push(items[index]!);
  return typeof value === 'string' ? (taken as string[]).join('') : like(value, taken);
}

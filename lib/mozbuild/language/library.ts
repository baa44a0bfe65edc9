// The builtins, and the methods of containers.
import { abridged } from '../../text/abridged.js';
import { fail, spend } from './limits.js';
import { bounded } from './operators.js';
import { methodIn, type Methods, native } from './parameters.js';
import { textMethod } from './text-methods.js';
import {
  aTypeOf,
  Callable,
  compare,
  Dict,
  display,
  equals,
  indexIn,
  isTrue,
  itemsOf,
  keyOf,
  List,
  NO_KEYWORDS,
  PyObject,
  PySet,
  represent,
  Sequence,
  Series,
  toInt,
  Tuple,
  type Value,
} from './values.js';

export const call = (callee: Value, ...rest: Parameters<PyObject['call']>): Value =>
  callee instanceof PyObject ? callee.call(...rest) : fail(`${aTypeOf(callee)} cannot be called.`);

function sorted(values: Value, keyOfItem: (item: Value) => Value, reverse: Value): Value[] {
  const keyed = itemsOf(values).map((item) => ({ item, key: keyOfItem(item) }));
  return keyed
    .sort((a, b) => (spend(1), isTrue(reverse) ? compare(b.key, a.key) : compare(a.key, b.key)))
    .map(({ item }) => item);
}

const by =
  (key: Value, usual: (item: Value) => Value) =>
  (item: Value): Value =>
    key === null ? usual(item) : call(key, [item], NO_KEYWORDS);

export function positionOf(self: Sequence, value: Value): number {
  const index = self.items().findIndex((each) => equals(each, value));
  return index < 0 ? fail(`${represent(value)} is not in the ${self.typeName}.`) : index;
}

export function pairsOf(value: Value): (readonly [Value, Value])[] {
  if (value instanceof Dict) return itemsOf(value).map((key) => [key, value.getItem(key)]);
  return itemsOf(value).map((pair) =>
    itemsOf(pair).length === 2 ? (itemsOf(pair) as [Value, Value]) : fail('a dict is made of pairs.'),
  );
}

const SEQUENCE: Methods<Sequence> = {
  index: ['value', (self, value) => BigInt(positionOf(self, value))],
  count: ['value', (self, value) => BigInt(self.items().filter((each) => equals(each, value)).length)],
};

const LIST: Methods<List> = {
  append: ['value', (self, value) => void self.values.push(value)],
  extend: ['iterable', (self, values) => self.addInPlace(values)],
  insert: [
    'index value',
    (self, index, value) => (spend(self.values.length >> 6), void self.values.splice(Number(toInt(index)), 0, value)),
  ],
  remove: ['value', (self, value) => void self.values.splice(positionOf(self, value), 1)],
  pop: ['index?', (self, index = -1n) => self.values.splice(indexIn(self.values.length, index), 1)[0]],
  clear: ['', (self) => void (self.values.length = 0)],
  reverse: ['', (self) => (itemsOf(self), void self.values.reverse())],
  copy: ['', (self) => new List([...itemsOf(self)])],
  sort: [
    'key? reverse?',
    (self, key = null, reverse = false) =>
      sorted(
        self,
        by(key, (item) => item),
        reverse,
      ).forEach((each, index) => (self.values[index] = each)),
  ],
};

const DICT: Methods<Dict> = {
  get: ['key default?', (self, key, fallback = null) => (self.has(key) ? self.getItem(key) : fallback)],
  setdefault: [
    'key default?',
    (self, key, value = null) => (self.has(key) || self.setItem(key, value), self.getItem(key)),
  ],
  pop: [
    'key default?',
    (self, key, fallback) => {
      const value = self.has(key) || fallback === undefined ? self.getItem(key) : fallback;
      self.delete(key);
      return value;
    },
  ],
  popitem: [
    '',
    (self) => {
      const pair = pairsOf(self).at(-1) ?? fail('the dict is empty.');
      self.delete(pair[0]);
      return new Tuple(pair);
    },
  ],
  keys: ['', (self) => new Series('view', itemsOf(self))],
  values: [
    '',
    (self) =>
      new Series(
        'view',
        pairsOf(self).map(([, value]) => value),
      ),
  ],
  items: [
    '',
    (self) =>
      new Series(
        'view',
        pairsOf(self).map((pair) => new Tuple(pair)),
      ),
  ],
  clear: ['', (self) => itemsOf(self).forEach((key) => self.delete(key))],
  copy: ['', (self) => new Dict(pairsOf(self))],
};

const SET: Methods<PySet> = {
  add: ['value', (self, value) => self.add(value)],
  update: ['iterable', (self, values) => itemsOf(values).forEach((each) => self.add(each))],
  discard: ['value', (self, value) => void self.members.delete(keyOf(value))],
  remove: [
    'value',
    (self, value) => void (self.members.delete(keyOf(value)) || fail(`${represent(value)} is not in the set.`)),
  ],
  union: ['iterable', (self, values) => new PySet([...itemsOf(self), ...itemsOf(values)])],
  intersection: ['iterable', (self, values) => new PySet(itemsOf(values).filter((each) => self.has(each)))],
  difference: [
    'iterable',
    (self, values) => {
      const others = new PySet(itemsOf(values));
      return new PySet(itemsOf(self).filter((each) => !others.has(each)));
    },
  ],
};

function methodOf(value: Value, name: string): Value | undefined {
  if (typeof value === 'string') return textMethod(value, name);
  if (value instanceof Dict && name === 'update')
    return new Callable(
      name,
      (args, keywords) => ([...args.flatMap(pairsOf), ...keywords].forEach((pair) => value.setItem(...pair)), null),
    );
  if (value instanceof Dict) return methodIn(DICT, value, name);
  if (value instanceof PySet) return methodIn(SET, value, name);
  if (value instanceof Sequence)
    return methodIn(SEQUENCE, value, name) ?? (value instanceof List ? methodIn(LIST, value, name) : undefined);
  return undefined;
}

export function attributeOf(value: Value, name: string): Value {
  const own = value instanceof PyObject ? value.getAttribute(name) : undefined;
  const found = own === undefined ? methodOf(value, name) : own;
  return found === undefined ? fail(`${aTypeOf(value)} has no ${name}.`) : found;
}

function int(value: Value = 0n): bigint {
  if (typeof value !== 'string') return toInt(value);
  const isNumber = value.length < 2000 && /^\s*[-+]?\d+(_\d+)*\s*$/.test(value);
  return isNumber
    ? bounded(BigInt(value.replace(/[\s_+]/g, '')))
    : fail(`${represent(abridged(value))} is not a number.`);
}

function range(first: Value, second: Value | undefined, third: Value = 1n): Series {
  const [start, stop, step] = (second === undefined ? [0n, first, third] : [first, second, third]).map(toInt) as [
    bigint,
    bigint,
    bigint,
  ];
  if (step === 0n) fail('the step of a range cannot be zero.');
  const length = Math.max(Number((stop - start + step - (step > 0n ? 1n : -1n)) / step), 0);
  spend(length);
  return new Series(
    'range',
    Array.from({ length }, (_, index) => bounded(start + BigInt(index) * step)),
  );
}

function lengthOf(value: Value): bigint {
  const length =
    typeof value === 'string' ? itemsOf(value).length : value instanceof PyObject ? value.length : undefined;
  return BigInt(length ?? fail(`${aTypeOf(value)} has no length.`));
}

/** In a moz.build, `sorted` goes by lower case. */
const lowered = (item: Value): Value => (typeof item === 'string' ? display(item).toLowerCase() : item);

export const BUILTINS: ReadonlyMap<string, Value> = new Map(
  [
    native('int', 'value?', int),
    native('len', 'value', lengthOf),
    native('range', 'start stop? step?', range),
    native('set', 'iterable?', (values = '') => new PySet(itemsOf(values))),
    native('tuple', 'iterable?', (values = '') => new Tuple([...itemsOf(values)])),
    native(
      'sorted',
      'iterable key? reverse?',
      (values, key = null, reverse = false) => new List(sorted(values, by(key, lowered), reverse)),
    ),
  ].map((each) => [each.name, each]),
);

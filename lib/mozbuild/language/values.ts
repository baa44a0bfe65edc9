// Python's values. A script reaches an object only through the methods of `PyObject`, and never a JavaScript property.
import { fail, spend, spendOnText } from './limits.js';

/** `None`, a bool, an int, a string, or anything else. */
export type Value = null | boolean | bigint | string | PyObject;
export type Keywords = ReadonlyMap<string, Value>;
export type Native = (args: readonly Value[], keywords: Keywords) => Value;

export const NO_KEYWORDS: Keywords = new Map();

export abstract class PyObject {
  abstract readonly typeName: string;

  /** Nothing if it is no container. */
  items(): readonly Value[] | undefined {
    return undefined;
  }

  get length(): number | undefined {
    return this.items()?.length;
  }

  has(value: Value): boolean {
    return itemsOf(this).some((each) => equals(each, value));
  }

  getItem(_key: Value): Value {
    fail(`a ${this.typeName} has no items to look up.`);
  }

  setItem(_key: Value, _value: Value): void {
    fail(`an item of a ${this.typeName} cannot be assigned.`);
  }

  /** Nothing leaves it to the methods of its type. */
  getAttribute(_name: string): Value | undefined {
    return undefined;
  }

  setAttribute(name: string, _value: Value): void {
    fail(`the ${name} of a ${this.typeName} cannot be assigned.`);
  }

  /** For an object with rules of its own for `+=` and `+`. */
  addInPlace?(other: Value): void;
  plus?(other: Value): Value;

  call(_args: readonly Value[], _keywords: Keywords): Value {
    fail(`a ${this.typeName} cannot be called.`);
  }
}

/** `an int`, `a str`. */
export const aTypeOf = (value: Value): string =>
  `${/^[aeiou]/i.test(typeNameOf(value)) ? 'an' : 'a'} ${typeNameOf(value)}`;

export function typeNameOf(value: Value): string {
  if (value === null) return 'None';
  if (typeof value === 'object') return value.typeName;
  if (typeof value === 'string') return 'str';
  return typeof value === 'bigint' ? 'int' : 'bool';
}

export const isInt = (value: Value | undefined): value is bigint | boolean =>
  typeof value === 'bigint' || typeof value === 'boolean';
export const toInt = (value: Value): bigint =>
  isInt(value) ? BigInt(value) : fail(`an int is needed here, and not ${aTypeOf(value)}.`);
export const toText = (value: Value): string =>
  typeof value === 'string' ? value : fail(`a str is needed here, and not ${aTypeOf(value)}.`);
export const isTrue = (value: Value): boolean => (value instanceof PyObject ? value.length !== 0 : Boolean(value));

export function itemsOf(value: Value): readonly Value[] {
  if (typeof value === 'string') spend(value.length);
  const items = typeof value === 'string' ? [...value] : value instanceof PyObject ? value.items() : undefined;
  if (!items) fail(`${aTypeOf(value)} has no items to go through.`);
  spend(items.length);
  return items;
}

export function indexIn(length: number, key: Value): number {
  const index = Number(toInt(key));
  if (index < -length || index >= length) fail(`there is no index ${index} among ${length} items.`);
  return index < 0 ? index + length : index;
}

/** What equals a list, and is shown as one. */
export abstract class Sequence extends PyObject {
  abstract override items(): readonly Value[];

  override getItem(key: Value): Value {
    const items = this.items();
    return items[indexIn(items.length, key)]!;
  }
}

export class List extends Sequence {
  readonly typeName = 'list';

  constructor(readonly values: Value[]) {
    super();
  }

  items(): readonly Value[] {
    return this.values;
  }

  override setItem(key: Value, value: Value): void {
    this.values[indexIn(this.values.length, key)] = value;
  }

  override addInPlace(other: Value): void {
    for (const each of [...itemsOf(other)]) this.values.push(each);
  }
}

export class Tuple extends Sequence {
  readonly typeName = 'tuple';

  constructor(private readonly values: readonly Value[]) {
    super();
  }

  items(): readonly Value[] {
    return this.values;
  }
}

export const isList = (value: Value): value is Sequence => value instanceof Sequence && !(value instanceof Tuple);

/** What a generator, `range` or a dict's view would give, made at once. */
export class Series extends PyObject {
  constructor(
    readonly typeName: string,
    private readonly values: readonly Value[],
  ) {
    super();
  }

  override items(): readonly Value[] {
    return this.values;
  }

  override get length(): number | undefined {
    return this.typeName === 'generator' ? undefined : this.values.length;
  }

  override getItem(key: Value): Value {
    return this.typeName === 'range' ? this.values[indexIn(this.values.length, key)]! : super.getItem(key);
  }
}

/** The same for values that are equal. */
export function keyOf(value: Value): string {
  if (typeof value === 'string') return (spendOnText(value.length), `${value.length}:${value}`);
  if (value instanceof Tuple) return `(${itemsOf(value).map(keyOf).join()})`;
  if (value instanceof PyObject) fail(`a ${value.typeName} cannot be a key, or be in a set.`);
  return value === null ? 'None' : String(BigInt(value));
}

export class Dict extends PyObject {
  readonly typeName = 'dict';
  readonly pairs = new Map<string, readonly [key: Value, value: Value]>();

  constructor(pairs: Iterable<readonly [Value, Value]> = []) {
    super();
    for (const [key, value] of pairs) Dict.prototype.setItem.call(this, key, value);
  }

  override items(): readonly Value[] {
    return [...this.pairs.values()].map(([key]) => key);
  }

  override get length(): number {
    return this.pairs.size;
  }

  override has(key: Value): boolean {
    return this.pairs.has(keyOf(key));
  }

  override getItem(key: Value): Value {
    return (this.pairs.get(keyOf(key)) ?? fail(`there is no key ${represent(key)}.`))[1];
  }

  override setItem(key: Value, value: Value): void {
    const id = keyOf(key);
    this.pairs.set(id, [this.pairs.has(id) ? this.pairs.get(id)![0] : key, value]);
  }

  /** Every removal goes through here. */
  delete(key: Value): void {
    this.pairs.delete(keyOf(key));
  }
}

/** It keeps the order of insertion, where Python promises none. */
export class PySet extends PyObject {
  readonly typeName = 'set';
  readonly members = new Map<string, Value>();

  constructor(values: readonly Value[]) {
    super();
    for (const each of values) this.add(each);
  }

  add(value: Value): void {
    if (!this.has(value)) this.members.set(keyOf(value), value);
  }

  override items(): readonly Value[] {
    return [...this.members.values()];
  }

  override get length(): number {
    return this.members.size;
  }

  override has(value: Value): boolean {
    return this.members.has(keyOf(value));
  }
}

export class Callable extends PyObject {
  readonly typeName = 'function';

  constructor(
    readonly name: string,
    private readonly native: Native,
  ) {
    super();
  }

  override call(args: readonly Value[], keywords: Keywords): Value {
    return this.native(args, keywords);
  }
}

export function equals(a: Value, b: Value): boolean {
  spend(1);
  if (typeof a === 'string') spendOnText(a.length);
  if (a === b || (isInt(a) && isInt(b) && BigInt(a) === BigInt(b))) return true;
  if (!(a instanceof PyObject && b instanceof PyObject) || a.length !== b.length) return false;
  if (a instanceof Sequence && b instanceof Sequence) {
    const others = b.items();
    return isList(a) === isList(b) && a.items().every((each, index) => equals(each, others[index]!));
  }
  if (a instanceof Series && b instanceof Series && a.typeName === b.typeName && a.typeName !== 'generator')
    return a.typeName === 'range'
      ? equals(new Tuple(a.items()), new Tuple(b.items()))
      : a.items().every((each) => b.has(each));
  if (a instanceof Dict && b instanceof Dict)
    return itemsOf(a).every((key) => b.has(key) && equals(a.getItem(key), b.getItem(key)));
  return a instanceof PySet && b instanceof PySet && itemsOf(a).every((each) => b.has(each));
}

/** By code point, where JavaScript's `<` goes by UTF-16 units. */
export function compareText(a: string, b: string): number {
  spendOnText(a.length + b.length);
  return /[\ud800-\udfff]/.test(a + b) ? Buffer.compare(Buffer.from(a), Buffer.from(b)) : a < b ? -1 : Number(a > b);
}

export function compare(a: Value, b: Value): number {
  if (typeof a === 'string' && typeof b === 'string') return compareText(a, b);
  if (isInt(a) && isInt(b)) return Math.sign(Number(BigInt(a) - BigInt(b)));
  if (!(a instanceof Sequence && b instanceof Sequence) || isList(a) !== isList(b))
    fail(`${aTypeOf(a)} and ${aTypeOf(b)} have no order.`);
  const [left, right] = [a.items(), b.items()];
  const index = left.findIndex((each, at) => at < right.length && !equals(each, right[at]!));
  return index < 0 ? left.length - right.length : compare(left[index]!, right[index]!);
}

function quoted(text: string): string {
  const quote = text.includes("'") && !text.includes('"') ? '"' : "'";
  const escape = (found: string): string => {
    const code = found.codePointAt(0)!;
    const [letter, width] = code < 0x100 ? ['x', 2] : code < 0x10000 ? ['u', 4] : ['U', 8];
    if (found === '"' || found === "'" || found === '\\')
      return found === quote || found === '\\' ? `\\${found}` : found;
    return { '\n': '\\n', '\r': '\\r', '\t': '\\t' }[found] ?? `\\${letter}${code.toString(16).padStart(width, '0')}`;
  };
  return quote + text.replace(/["'\\]|(?! )[\p{C}\p{Z}]/gu, escape) + quote;
}

/** Python's `repr`. */
export function represent(value: Value): string {
  if (typeof value === 'string') return (spend(value.length), quoted(value));
  if (!(value instanceof PyObject))
    return value === null ? 'None' : value === true ? 'True' : value === false ? 'False' : String(value);
  const joined = (show: (item: Value) => string = represent): string =>
    itemsOf(value)
      .map((each) => show(each))
      .join(', ');
  if (value instanceof Tuple) return `(${joined()}${value.length === 1 ? ',' : ''})`;
  if (value instanceof Sequence) return `[${joined()}]`;
  if (value instanceof Dict) return `{${joined((key) => `${represent(key)}: ${represent(value.getItem(key))}`)}}`;
  if (value instanceof PySet) return value.length > 0 ? `{${joined()}}` : 'set()';
  return `<${value.typeName}>`;
}

/** Python's `str`. */
export function display(value: Value): string {
  if (typeof value !== 'string') return represent(value);
  spendOnText(value.length);
  return value;
}

// The lists and trees of a moz.build, which check what goes into them.
import { didYouMean } from 'mach-forge';
import { once } from '../../collections/once.js';
import { positionOf } from '../language/library.js';
import { fail, spend } from '../language/limits.js';
import { methodIn, type Methods, native } from '../language/parameters.js';
import {
  aTypeOf,
  compareText,
  Dict,
  display,
  indexIn,
  isList,
  itemsOf,
  keyOf,
  List,
  PyObject,
  represent,
  Sequence,
  toInt,
  Tuple,
  typeNameOf,
  type Value,
} from '../language/values.js';
import type { Origin } from './origin.js';
import { resolvePath, type Whereabouts } from './paths.js';

export interface ListType {
  isSorted: boolean;
  /** `path`, `source-path`, `string` or `dict`. Absent for anything. */
  element?: string;
  flags?: Record<string, string>;
  /** An item may be a path and a new name. */
  renames?: boolean;
}

export interface Item {
  /** As it is written. */
  value: Value;
  path?: string;
  origin: Origin;
}

const EMPTY: Record<string, () => Value> = { string: () => '', bool: () => false, dict: () => new Dict() };

/** The flags of one item. */
export class Flags extends PyObject {
  readonly typeName = 'set of flags';
  readonly values = new Map<string, Value>();

  constructor(
    private readonly types: Record<string, string>,
    private readonly whereabouts: Whereabouts,
  ) {
    super();
  }

  override getAttribute(name: string): Value {
    const type = this.typeOf(name);
    if (!this.values.has(name)) this.values.set(name, EMPTY[type]?.() ?? this.newList());
    return this.values.get(name)!;
  }

  override setAttribute(name: string, value: Value): void {
    const [type, given] = [this.typeOf(name), typeNameOf(value)];
    const fits = type.endsWith('list') ? value instanceof Sequence : given === (type === 'string' ? 'str' : type);
    if (!fits) fail(`the flag ${name} takes a ${type}, and not a ${given}.`);
    const isPlain = value instanceof Sequence && !(value instanceof TypedList);
    this.values.set(name, isPlain ? this.newList().plus(new List([...itemsOf(value)])) : value);
  }

  private newList(): TypedList {
    return new TypedList({ isSorted: false }, this.whereabouts);
  }

  private typeOf(name: string): string {
    const names = Object.keys(this.types);
    return names.includes(name)
      ? this.types[name]!
      : fail(`there is no flag ${name}.`, didYouMean(name, names) ?? `There are: ${names.join(', ')}.`);
  }
}

const firstOf = (value: Value): Value => (value instanceof Tuple && value.length! > 0 ? value.getItem(0n) : value);

function checkOrder(values: readonly Value[]): void {
  const keys = values
    .map(firstOf)
    .map((each) =>
      typeof each === 'string' ? display(each).toLowerCase() : fail(`a sorted list cannot hold ${aTypeOf(each)}.`),
    );
  const order = keys.map((_, index) => index).sort((a, b) => compareText(keys[a]!, keys[b]!));
  const index = order.findIndex((each, at) => each !== at);
  if (index >= 0)
    fail(
      `the list is not sorted: at index ${index} it has ${represent(values[index]!)}, where ${represent(values[order[index]!]!)} belongs.`,
      'Sort it by lower case.',
    );
}

const METHODS: Methods<TypedList> = {
  append: ['value', (self, value) => self.addInPlace(new List([value]))],
  extend: ['iterable', (self, values) => self.addInPlace(values)],
  remove: ['value', (self, value) => void self.entries.splice(positionOf(self, value), 1)],
  pop: ['index?', (self, index = -1n) => self.entries.splice(indexIn(self.entries.length, index), 1)[0]!.value],
  clear: ['', (self) => void (self.entries.length = 0)],
  insert: [
    'index value',
    (self, index, value) => {
      self.addInPlace(new List([value]));
      spend(self.entries.length >> 6);
      self.entries.splice(Number(toInt(index)), 0, self.entries.pop()!);
    },
  ],
};

export class TypedList extends Sequence {
  readonly typeName = 'list';
  readonly entries: Item[] = [];
  readonly flags = new Map<string, Flags>();

  constructor(
    readonly type: ListType,
    private readonly whereabouts: Whereabouts,
  ) {
    super();
  }

  items(): readonly Value[] {
    spend(this.entries.length);
    return this.entries.map(({ value }) => value);
  }

  override get length(): number {
    return this.entries.length;
  }

  override addInPlace(other: Value): void {
    const { isSorted, element } = this.type;
    const holdsPaths = element?.endsWith('path') === true;
    if ((other === null && !holdsPaths) || (other === '' && !this.whereabouts.hasConfig)) return;
    if (holdsPaths ? !(other instanceof PyObject) || other instanceof Dict : !isList(other))
      fail(
        `only a list can be added to a list, and not ${aTypeOf(other)}.`,
        typeof other === 'string' ? 'Put brackets around it.' : undefined,
      );
    const values = itemsOf(other);
    if (isSorted && !(other instanceof TypedList && other.type.isSorted)) checkOrder(values);
    // Paths that are resolved already stay so, whichever file is being executed now.
    const isAlike = other instanceof TypedList && other.type.element === element;
    for (const entry of isAlike ? [...other.entries] : values.map((value) => this.toItem(value)))
      this.entries.push(entry);
    if (other instanceof TypedList && this.type.flags)
      for (const [key, flags] of other.flags) this.flags.set(key, flags);
  }

  override plus(other: Value): TypedList {
    const sum = new TypedList(this.type, this.whereabouts);
    for (const each of [this, other]) sum.addInPlace(each);
    return sum;
  }

  override getItem(key: Value): Value {
    const { flags } = this.type;
    if (!flags || typeof key === 'bigint') return super.getItem(key);
    const id = keyOf(key);
    if (this.flags.has(id)) return this.flags.get(id)!;
    // It is most often one of the last.
    const found = this.entries.findLast(
      ({ value }) => value === key || (value instanceof Tuple && keyOf(value) === id),
    );
    if (!found) fail(`${represent(key)} is not in the list, so it has no flags.`, 'Add it first, spelt the same.');
    return this.flags.set(id, new Flags(flags, this.whereabouts)).get(id)!;
  }

  override setItem(key: Value, value: Value): void {
    this.entries[indexIn(this.entries.length, key)] = this.toItem(value);
  }

  override getAttribute(name: string): Value | undefined {
    return methodIn(METHODS, this, name);
  }

  private toItem(value: Value): Item {
    const { element, renames } = this.type;
    const origin = this.whereabouts.origin!;
    if (element?.endsWith('path')) {
      const source = renames && value instanceof Tuple && value.length === 2 ? firstOf(value) : value;
      return { value, origin, path: resolvePath(source, element === 'source-path', this.whereabouts) };
    }
    if (element && typeNameOf(value) !== (element === 'string' ? 'str' : element))
      fail(`this list takes a ${element}, and not ${aTypeOf(value)}.`);
    return { value, origin };
  }
}

/** Paths, and named directories that are made when they are first touched. */
export class Tree extends PyObject {
  readonly typeName = 'tree of files';
  readonly own: TypedList;
  private readonly children = new Map<string, Tree>();

  constructor(
    private readonly renames: boolean,
    private readonly whereabouts: Whereabouts,
  ) {
    super();
    this.own = new TypedList({ isSorted: true, element: 'path', renames }, whereabouts);
  }

  /** Its own first, and then its children's by their names. */
  *walk(directory: string = ''): Generator<[directory: string, items: TypedList]> {
    spend(1);
    yield [directory, this.own];
    for (const name of [...this.children.keys()].sort(compareText))
      yield* this.children.get(name)!.walk(directory ? `${directory}/${name}` : name);
  }

  override items(): readonly Value[] {
    return this.own.items();
  }

  override addInPlace(other: Value): void {
    if (!(other instanceof Tree)) return this.own.addInPlace(other);
    this.own.addInPlace(other.own);
    for (const [name, child] of [...other.children]) this.child(name).addInPlace(child);
  }

  override getAttribute(name: string): Value {
    // Firefox calls it for a name with a dot.
    return name === '__setattr__'
      ? native(name, 'name value', (key, value) => this.setItem(key, value))
      : this.child(name);
  }

  child(name: string): Tree {
    spend(1);
    return once(this.children, name, () => new Tree(this.renames, this.whereabouts));
  }

  override setAttribute(name: string, value: Value): void {
    if (this.children.get(name) === value) return;
    if (this.children.has(name)) fail(`${name} is set already, and cannot be assigned again.`, 'Use +=.');
    this.child(name).addInPlace(value);
  }

  override getItem(key: Value): Tree {
    return this.child(nameOf(key));
  }

  override setItem(key: Value, value: Value): void {
    this.setAttribute(nameOf(key), value);
  }
}

const nameOf = (key: Value): string =>
  typeof key === 'string' ? key : fail(`the name of a directory is a str, and not ${aTypeOf(key)}.`);

// Matches the arguments of a call to a function's parameters.
import { fail } from './limits.js';
import { Callable, Dict, type Keywords, Tuple, type Value } from './values.js';

export interface Signature {
  name: string;
  positional: readonly string[];
  keywordOnly?: readonly string[];
  defaults: ReadonlyMap<string, Value | undefined>;
  /** The names of `*args` and `**kwargs`. */
  rest?: string;
  restKeywords?: string;
}

/** A parameter whose default is `undefined` may stay unbound. */
export function bind(signature: Signature, args: readonly Value[], keywords: Keywords): Map<string, Value> {
  const { name, positional, keywordOnly = [], defaults, rest, restKeywords } = signature;
  if (args.length > positional.length && !rest)
    fail(`${name}() takes at most ${positional.length} arguments, and has ${args.length}.`);
  const bound = new Map<string, Value>(positional.slice(0, args.length).map((each, index) => [each, args[index]!]));
  const [names, others] = [[...positional, ...keywordOnly], new Dict()];
  for (const [key, value] of keywords) {
    if (bound.has(key)) fail(`${name}() has two values for ${key}.`);
    if (names.includes(key)) bound.set(key, value);
    else if (restKeywords) others.setItem(key, value);
    else fail(`${name}() has no parameter ${key}.`);
  }
  for (const each of names.filter((key) => !bound.has(key))) {
    if (!defaults.has(each)) fail(`${name}() needs the argument ${each}.`);
    if (defaults.get(each) !== undefined) bound.set(each, defaults.get(each)!);
  }
  if (rest) bound.set(rest, new Tuple(args.slice(positional.length)));
  if (restKeywords) bound.set(restKeywords, others);
  return bound;
}

/** @param parameters Their names, with spaces between. One that ends in `?` may be left out. */
export function native(name: string, parameters: string, body: (...args: Value[]) => Value | void): Callable {
  const words = parameters.split(' ').filter(Boolean);
  const positional = words.map((word) => word.replace('?', ''));
  const defaults = new Map(
    positional.filter((_, index) => words[index]!.endsWith('?')).map((each) => [each, undefined]),
  );
  return new Callable(name, (args, keywords) => {
    const bound = bind({ name, positional, defaults }, args, keywords);
    return body(...(positional.map((each) => bound.get(each)) as Value[])) ?? null;
  });
}

export type Methods<Self> = Record<
  string,
  readonly [parameters: string, body: (self: Self, ...args: Value[]) => Value | void]
>;

export function methodIn<Self>(methods: Methods<Self>, self: Self, name: string): Callable | undefined {
  const [parameters, body] = Object.hasOwn(methods, name) ? methods[name]! : [];
  return body && native(name, parameters!, (...args) => body(self, ...args));
}

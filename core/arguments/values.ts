// From bound words to `args`: counts are checked, words converted, actions carried out and defaults filled in.
import { type Environment, resolvePath } from '../../base/environment.js';
import { isUserError, messageOf, usageError } from '../../base/errors.js';
import { parseFloatingPoint, parseInteger } from '../../base/numbers.js';
import { quoteWords } from '../../base/shell-words.js';
import { didYouMean } from '../../base/suggest.js';
import type { Binding, Use } from './bind.js';
import { shareOut } from './positionals.js';
import { type ArgumentSpec, arityOf, isPositional, nameOf } from './spec.js';

export type Args = Record<string, unknown>;

/** What a `path` is resolved against. */
export interface Surroundings {
  cwd: string;
  env: Environment;
}

function convert(spec: ArgumentSpec, word: string, { cwd, env }: Surroundings): unknown {
  const refuse = (reason: string, hint?: string): never => {
    throw usageError(`${nameOf(spec)} cannot be ${JSON.stringify(word)}: ${reason}`, hint);
  };
  const { type = 'string' } = spec;
  if (type === 'string') return word;
  if (type === 'int') return parseInteger(word) ?? refuse('it must be a whole number.');
  if (type === 'float') return parseFloatingPoint(word) ?? refuse('it must be a number.');
  // An empty word is most often an unset shell variable, and must not come to mean the current directory.
  if (type === 'path') return word === '' ? refuse('it must be a path.') : resolvePath(word, cwd, env);
  try {
    return type(word);
  } catch (error) {
    return refuse(messageOf(error), isUserError(error) ? error.hint : undefined);
  }
}

function convertChoice(spec: ArgumentSpec, word: string, surroundings: Surroundings): unknown {
  const value = convert(spec, word, surroundings);
  if (spec.choices?.includes(value) !== false) return value;
  const choices = spec.choices.map(String);
  const message = `${nameOf(spec)} cannot be ${JSON.stringify(word)}: it must be one of ${choices.join(', ')}.`;
  throw usageError(message, didYouMean(word, choices));
}

export function checkCount({ spec, flag, values }: Use): void {
  const [least, most] = arityOf(spec);
  if (values.length > most) throw usageError(`${flag} takes no value.`);
  if (values.length >= least) return;
  const message = `${flag} needs ${least === 1 ? 'a value' : `${least} values`}.`;
  const hint = `A value that starts with a dash goes in the same word: ${nameOf(spec)}=-x.`;
  throw usageError(message, most === 1 && !isPositional(spec) && spec.type === undefined ? hint : undefined);
}

function valueOf({ spec, values }: Use, surroundings: Surroundings): unknown {
  const converted = values.map((word) => convertChoice(spec, word, surroundings));
  if (spec.nargs !== undefined && spec.nargs !== '?') return converted;
  if (values.length > 0) return converted[0];
  return typeof spec.const === 'string' ? convert(spec, spec.const, surroundings) : spec.const;
}

function applyAction(use: Use, previous: unknown, surroundings: Surroundings): unknown {
  switch (use.spec.action) {
    case 'store':
      return valueOf(use, surroundings);
    case 'append':
      return [...(Array.isArray(previous) ? (previous as unknown[]) : []), valueOf(use, surroundings)];
    case 'count':
      return Number(previous ?? 0) + 1;
    case 'store_const':
      return use.spec.const;
    case 'store_true':
      return true;
    case 'store_false':
      return false;
    case 'boolean_optional':
      return !use.spec.negations?.includes(use.flag);
  }
}

function defaultOf(spec: ArgumentSpec): unknown {
  // A copy, so that a handler which changes its list does not change the next run's.
  if (spec.default !== undefined) return Array.isArray(spec.default) ? [...(spec.default as unknown[])] : spec.default;
  if (spec.action === 'append' || (isPositional(spec) && arityOf(spec)[1] === Infinity)) return [];
  if (spec.action === 'store_true' || spec.action === 'store_false') return spec.action === 'store_false';
  return spec.action === 'count' ? 0 : undefined;
}

export function toArgs(binding: Binding, specs: readonly ArgumentSpec[], surroundings: Surroundings): Args {
  binding.uses.forEach(checkCount);
  const { taken, surplus } = shareOut(binding.leftovers, specs);
  if (surplus.length > 0) throw usageError(`There is no use for ${quoteWords(surplus)}.`);
  const positionalUses = [...taken]
    .filter(([, values]) => values.length > 0)
    .map(([spec, values]) => ({ spec, flag: spec.metavar, values }));
  positionalUses.forEach(checkCount);
  const uses = [...binding.uses, ...positionalUses];

  const isRequired = (spec: ArgumentSpec): boolean => spec.required || (isPositional(spec) && arityOf(spec)[0] > 0);
  const missing = specs.filter((spec) => isRequired(spec) && !uses.some((use) => use.spec === spec));
  if (missing.length > 0) throw usageError(`This is required: ${missing.map(nameOf).join(', ')}.`);

  // Where arguments share a key, the first one with a default gives it.
  const args = new Map<string, unknown>();
  for (const spec of specs) if (args.get(spec.key) === undefined) args.set(spec.key, defaultOf(spec));
  for (const use of uses) args.set(use.spec.key, applyAction(use, args.get(use.spec.key), surroundings));
  for (const spec of specs) {
    const unused = !uses.some((use) => use.spec.key === spec.key);
    if (unused && typeof spec.default === 'string' && args.get(spec.key) === spec.default) {
      args.set(spec.key, convert(spec, spec.default, surroundings));
    }
  }
  return Object.fromEntries(args);
}

import { usageError } from '../../base/errors.js';
import { didYouMean } from '../../base/suggest.js';
import type { Leftover } from './bind.js';
import { type ArgumentSpec, arityOf, isPositional } from './spec.js';

export interface Shares {
  taken: Map<ArgumentSpec, string[]>;
  /** The values that no positional had room for. */
  surplus: string[];
}

/**
 * Shares out the words that no flag took. Each positional takes as many as it can while leaving the later ones their
 * least. A `'...'` takes the rest, unknown flags included; without one, an unknown flag is an error.
 */
export function shareOut(leftovers: readonly Leftover[], specs: readonly ArgumentSpec[]): Shares {
  const remainder = specs.find((spec) => spec.nargs === '...');
  const unknown = leftovers.find((word) => word.unknown)?.text.replace(/=.*/s, '');
  if (unknown !== undefined && !remainder) {
    const flags = specs.flatMap((spec) => (spec.hidden ? [] : spec.flags));
    throw usageError(`There is no option ${unknown}.`, didYouMean(unknown, flags));
  }

  const positionals = specs.filter((spec) => isPositional(spec) && spec !== remainder);
  const values = leftovers.filter((word) => !word.unknown);
  const taken = new Map<ArgumentSpec, string[]>();
  let spare = values.length - positionals.reduce((sum, spec) => sum + arityOf(spec)[0], 0);
  for (const spec of positionals) {
    const [least, most] = arityOf(spec);
    const extra = Math.max(0, Math.min(spare, most - least));
    spare -= extra;
    taken.set(
      spec,
      values.splice(0, least + extra).map(({ text }) => text),
    );
  }

  const unused = new Set(values);
  const surplus = leftovers.filter((word) => word.unknown || unused.has(word)).map(({ text }) => text);
  return remainder ? { taken: taken.set(remainder, surplus), surplus: [] } : { taken, surplus };
}

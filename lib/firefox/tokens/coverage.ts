// How much of the fork's styling goes through its tokens.
import type { Use, Uses } from '../../syntax/css.js';
import type { TokenRules } from '../furnace/config.js';

export interface Coverage {
  tokens: number;
  allowed: number;
  unknown: number;
  rawColors: number;
  /** Of tokens, among all but the allowed. */
  percent: number;
}

const withPercent = (counts: Omit<Coverage, 'percent'>): Coverage => {
  const all = counts.tokens + counts.unknown + counts.rawColors;
  return { ...counts, percent: all === 0 ? 100 : Math.round((100 * counts.tokens) / all) };
};

/** @param declared The names in the tokens file. They are the tokens where there is no prefix. */
export function coverageOf(
  { colours, variables }: Uses,
  { tokenPrefix, tokenAllowlist = [] }: TokenRules,
  declared: ReadonlySet<string>,
  counts: (use: Use) => boolean,
): Coverage {
  const names = variables.filter(counts).map(({ text }) => text);
  const others = names.filter((name) => !(tokenPrefix ? name.startsWith(tokenPrefix) : declared.has(name)));
  const allowed = others.filter((name) => tokenAllowlist.includes(name)).length;
  return withPercent({
    tokens: names.length - others.length,
    allowed,
    unknown: others.length - allowed,
    rawColors: colours.filter(counts).length,
  });
}

export function totalOf(all: readonly Coverage[]): Coverage {
  const sum = (key: keyof Coverage): number => all.reduce((total, each) => total + each[key], 0);
  return withPercent({
    tokens: sum('tokens'),
    allowed: sum('allowed'),
    unknown: sum('unknown'),
    rawColors: sum('rawColors'),
  });
}

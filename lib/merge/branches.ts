// What all merges of two branches' versions have in common.
import type { Sides } from '../diff/markers.js';

export interface Branches<Version> {
  /** Absent if both have added it, or what they started from is not known. */
  base: Version | undefined;
  ours: Version;
  theirs: Version;
}

export const BRANCH_SIDES: Sides = { current: 'ours', base: 'before both', incoming: 'theirs' };

export const mapBranches = <From, To>(
  { base, ours, theirs }: Branches<From>,
  map: (side: From) => To,
): Branches<To> => ({
  base: base === undefined ? undefined : map(base),
  ours: map(ours),
  theirs: map(theirs),
});

/** The version of the side that has changed it, unless both have, and differently. */
export function changedSide<Version>(
  { base, ours, theirs }: Branches<Version>,
  isSame: (a: Version | undefined, b: Version | undefined) => boolean,
): { value: Version } | undefined {
  if (isSame(base, ours)) return { value: theirs };
  return isSame(base, theirs) || isSame(ours, theirs) ? { value: ours } : undefined;
}

/** The three versions in a text with git's markers. Git shows the base only in its diff3 styles. */
export function splitAtMarkers(lines: readonly string[]): Branches<string[]> {
  const sides = { base: [] as string[], ours: [] as string[], theirs: [] as string[] };
  let [side, hasBase]: [keyof typeof sides | undefined, boolean] = [undefined, false];
  for (const line of lines) {
    const sign = /^([<|=>])\1{6,}(?: |\r?\n?$)/.exec(line)?.[1];
    if (sign === '<') side = 'ours';
    else if (sign === '|' && side === 'ours') [side, hasBase] = ['base', true];
    else if (sign === '=' && side && side !== 'theirs') side = 'theirs';
    else if (sign === '>') side = undefined;
    else for (const each of side ? [sides[side]] : Object.values(sides)) each.push(line);
  }
  return { ...sides, base: hasBase ? sides.base : undefined };
}

// Patches that are only for some platforms or named variants. variant.json says which of those the engine is to be.
import { UserError } from 'mach-forge';
import * as v from 'valibot';
import { readJson } from '../../files/user-files.js';
import { Exit } from '../../process/exit-codes.js';
import { formatVersion, noteFile } from '../../transaction/state-directory.js';

export const VARIANT_NOTE = { name: 'variant.json', version: 1 } as const;
export const PLATFORMS = ['linux', 'macos', 'windows'];

const ALIASES = new Map(
  Object.entries({ darwin: 'macos', mac: 'macos', osx: 'macos', win32: 'windows', win: 'windows' }),
);
const SCHEMA = v.object({ version: formatVersion(VARIANT_NOTE.version), words: v.array(v.string()) });

/** Platforms and names of variants. */
export type Words = readonly string[];

/** For each of its lists, one of the words must be chosen. */
export type Limit = readonly Words[];

export const spelt = (word: string): string => ALIASES.get(word.toLowerCase()) ?? word.toLowerCase();
export const isPlatform = (word: string): boolean => PLATFORMS.includes(word);

/** `linux macos insider` is the insider variant, on either of the two. */
export function limitOf(only: string | Words = []): Limit {
  const words = [only].flat().map(spelt);
  return [words.filter(isPlatform), words.filter((word) => !isPlatform(word))].filter(({ length }) => length > 0);
}

export const admits = (limit: Limit, chosen: Words): boolean =>
  limit.every((words) => words.some((word) => chosen.includes(word)));

/** The platform is this machine's, unless one is named. */
export const withPlatform = (words: Words): Words =>
  words.some(isPlatform) ? words : [spelt(process.platform), ...words];

export function chosenVariant(root: string): Words {
  const hint = 'Upgrade forge, or choose again with `forge patch variant`.';
  return withPlatform(readJson(noteFile(root, VARIANT_NOTE.name), SCHEMA, { hint })?.words ?? []);
}

export const forOtherVariant = (what: string): UserError =>
  new UserError(`${what} is for another variant.`, {
    hint: 'Choose that with `forge patch variant`, and run `forge sync`.',
    exitCode: Exit.badArgument,
  });

/** On each platform: no named variant, and each choice that some patch needs. Those with the same patches count once. */
export function variantsOf(limits: readonly Limit[]): Words[] {
  const choicesFor = (limit: Limit): Words[] =>
    limit
      .filter((words) => !words.some(isPlatform))
      .reduce<Words[]>((choices, words) => choices.flatMap((each) => words.map((word) => [...each, word])), [[]]);
  const all = [[], ...limits]
    .flatMap(choicesFor)
    .flatMap((names) => PLATFORMS.map((each) => [each, ...new Set(names)]));
  const patchesOf = (words: Words): string => limits.map((limit) => admits(limit, words)).join();
  return [...new Map(all.toReversed().map((words) => [patchesOf(words), words])).values()].reverse();
}

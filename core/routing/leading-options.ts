import { bindWords, type Use } from '../arguments/bind.js';
import { GLOBAL_ARGUMENTS } from '../arguments/globals.js';
import { takesValues } from '../arguments/spec.js';
import { readWords } from '../arguments/words.js';

/** Takes the global options off the front of `words`, up to the first word that is neither one nor its value. */
export function takeGlobalOptions(words: readonly string[]): { uses: Use[]; rest: string[] } {
  let count = 0;
  while (words[count]?.startsWith('-')) {
    const last = readWords([words[count]!], GLOBAL_ARGUMENTS).at(-1)!;
    if (last.kind !== 'flag') break;
    count += takesValues(last.spec) && last.attached === undefined ? 2 : 1;
  }
  const { uses, leftovers } = bindWords(words.slice(0, count), GLOBAL_ARGUMENTS);
  return { uses, rest: [...leftovers.map(({ text }) => text), ...words.slice(count)] };
}

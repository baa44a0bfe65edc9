import { UserError } from '../../base/errors.js';
import { splitWords } from '../../base/shell-words.js';
import type { Assignment } from '../../settings/store.js';
import type { Use } from '../arguments/bind.js';
import { takeGlobalOptions } from './leading-options.js';
import type { Registry } from './registry.js';
import type { Aliases } from '../session.js';
import { stepDown } from './route.js';

export interface Expansion {
  words: string[];
  /** The global options that the aliases put before their commands. */
  uses: Use[];
  /** The alias that supplied the command's name, if one did. */
  last?: { name: string; alias: Assignment };
}

function aliasFault({ file, line }: Assignment, message: string, hint: string): UserError {
  return new UserError(`${file}:${line}: ${message}`, { hint });
}

/** For when the words turn out to name no command, which only the run's final directory can tell. */
export function deadEnd({ last, words }: Expansion): UserError | undefined {
  if (!last) return undefined;
  return aliasFault(
    last.alias,
    `the alias ${last.name} leads to \`${words[0]}\`, which is no command here.`,
    'Change the alias.',
  );
}

export function expandAliases(given: readonly string[], aliases: Aliases, registry: Registry): Expansion {
  const expansion: Expansion = { words: [...given], uses: [] };
  const followed: string[] = [];
  for (;;) {
    const [name = '', ...userWords] = expansion.words;
    const alias = aliases.get(name);
    if (!alias) return expansion;
    if (followed.includes(name)) {
      throw aliasFault(alias, `the aliases form a loop: ${[...followed, name].join(' -> ')}.`, 'Change one of them.');
    }
    followed.push(name);

    const words = splitWords(alias.text);
    if (!words) throw aliasFault(alias, `the alias ${name} leaves a quote or a backslash open.`, 'Close it.');
    if (words.length === 0) throw aliasFault(alias, `the alias ${name} is empty.`, 'Name a command after the = sign.');
    if (words.includes('#') && /\s#(\s|$)/.test(alias.text)) {
      throw aliasFault(
        alias,
        `the alias ${name} has a comment on its line.`,
        'Move it to a line of its own, or quote the #.',
      );
    }
    const { uses, rest } = takeGlobalOptions(words);
    const givesDefaults = rest[0] === name && registry.find(name) !== undefined;
    // A command's defaults are not for its sub-commands, which have arguments of their own.
    if (givesDefaults && stepDown(registry, registry.find(name)!, userWords)) return expansion;

    if (rest.length > 0) expansion.last = { name, alias };
    expansion.uses.unshift(...uses);
    expansion.words = [...rest, ...userWords];
    if (givesDefaults) return expansion;
  }
}

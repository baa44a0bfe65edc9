// From the words of a command line to the command that they name.
import { type UserError, usageError } from '../../base/errors.js';
import { didYouMean } from '../../base/suggest.js';
import type { Use } from '../arguments/bind.js';
import { GLOBAL_ARGUMENTS } from '../arguments/globals.js';
import type { Session } from '../session.js';
import { takeGlobalOptions } from './leading-options.js';
import { type CommandEntry, infoOf, type Registry } from './registry.js';

export interface Route {
  entry: CommandEntry;
  /** Where its parents and sub-commands are: among the built-ins alone, after `forge:name`. */
  registry: Registry;
  /** The words after its name. */
  argv: string[];
  /** The global options that stood between a command and its sub-command. */
  uses: Use[];
}

export function lastWord({ name }: CommandEntry): string {
  return name.slice(name.lastIndexOf(' ') + 1);
}

export function visibleChildren(registry: Registry, parent: string): CommandEntry[] {
  return registry.children(parent).filter((entry) => !infoOf(entry).hidden);
}

function childOf(registry: Registry, parent: string, word: string = ''): CommandEntry | undefined {
  return /^\S+$/.test(word) ? registry.find(`${parent} ${word}`.trimStart()) : undefined;
}

/** The sub-command that `argv` starts with, perhaps after global options that are not the parent's own flags. */
export function stepDown(
  registry: Registry,
  parent: CommandEntry,
  argv: readonly string[],
): Omit<Route, 'registry'> | undefined {
  const { uses, rest } = takeGlobalOptions(argv);
  const entry = childOf(registry, parent.name, rest[0]);
  const isOwn = ({ flag }: Use): boolean => infoOf(parent).arguments.some(({ flags }) => flags.includes(flag));
  return entry && !uses.some(isOwn) ? { entry, argv: rest.slice(1), uses } : undefined;
}

export function findRoute(session: Session, [first = '', ...words]: readonly string[]): Route | undefined {
  const prefix = `${session.driver.name}:`;
  const wantsBuiltIn = first.startsWith(prefix) && !session.registry.find(first);
  const registry = wantsBuiltIn ? session.registry.builtInsAlone() : session.registry;
  const entry = childOf(registry, '', wantsBuiltIn ? first.slice(prefix.length) : first);
  if (!entry) return undefined;
  let route: Route = { entry, registry, argv: words, uses: [] };
  for (let step; (step = stepDown(registry, route.entry, route.argv));) {
    route = { ...step, registry, uses: [...route.uses, ...step.uses] };
  }
  return route;
}

/** A sub-command that these words were meant to reach, though a parent of it is missing. */
function orphanFault(registry: Registry, words: string): UserError | undefined {
  const orphan = registry.entries().find(({ name }) => name.startsWith(`${words} `));
  return orphan && registry.faultOf(orphan);
}

export function unknownCommand({ driver, registry, aliases }: Session, word: string): UserError {
  const seeHelp = `Run \`${driver.name} help\` for the list.`;
  if (word.startsWith('-')) {
    const flags = GLOBAL_ARGUMENTS.flatMap((spec) => spec.flags);
    const hint = didYouMean(word, flags) ?? `A command's own options go after its name. ${seeHelp}`;
    return usageError(`There is no global option ${word}.`, hint);
  }
  const subCommands = registry.entries().filter((entry) => entry.name.endsWith(` ${word}`) && !infoOf(entry).hidden);
  const hint =
    didYouMean(word, [...visibleChildren(registry, '').map(lastWord), ...aliases.keys()]) ??
    (subCommands[0] ? `Did you mean \`${subCommands[0].name}\`?` : seeHelp);
  return orphanFault(registry, word) ?? usageError(`There is no command \`${word}\`.`, hint);
}

export function unknownSubCommand({ registry, entry }: Route, word: string): UserError {
  const names = visibleChildren(registry, entry.name).map(lastWord);
  if (names.includes(word)) {
    return usageError(
      `\`${word}\` must come straight after \`${entry.name}\`.`,
      `Put the options after \`${entry.name} ${word}\`.`,
    );
  }
  const hint = didYouMean(word, names) ?? (names.length > 0 ? `It has ${names.join(', ')}.` : undefined);
  const message = `\`${entry.name}\` has no sub-command \`${word}\`.`;
  return orphanFault(registry, `${entry.name} ${word}`) ?? usageError(message, hint);
}

export function requireRoute(session: Session, words: readonly string[]): Route {
  const route = findRoute(session, words);
  if (!route) throw unknownCommand(session, words[0] ?? '');
  return route;
}

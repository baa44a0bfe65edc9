// What the shell may offer for the word under the cursor. The index answers, unless a builder or a `complete`
// function has to run.
import { bindWords, type Use } from '../arguments/bind.js';
import { GLOBAL_ARGUMENTS } from '../arguments/globals.js';
import { type ArgumentSpec, arityOf, isPositional, takesValues } from '../arguments/spec.js';
import { isLeftOut } from '../conditions.js';
import type { CommandContext } from '../context/context.js';
import { parserOf } from '../dispatch.js';
import { expandAliases } from '../routing/aliases.js';
import { takeGlobalOptions } from '../routing/leading-options.js';
import { definitionOf, infoOf, type Registry } from '../routing/registry.js';
import { findRoute, lastWord, type Route, visibleChildren } from '../routing/route.js';
import type { Session } from '../session.js';

export interface Completions {
  offers: [word: string, description: string][];
  /** Whether file names fit too. */
  files: boolean;
}

const NOTHING: Completions = { offers: [], files: false };

async function specsOf({ entry }: Route, cwd: string): Promise<readonly ArgumentSpec[]> {
  const info = infoOf(entry);
  if (info.parser || info.arguments.some(({ completes }) => completes)) {
    return (await parserOf(await definitionOf(entry), cwd)).specs;
  }
  return info.arguments.map((each) => ({ ...each, type: each.type === 'custom' ? undefined : each.type }));
}

async function valuesFor(spec: ArgumentSpec | undefined, typed: string, context: CommandContext): Promise<Completions> {
  if (!spec || !takesValues(spec)) return NOTHING;
  const words = spec.complete ? [...(await spec.complete(typed, context))] : spec.choices?.map(String);
  const isNumber = spec.type === 'int' || spec.type === 'float';
  return { offers: words?.map((word) => [word, '']) ?? [], files: !words && !isNumber };
}

function commandsUnder(session: Session, registry: Registry, parent: string): Completions['offers'] {
  return visibleChildren(registry, parent)
    .filter((entry) => !isLeftOut(session, registry, entry))
    .map((entry) => [lastWord(entry), infoOf(entry).description ?? '']);
}

/** The flag at the end of `argv`, if the next word would be its value. */
function hungryFlag(argv: readonly string[], specs: readonly ArgumentSpec[]): Use | undefined {
  const [before, after] = [bindWords(argv, specs), bindWords([...argv, 'value'], specs)];
  return after.leftovers.length === before.leftovers.length ? before.uses.at(-1) : undefined;
}

function positionalAt(index: number, specs: readonly ArgumentSpec[]): ArgumentSpec | undefined {
  let room = 0;
  return specs.filter(isPositional).find((spec) => index < (room += arityOf(spec)[1]));
}

async function candidates(
  session: Session,
  context: CommandContext,
  before: readonly string[],
  typed: string,
): Promise<Completions> {
  const { rest } = takeGlobalOptions(before);
  const route = findRoute(session, expandAliases(rest, session.aliases, session.registry).words);
  if (!route && rest.length > 0) return NOTHING;
  const own = route ? await specsOf(route, context.cwd) : [];
  const specs = own.some(({ nargs }) => nargs === '...') ? own : [...GLOBAL_ARGUMENTS, ...own];
  const argv = route?.argv ?? before;

  if (typed.startsWith('-') && !argv.includes('--')) {
    const [, flag, value = ''] = /^(--[^=]+)=(.*)$/s.exec(typed) ?? [];
    if (flag) {
      const { offers, files } = await valuesFor(
        specs.findLast(({ flags }) => flags.includes(flag)),
        value,
        context,
      );
      return { offers: offers.map(([word]) => [`${flag}=${word}`, '']), files };
    }
    const offers = specs.flatMap(({ flags, help = '', hidden }) =>
      hidden ? [] : flags.map((each) => [each, help] as const),
    );
    return { offers: [...new Map(offers)], files: false };
  }

  const hungry = hungryFlag(argv, specs);
  if (hungry) return valuesFor(hungry.spec, typed, context);
  if (!route) {
    const aliases = [...session.aliases].map(([name, { text }]) => [name, text] as const);
    return { offers: [...new Map([...aliases, ...commandsUnder(session, session.registry, '')])], files: false };
  }
  const { leftovers } = bindWords(argv, specs);
  if (route.entry.name === 'help' && route.entry.provider.origin.level === 'built-in') {
    return {
      offers: commandsUnder(session, session.registry, leftovers.map(({ text }) => text).join(' ')),
      files: false,
    };
  }
  const { offers, files } = await valuesFor(positionalAt(leftovers.length, own), typed, context);
  const atSubCommand = takeGlobalOptions(argv).rest.length === 0;
  return {
    offers: [...(atSubCommand ? commandsUnder(session, route.registry, route.entry.name) : []), ...offers],
    files,
  };
}

/** @param words The line after the program's name. The last is the word being typed, and may be empty. */
export async function complete(
  session: Session,
  context: CommandContext,
  words: readonly string[],
): Promise<Completions> {
  const typed = words.at(-1) ?? '';
  const { offers, files } = await candidates(session, context, words.slice(0, -1), typed);
  return { offers: offers.filter(([word]) => word.startsWith(typed)), files };
}

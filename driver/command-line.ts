// Works out what a command line asks for. Global options may stand after the command, yet -C and --settings decide
// which commands there are. So a line whose later words move it elsewhere is read a second time, from there.
import { bindWords, type Use } from '../core/arguments/bind.js';
import { GLOBAL_ARGUMENTS, type GlobalOptions, toGlobalOptions } from '../core/arguments/globals.js';
import { prepare, type Prepared } from '../core/dispatch.js';
import { expandAliases } from '../core/routing/aliases.js';
import { takeGlobalOptions } from '../core/routing/leading-options.js';
import { findRoute, requireRoute } from '../core/routing/route.js';
import type { Aliases } from '../core/session.js';
import { type DriverSession, openSession, type Run } from './open-session.js';

export interface Reading {
  session: DriverSession;
  /** With aliases expanded and without the global options in front. */
  words: string[];
  /** Absent when the words name no command. */
  prepared: Prepared | undefined;
  options: GlobalOptions;
}

export function applyLogOptions({ log, env }: Run, options: GlobalOptions): void {
  const noTimes = options.logNoTimes || Boolean(env.MACH_NO_WRITE_TIMES);
  log.configure({
    level: options.verbose ? 'debug' : options.quiet ? 'warn' : 'info',
    format: options.logFormat,
    times: noTimes ? 'none' : options.logInterval ? 'interval' : 'elapsed',
    file: options.logFile,
  });
}

export async function readCommandLine(run: Run, argv: readonly string[], cwd: string): Promise<Reading> {
  const leading = takeGlobalOptions(argv);
  const optionsOf = (uses: readonly Use[]): GlobalOptions => toGlobalOptions(uses, { cwd, env: run.env });

  async function readIn(session: DriverSession, aliases: Aliases): Promise<Reading> {
    const { words, uses } = expandAliases(leading.rest, aliases, session.registry);
    const route = findRoute(session, words);
    const prepared = route && (await prepare(session, route, true));
    const later = prepared ? [...prepared.route.uses, ...prepared.globalUses] : bindWords(words, GLOBAL_ARGUMENTS).uses;
    // An alias gives defaults, so the user's own options come after its.
    return { session, words, prepared, options: optionsOf([...uses, ...leading.uses, ...later]) };
  }

  const initial = optionsOf(leading.uses);
  applyLogOptions(run, initial);
  const here = openSession(run, initial);
  const first = await readIn(here, here.aliases);
  const { cwd: finalCwd, settings } = first.options;
  if (finalCwd === initial.cwd && settings === initial.settings) return first;

  const there = openSession(run, first.options);
  const second = await readIn(there, new Map([...here.aliases, ...there.aliases]));
  return { ...second, options: { ...second.options, cwd: finalCwd, settings } };
}

/** The command that the reading comes to: the one it names, or the built-in `help` about that one. */
export async function commandOf({ session, words, prepared, options }: Reading): Promise<Prepared> {
  if (words.length > 0 && !options.help) return prepared ?? prepare(session, requireRoute(session, words), false);
  const topic = words.length > 0 ? [words[0]!, ...requireRoute(session, words).entry.name.split(' ').slice(1)] : [];
  return prepare(session, requireRoute(session, [`${session.driver.name}:help`, ...topic]), false);
}

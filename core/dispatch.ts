// Running a command has two halves. `prepare` loads it and binds its words, which brings out any global options among
// them. `execute` tests the conditions, reads the arguments and calls the handler between the hooks.
import { ExitCode, isUserError, UserError, withinByte } from '../base/errors.js';
import { type Binding, bindWords, type Use } from './arguments/bind.js';
import { GLOBAL_ARGUMENTS, isGlobal } from './arguments/globals.js';
import { type ArgumentSpec, isPositional } from './arguments/spec.js';
import { type Args, toArgs } from './arguments/values.js';
import { failedConditions, isLeftOut } from './conditions.js';
import type { CommandContext } from './context/context.js';
import type { CommandDefinition } from './declarations/module.js';
import { definitionOf } from './routing/registry.js';
import { requireRoute, type Route, unknownSubCommand } from './routing/route.js';
import type { Culprit, Session } from './session.js';

const DEEPEST_DISPATCH = 100;

export interface Parser {
  specs: readonly ArgumentSpec[];
  parse(binding: Binding, context: CommandContext): Args | Promise<Args>;
}

export interface Prepared {
  route: Route;
  definition: CommandDefinition;
  parser: Parser;
  binding: Binding;
  /** The global options among its words. */
  globalUses: Use[];
}

export async function parserOf(definition: CommandDefinition, cwd: string): Promise<Parser> {
  if (definition.parser) return (await import('./arguments/builder.js')).buildParser(definition.parser, cwd);
  return { specs: definition.arguments, parse: (binding, context) => toArgs(binding, definition.arguments, context) };
}

/** Notes whose code an error came from. The innermost is the first to see it, and keeps the blame. */
async function blaming<Result>(
  session: Session,
  culprit: Culprit,
  work: () => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!session.culprits.has(error)) session.culprits.set(error, culprit);
    throw error;
  }
}

export function prepare(session: Session, route: Route, withGlobals: boolean): Promise<Prepared> {
  return blaming(session, route.entry, async () => {
    const { entry, registry } = route;
    const definition = await definitionOf(entry);
    const fault = registry.faultOf(entry, definition.category);
    if (fault) throw fault;
    if (isLeftOut(session, registry, entry)) {
      throw new UserError(`\`${entry.name}\` has no conditions, and ${session.driver.name} runs no such command.`, {
        hint: `Give it a condition in ${entry.provider.file}.`,
        exitCode: ExitCode.usage,
      });
    }
    const parser = await parserOf(definition, session.options.cwd);
    const globals = withGlobals && !parser.specs.some(({ nargs }) => nargs === '...') ? GLOBAL_ARGUMENTS : [];
    const { uses, leftovers } = bindWords(route.argv, [...globals, ...parser.specs]);
    const binding = { uses: uses.filter((use) => !isGlobal(use)), leftovers };
    return { route, definition, parser, binding, globalUses: uses.filter(isGlobal) };
  });
}

async function readArguments(session: Session, prepared: Prepared, context: CommandContext): Promise<Args> {
  const { route, parser, binding } = prepared;
  const [stray] = binding.leftovers;
  if (stray && !stray.unknown && !parser.specs.some(isPositional)) {
    const isParent = route.registry.entries().some(({ name }) => name.startsWith(`${route.entry.name} `));
    if (isParent) throw unknownSubCommand(route, stray.text);
  }
  try {
    return await parser.parse(binding, context);
  } catch (error) {
    if (!isUserError(error) || error.hint !== undefined) throw error;
    const hint = `Run \`${session.driver.name} help ${route.entry.name}\` for its arguments.`;
    throw new UserError(error.message, { hint, exitCode: error.exitCode });
  }
}

function toExitCode(result: unknown): number {
  if (result === undefined) return ExitCode.success;
  if (typeof result === 'number') return withinByte(result);
  throw new TypeError(
    `A handler returns an exit code or nothing, and this one returned a value of type ${typeof result}.`,
  );
}

export function execute(session: Session, prepared: Prepared, context: CommandContext): Promise<number> {
  const { route, definition } = prepared;
  const command = route.entry.name;
  return blaming(session, route.entry, async () => {
    const failed = await failedConditions(route.registry.lineage(command), context);
    if (failed.length > 0) {
      throw new UserError([`\`${command}\` cannot run here:`, ...failed.map((reason) => `  ${reason}`)].join('\n'));
    }
    const args = await readArguments(session, prepared, context);
    if (definition.deprecated) {
      const params = { command, advice: definition.deprecated };
      context.log.warn('command_deprecated', params, 'warning: `{command}` is deprecated: {advice}');
    }

    const { hooks, name: hookOf } = session.driver;
    await blaming(session, { hookOf }, () => hooks?.before?.({ command, args, context }));
    const start = Date.now();
    const outcome: { exitCode: number; error?: unknown } = { exitCode: ExitCode.failure };
    try {
      const result = definition.handler(args, context);
      // Reading the stream has its errors watched, which a handler that prints with `console.log` needs too.
      void context.stdout;
      if (typeof result === 'object') session.interrupts.listen();
      outcome.exitCode = toExitCode(await result);
      return outcome.exitCode;
    } catch (error) {
      Object.assign(outcome, { error }, isUserError(error) && { exitCode: error.exitCode });
      throw error;
    } finally {
      const exitCode = session.interrupts.exitCode ?? outcome.exitCode;
      const event = { command, args, context, ...outcome, exitCode, duration: Date.now() - start };
      await blaming(session, { hookOf }, () => hooks?.after?.(event));
    }
  });
}

/** The `dispatch` of a context that is `depth` dispatches below the command line's. */
export function dispatcher(session: Session, context: CommandContext, depth: number = 0): CommandContext['dispatch'] {
  return async (name, argv = []) => {
    if (depth >= DEEPEST_DISPATCH) {
      throw new UserError(`Commands have dispatched each other ${depth} deep, last to \`${name}\`.`, {
        hint: `To reach a built-in command that yours shadows, dispatch \`${session.driver.name}:${name}\`.`,
      });
    }
    const route = requireRoute(session, [...name.trim().split(/\s+/), ...argv]);
    const inner = Object.create(context) as CommandContext;
    Object.defineProperty(inner, 'dispatch', { value: dispatcher(session, inner, depth + 1), enumerable: true });
    return execute(session, await prepare(session, route, false), inner);
  };
}

import type { CommandContext } from './context/context.js';
import { reasonsOf } from './declarations/descriptions.js';
import type { Condition } from './declarations/options.js';
import { type CommandEntry, definitionOf, type Registry } from './routing/registry.js';
import type { Session } from './session.js';

const isConditional = ({ name, provider }: CommandEntry): boolean => provider.summary.conditional.includes(name);

/** Under `requireConditions`, a command with none is treated as if it did not exist. Built-ins are exempt. */
export function isLeftOut({ driver }: Session, registry: Registry, entry: CommandEntry): boolean {
  if (!driver.requireConditions || entry.provider.origin.level === 'built-in') return false;
  return !registry.lineage(entry.name).some(isConditional);
}

/**
 * The reasons of the conditions that fail, the parents' first. Only providers that have conditions are loaded.
 *
 * @param verdicts Shared between calls, so that a condition which many commands have is tested once.
 */
export async function failedConditions(
  lineage: readonly CommandEntry[],
  context: CommandContext,
  verdicts: Map<Condition, boolean> = new Map(),
): Promise<string[]> {
  const failed = new Set<string>();
  for (const entry of lineage.filter(isConditional)) {
    const definition = await definitionOf(entry);
    for (const [index, test] of (definition.conditions ?? []).entries()) {
      if (!verdicts.has(test)) verdicts.set(test, await test(context));
      if (!verdicts.get(test)) failed.add(reasonsOf(definition)[index]!);
    }
  }
  return [...failed];
}

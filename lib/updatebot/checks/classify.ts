// What failures mean, whoever ran the checks.
import type { UpdateOutcome } from 'mach-forge';
import type { Failure } from '../state/records.js';

export type Tally = Omit<Failure, 'kind'>;

/** @param known The names that fail without the update too. */
export function classify(tally: Tally, known: ReadonlySet<string>): Failure {
  const { name, failed, total, isBuild } = tally;
  return { ...tally, kind: known.has(name) ? 'known' : failed < total ? 'intermittent' : isBuild ? 'build' : 'new' };
}

export function outcomeOf(failures: readonly Failure[]): UpdateOutcome {
  const has = (kind: Failure['kind']): boolean => failures.some((each) => each.kind === kind);
  // Even if the base does not build either, nothing has been shown of the update.
  if (failures.some(({ isBuild, failed, total }) => isBuild && failed === total)) return 'build-failed';
  if (has('new')) return 'new-failures';
  return has('intermittent') ? 'intermittent-failures' : has('known') ? 'known-failures' : 'passed';
}

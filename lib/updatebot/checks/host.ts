// Reads the host's own checks. They take longer than a run, so each run looks once.
import type { HostCheck } from 'mach-forge';
import { once } from '../../collections/once.js';
import type { Bot } from '../bot.js';
import { Refusal } from '../reporters/service.js';
import type { Failure, Job } from '../state/records.js';
import { stateOf } from '../work.js';
import { classify, type Tally } from './classify.js';

const HOUR_MILLISECONDS = 3_600_000;
/** Until then, a quick check may have ended before the others have begun. */
const SETTLING_MILLISECONDS = 5 * 60_000;

/** The attempts at each check. */
function grouped(checks: readonly HostCheck[]): HostCheck[][] {
  const groups = new Map<string, HostCheck[]>();
  for (const each of checks) once(groups, JSON.stringify([each.group, each.name]), (): HostCheck[] => []).push(each);
  return [...groups.values()];
}

function talliesOf(checks: readonly HostCheck[]): Tally[] {
  return grouped(checks).flatMap((attempts) => {
    const failed = attempts.filter(({ result }) => result !== 'passed');
    const { name, url } = failed.at(-1) ?? {};
    return name === undefined
      ? []
      : { name, url, isBuild: /build/i.test(name), failed: failed.length, total: attempts.length };
  });
}

type Reading = Failure[] | 'pending' | 'no-results';

export async function checkByHost(bot: Bot, job: Job): Promise<Reading> {
  const age = Date.now() - Date.parse(job.placed!);
  if (age < SETTLING_MILLISECONDS) return 'pending';
  const isLate = age >= bot.config.waitHours * HOUR_MILLISECONDS;
  try {
    return await read(bot, job, isLate);
  } catch (error) {
    if (!isLate || !(error instanceof Refusal)) throw error;
    job.facts!.error = bot.secrets.hide(error.message);
    return 'no-results';
  }
}

async function read(bot: Bot, job: Job, isLate: boolean): Promise<Reading> {
  const reporter = await bot.reporter();
  const checks = await reporter.checks!(job.commit!);
  if (checks.length === 0 || checks.some(({ result }) => result === 'pending'))
    return isLate ? 'no-results' : 'pending';

  const tallies = talliesOf(checks);
  if (tallies.length === 0) return [];
  const ofBase = (await reporter.checks!(job.base!)).filter(({ result }) => result === 'passed' || result === 'failed');
  const known = new Set(talliesOf(ofBase).flatMap(({ name, failed, total }) => (failed === total ? name : [])));
  // The host's own count of attempts tells whether this was done, so a lost reply cannot start it twice.
  const deservesAnother = tallies.some(({ name, total }) => total === 1 && !known.has(name));
  const wasRerun = tallies.some(({ total }) => total > 1);
  const mayRerun = deservesAnother && !wasRerun && bot.config.retries > 0 && !isLate;
  if (mayRerun && (await stateOf(bot, job)) === 'open' && (await reporter.rerun?.(job.commit!))) return 'pending';
  return tallies.map((each) => classify(each, known));
}

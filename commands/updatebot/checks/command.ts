// Checks an update with the configured commands, in the worktree.
import { type Environment, UserError } from 'mach-forge';
import { guarded } from '../../common/guarded.js';
import type { Words } from '../config.js';
import type { Failure, Job } from '../state/records.js';
import type { Subject } from '../work.js';
import { classify } from './classify.js';

const KEPT_LINES = 40;
const LONGEST_LINE = 300;
const NOT_STARTED = 127;
const MOST_NAMES = 1000;
/** TAP's, less the failures that it expects, and that of Mozilla's harnesses. */
const FAILING_TEST = [
  /^\s*not ok\b(?: \d+)?(?: -)? (?!.*# *(?:TODO|SKIP))(\S.*?)(?: +#.*)?$/i,
  /\bTEST-UNEXPECTED-[A-Z-]+ \| (.+?)(?: \||$)/,
];

interface Attempt {
  /** The tests that it names, or else the step. Empty if it passed. */
  failing: Set<string>;
  namesTests: boolean;
  output: string;
}

interface Step {
  name: 'build' | 'check';
  words: Words;
}

/** What the commands are told. Lists have an item on each line. */
export function variablesOf({ task: { library, spec }, bot }: Subject, job: Job): Environment {
  const section = library.manifest.updatebot!;
  return {
    UPDATEBOT_JOB: job.key,
    UPDATEBOT_LIBRARY: library.origin.name,
    UPDATEBOT_MANIFEST: library.path,
    UPDATEBOT_REVISION: job.revision,
    UPDATEBOT_BASE: job.base ?? bot.base.commit,
    UPDATEBOT_REVIEWER: section['maintainer-phab'],
    UPDATEBOT_TRY_PRESET: section['try-preset'] ?? '',
    UPDATEBOT_FUZZY_QUERY: section['fuzzy-query'] ?? '',
    UPDATEBOT_FUZZY_PATHS: section['fuzzy-paths']?.join('\n') ?? '',
    UPDATEBOT_ARTIFACT_BUILD: section['artifact-build'] ? '1' : '',
    UPDATEBOT_PLATFORM: spec.platform ?? 'linux',
    UPDATEBOT_OPTIONS: spec.options?.join('\n') ?? '',
  };
}

async function attempt({ bot }: Subject, { name, words }: Step, cwd: string, env: Environment): Promise<Attempt> {
  const [names, lines] = [new Set<string>(), [] as string[]];
  const onLine = (printed: string): void => {
    // eslint-disable-next-line no-control-regex -- colours
    const line = bot.secrets.hide(printed.replace(/\x1b\[[\d;]*m/g, '').replaceAll(cwd, '.')).slice(0, LONGEST_LINE);
    if (lines.push(line) > KEPT_LINES) lines.shift();
    const test = name === 'check' ? FAILING_TEST.map((each) => each.exec(line)?.[1]).find(Boolean) : undefined;
    if (test && names.size < MOST_NAMES) names.add(test);
  };
  const minutes = bot.config.timeoutMinutes;
  const signal = minutes > 0 ? AbortSignal.timeout(Math.min(minutes * 60_000, 2 ** 31 - 1)) : undefined;
  bot.context.signal.throwIfAborted();
  const exitCode = await bot.wary
    .run(...guarded(words), { cwd, env, onLine, signal, level: 'debug', check: false })
    .then(
      (result) => result.exitCode,
      (error: unknown) => {
        bot.context.signal.throwIfAborted();
        if (!signal?.aborted) throw error;
        // The tests that it never came to must not pass for sound.
        names.clear();
        return onLine(`It was stopped after ${minutes} minutes.`);
      },
    );
  // It would fail without the update too, and so pass for a known failure.
  if (exitCode === NOT_STARTED && !env.UPDATEBOT_BASELINE && lines.length === 1)
    throw new UserError(`updatebot.${name}: ${lines[0]}`, { hint: 'It runs at the top of a fresh checkout.' });
  const failing = exitCode === 0 ? [] : names.size > 0 ? names : [name];
  return { failing: new Set(failing), namesTests: exitCode === 0 || names.size > 0, output: lines.join('\n') };
}

/** An attempt that broke down without naming a test says nothing about any. */
function tallyOf(name: string, step: Step, attempts: readonly Attempt[]): { failed: number; total: number } {
  const telling = attempts.filter(({ namesTests }) => namesTests || name === step.name);
  return { failed: telling.filter(({ failing }) => failing.has(name)).length, total: telling.length };
}

const namesIn = (attempts: readonly Attempt[]): string[] => [
  ...new Set(attempts.flatMap(({ failing }) => [...failing])),
];

export interface CheckResult {
  failures: Failure[];
  output?: string;
}

/** Nothing if no command is configured. */
export async function checkByCommand(subject: Subject, job: Job): Promise<CheckResult | undefined> {
  const { config, worktree, context } = subject.bot;
  const steps = (['build', 'check'] as const).flatMap((name) => (config[name] ? { name, words: config[name] } : []));
  if (steps.length === 0) return undefined;

  const runSteps = async (commit: string, retries: number, some: readonly Step[]): Promise<Map<Step, Attempt[]>> => {
    const [{ directory }, isBaseline] = [await worktree.at(commit), commit === job.base];
    const env = { ...variablesOf(subject, job), UPDATEBOT_BASELINE: isBaseline ? '1' : '' };
    const results = new Map<Step, Attempt[]>();
    for (const step of some) {
      const attempts: Attempt[] = [];
      const alwaysFails = (): boolean =>
        namesIn(attempts).some((name) => {
          const { failed, total } = tallyOf(name, step, attempts);
          return failed === total;
        });
      do {
        const params = {
          manifest: subject.task.library.path,
          step: step.name,
          attempt: attempts.length + 1,
          isBaseline,
        };
        const format = `Running the {step} command ${isBaseline ? 'without the update' : attempts.length > 0 ? 'again' : 'on the update'}`;
        context.log.info('updatebot_check', params, format);
        attempts.push(await attempt(subject, step, directory, env));
      } while (alwaysFails() && attempts.length <= retries);
      results.set(step, attempts);
      if (alwaysFails()) break;
    }
    return results;
  };

  const results = await runSteps(job.commit!, config.retries, steps);
  const failed = [...results.values()].flat().filter(({ failing }) => failing.size > 0);
  if (failed.length === 0) return { failures: [] };
  const known = new Set(namesIn([...(await runSteps(job.base!, 0, [...results.keys()])).values()].flat()));
  const failures = [...results].flatMap(([step, attempts]) =>
    namesIn(attempts).map((name) =>
      classify({ name, isBuild: step.name === 'build', ...tallyOf(name, step, attempts) }, known),
    ),
  );
  return { failures, output: failed.at(-1)!.output };
}

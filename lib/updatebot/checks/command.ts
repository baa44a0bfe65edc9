// Checks an update with the configured commands, in the worktree.
import { type Environment, UserError } from 'mach-forge';
import { guarded } from '../../process/guarded.js';
import type { Words } from '../config.js';
import type { Failure, Job } from '../state/records.js';
import type { Subject } from '../work.js';
import { classify } from './classify.js';

const KEPT_LINES = 40;
const LONGEST_LINE = 300;
const NOT_STARTED = 127;
const MOST_NAMES = 1000;
/** From here on, an exit code tells of a signal or of a program that could not be run. */
const ABNORMAL_EXIT = 126;
/** Less the failures that it expects. */
const TAP_FAILURE = /^\s*not ok\b(?: \d+)?(?: -)? (?!.*# *(?:TODO|SKIP))(\S.*?)(?: +#.*)?$/i;
const MOZILLA_FAILURE = /\bTEST-UNEXPECTED-[A-Z-]+ \| (.+?)(?: \||$)/;

interface Attempt {
  /** The tests that it names, and the step unless it is whole. Empty if it passed. */
  failing: Set<string>;
  /** Whether it ran to its end, and named what failed. */
  isWhole: boolean;
  hasStarted: boolean;
  output: string;
}

interface Step {
  name: 'build' | 'check';
  words: Words;
}

const hasPassed = ({ failing }: Attempt): boolean => failing.size === 0;

const namesIn = (attempts: readonly Attempt[]): string[] => [
  ...new Set(attempts.flatMap(({ failing }) => [...failing])),
];

function unusedAmong(names: ReadonlySet<string>, name: string): string {
  let unused = name;
  for (let number = 2; names.has(unused); number++) unused = `${name} (${number})`;
  return unused;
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
  let hasBailedOut = false;
  const onLine = (printed: string): void => {
    // eslint-disable-next-line no-control-regex -- colours
    const line = bot.secrets.hide(printed.replace(/\x1b\[[\d;]*m/g, '').replaceAll(cwd, '.')).slice(0, LONGEST_LINE);
    if (lines.push(line) > KEPT_LINES) lines.shift();
    hasBailedOut ||= line.startsWith('Bail out!');
    if (name === 'build' || names.size >= MOST_NAMES) return;
    const [assertion, test] = [TAP_FAILURE.exec(line)?.[1], MOZILLA_FAILURE.exec(line)?.[1]];
    if (test) names.add(test);
    // Many of TAP's assertions may have one name.
    if (assertion) names.add(unusedAmong(names, assertion));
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
        onLine(`It was stopped after ${minutes} minutes.`);
        return Infinity;
      },
    );
  const isWhole = exitCode === 0 || (names.size > 0 && exitCode < ABNORMAL_EXIT && !hasBailedOut);
  const failing = new Set(exitCode === 0 ? [] : isWhole ? names : [...names, name]);
  return { failing, isWhole, hasStarted: exitCode !== NOT_STARTED || lines.length !== 1, output: lines.join('\n') };
}

/** Runs the steps in turn, as far as the first that never passes. */
async function runSteps(
  subject: Subject,
  job: Job,
  steps: readonly Step[],
  isBaseline: boolean,
): Promise<Map<Step, Attempt[]>> {
  const { config, worktree, context } = subject.bot;
  const { directory } = await worktree.at(isBaseline ? job.base! : job.commit!);
  const env = { ...variablesOf(subject, job), UPDATEBOT_BASELINE: isBaseline ? '1' : '' };
  const results = new Map<Step, Attempt[]>();
  for (const step of steps) {
    const attempts: Attempt[] = [];
    results.set(step, attempts);
    while (!attempts.some(hasPassed) && attempts.length <= (isBaseline ? 0 : config.retries)) {
      const params = { manifest: subject.task.library.path, step: step.name, attempt: attempts.length + 1, isBaseline };
      const where = isBaseline ? 'without the update' : attempts.length > 0 ? 'again' : 'on the update';
      context.log.info('updatebot_check', params, `Running the {step} command ${where}`);
      attempts.push(await attempt(subject, step, directory, env));
    }
    if (!attempts.some(hasPassed)) break;
  }
  return results;
}

function failuresOf({ name: step }: Step, attempts: readonly Attempt[], known: ReadonlySet<string>): Failure[] {
  const failures = namesIn(attempts).map((name) => {
    const failed = attempts.filter(({ failing }) => failing.has(name)).length;
    // An attempt that broke down says nothing of the tests that it does not name.
    const total = attempts.filter(({ failing, isWhole }) => isWhole || name === step || failing.has(name)).length;
    return classify({ name, isBuild: step === 'build', failed, total }, known);
  });
  // Something else each time is no flaky test: the names may vary, or the first failure may end the run.
  const neverPasses = attempts.every(({ failing }) => [...failing].some((name) => !known.has(name)));
  if (!neverPasses || failures.some(({ kind }) => kind === 'new' || kind === 'build')) return failures;
  const whole = { name: step, kind: 'new', isBuild: false, failed: attempts.length, total: attempts.length } as const;
  return [whole, ...failures.filter(({ name }) => name !== step)];
}

export interface CheckResult {
  failures: Failure[];
  output?: string;
}

/** Nothing if no command is configured. */
export async function checkByCommand(subject: Subject, job: Job): Promise<CheckResult | undefined> {
  const { config } = subject.bot;
  const steps = (['build', 'check'] as const).flatMap((name) => (config[name] ? { name, words: config[name] } : []));
  if (steps.length === 0) return undefined;
  const results = await runSteps(subject, job, steps, false);
  const lastFailed = [...results.values()].flat().findLast((each) => !hasPassed(each));
  if (!lastFailed) return { failures: [] };

  const baseline = await runSteps(subject, job, [...results.keys()], true);
  for (const [step, [first]] of baseline)
    if (!first!.hasStarted && !results.get(step)![0]!.hasStarted)
      throw new UserError(`updatebot.${step.name}: ${first!.output}`, {
        hint: 'It runs at the top of a fresh checkout.',
      });
  const known = new Set(namesIn([...baseline.values()].flat()));
  return {
    failures: [...results].flatMap(([step, attempts]) => failuresOf(step, attempts, known)),
    output: lastFailed.output,
  };
}

// The tree's own way to do a job: a task of the config, or else its mach.
import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, type Environment, UserError } from 'mach-forge';
import * as v from 'valibot';
import { Exit, wasStopped } from '../../process/exit-codes.js';
import { readConfigPart } from '../../project/config.js';
import { ENGINE } from '../../project/engine/engine.js';
import { openUpstream } from '../../project/kinds.js';
import { count } from '../../text/wording.js';
import { findPython } from './mach-python.js';
import { OutputReader } from './output.js';

const WORDS = 'must be a list of a program and its arguments';
export const TASKS = v.object({
  tasks: v.optional(v.record(v.string(), v.pipe(v.array(v.string(), WORDS), v.minLength(1, WORDS)))),
});

export interface Tool {
  job: string;
  isMach: boolean;
  argv: readonly string[];
}

export const hasMach = (root: string): boolean => fs.existsSync(path.join(root, ENGINE, 'mach'));

export function taskFor(root: string, job: string): string[] | undefined {
  const { tasks = {} } = readConfigPart(root, TASKS);
  return Object.hasOwn(tasks, job) ? tasks[job] : undefined;
}

export async function toolFor(context: CommandContext, job: string): Promise<Tool> {
  const { root } = context;
  const task = taskFor(root, job);
  if (task) return { job, isMach: false, argv: task };
  if (hasMach(root))
    return { job, isMach: true, argv: [(await findPython(context)).program, path.join(root, ENGINE, 'mach'), job] };
  if ((await openUpstream(root)).hasMach)
    throw new UserError(`There is no ${ENGINE}/mach.`, {
      hint: 'Run `forge download --force`.',
      exitCode: Exit.missingTool,
    });
  throw new UserError(`The config has no task ${job}, and the engine no mach.`, {
    hint: `Name its command: forge config tasks.${job} '["make", "${job}"]'`,
    exitCode: Exit.config,
  });
}

export interface ToolOptions {
  env?: Environment;
  /** Its output is its own, and not forge's log. */
  getsTerminal?: boolean;
  /** To be stopped is no failure. */
  mayBeStopped?: boolean;
  /** What its output may show, and what to say then. A failure with one of them exits 1. */
  advice?: readonly (readonly [sign: RegExp, advice: string])[];
}

export async function runTool(
  context: CommandContext,
  { job, isMach, argv }: Tool,
  args: readonly string[],
  options: ToolOptions = {},
): Promise<void> {
  const { env, getsTerminal, mayBeStopped, advice = [] } = options;
  const [program = '', ...own] = argv;
  const name = isMach ? `mach ${job}` : `The task ${job}`;
  const reader = getsTerminal
    ? undefined
    : new OutputReader(
        context,
        name,
        advice.map(([sign]) => sign),
      );
  const output = !getsTerminal ? 'log' : context.interactive ? 'interactive' : 'inherit';
  const { exitCode } = await context
    .run(program, [...own, ...args], {
      cwd: path.join(context.root, ENGINE),
      env: { PYTHONUNBUFFERED: '1', ...env },
      check: false,
      output,
      onLine: reader?.read,
    })
    .catch((error: unknown) => {
      if (mayBeStopped && context.signal.aborted) return { exitCode: 0 };
      throw error;
    })
    .finally(() => reader?.done());
  const [warnings, error] = [reader?.warningCount ?? 0, reader?.firstError];
  const hints = advice.filter(([sign]) => reader?.hasSeen(sign)).map(([, hint]) => hint);
  const isFine = exitCode === 0 || (mayBeStopped === true && wasStopped(exitCode));
  const level = isFine && !getsTerminal ? 'info' : 'debug';
  context.log[level](
    'tool_done',
    { job, exitCode, warnings, error: isFine ? undefined : error },
    `${name} has ended${warnings > 0 ? `, with ${count(warnings, 'compiler warning')}` : ''}.`,
  );
  if (isFine) return hints.forEach((message) => context.log.warn('tool_advice', { message }, 'warning: {message}'));
  const tally = warnings > 0 ? `, after ${count(warnings, 'compiler warning')}` : '';
  throw new UserError(
    `${name} failed with exit code ${exitCode}${tally}.${error ? ` The first error was:\n  ${error}` : ''}`,
    {
      hint: hints.join('\n') || undefined,
      exitCode: hints.length > 0 ? 1 : Exit.build,
    },
  );
}

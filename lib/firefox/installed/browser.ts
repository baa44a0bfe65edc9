// Starts the private copy on a scratch profile.
import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, UserError } from 'mach-forge';
import { writeOutput } from '../../mozbuild/outputs.js';
import { Exit, wasStopped } from '../../process/exit-codes.js';
import { screenshotAndQuit } from './marionette.js';

const PATIENCE_SECONDS = 60;
/** Firefox can hang when it is asked to quit soon after its start. */
const QUITTING_SECONDS = 10;

const PREFERENCES = {
  'browser.dom.window.dump.enabled': true,
  'devtools.console.stdout.chrome': true,
  'browser.shell.checkDefaultBrowser': false,
  'browser.aboutwelcome.enabled': false,
  'browser.preonboarding.enabled': false,
  'browser.startup.homepage_override.mstone': 'ignore',
  'datareporting.policy.dataSubmissionEnabled': false,
  // --watch ends it without asking.
  'browser.sessionstore.resume_from_crash': false,
  'toolkit.startup.max_resumed_crashes': -1,
  'marionette.port': 0,
  // Those for automation would go over the fork's own.
  'remote.prefs.recommended': false,
};

export interface Launch {
  program: string;
  profile: string;
  headless: boolean;
  screenshot?: string | undefined;
  args: readonly string[];
}

/** Resolves when it has ended, or `stop` has ended it. */
export async function runBrowser(
  context: CommandContext,
  { program, profile, headless, screenshot, args }: Launch,
  stop?: AbortSignal,
): Promise<void> {
  const lines = Object.entries(PREFERENCES).map(
    ([name, value]) => `user_pref(${JSON.stringify(name)}, ${JSON.stringify(value)});\n`,
  );
  writeOutput(path.join(profile, 'user.js'), lines.join(''));
  // A profile's cache would have it run the scripts of the last start.
  for (const name of ['startupCache', 'MarionetteActivePort'])
    fs.rmSync(path.join(profile, name), { recursive: true, force: true });
  const flags = [
    ...(headless ? ['--headless'] : []),
    ...(screenshot ? ['--marionette', '--remote-allow-system-access'] : []),
  ];
  const [failure, ended] = [new AbortController(), new AbortController()];
  const timeout = screenshot === undefined ? undefined : AbortSignal.timeout(PATIENCE_SECONDS * 1000);
  const signal = AbortSignal.any([
    context.signal,
    failure.signal,
    ...(stop ? [stop] : []),
    ...(timeout ? [timeout] : []),
  ]);
  const running = context
    .run(program, ['--no-remote', '--profile', profile, ...flags, ...args], {
      output: 'inherit',
      input: '',
      check: false,
      signal,
      env: { MOZ_CRASHREPORTER_DISABLE: '1' },
    })
    .finally(() => ended.abort());
  const picture = screenshot === undefined ? undefined : screenshotAndQuit(profile, ended.signal);
  picture?.then(
    () => setTimeout(() => failure.abort(), QUITTING_SECONDS * 1000).unref(),
    (error: unknown) => ended.signal.aborted || failure.abort(error),
  );
  const [run, shot] = await Promise.allSettled([running, picture]);
  if (screenshot !== undefined && shot.status === 'fulfilled') {
    writeOutput(screenshot, shot.value!);
    return context.log.info('screenshot_saved', { file: screenshot }, 'Saved {file}.');
  }
  if (stop?.aborted || context.signal.aborted) return;
  if (timeout?.aborted)
    throw new UserError(`Firefox gave no picture within ${PATIENCE_SECONDS} seconds.`, { exitCode: Exit.build });
  if (run.status === 'rejected') throw failure.signal.aborted ? failure.signal.reason : run.reason;
  const { exitCode } = run.value;
  if (screenshot !== undefined || (exitCode !== 0 && !wasStopped(exitCode)))
    throw new UserError(`Firefox ended with exit code ${exitCode}${screenshot ? ', before it gave a picture' : ''}.`, {
      hint: headless ? undefined : 'Without a display, pass --headless.',
      exitCode: Exit.build,
    });
}

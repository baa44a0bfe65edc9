// Runs the process's command line as `forge`.
import { forgeConfig } from './config.js';
import { runDriver } from './run.js';

/** Pipes are written to in the background, and `process.exit` would cut them short. */
function exitWhenFlushed(exitCode: number): void {
  process.stdout.write('', () => process.stderr.write('', () => process.exit(exitCode)));
}

void runDriver(forgeConfig(), process.argv.slice(2), { keepLogsOpen: true }).then(({ exitCode, cutShort, report }) => {
  if (exitCode !== 0) process.exitCode = exitCode;
  // Otherwise work that the handler started and did not await may finish, and may yet fail.
  if (cutShort) exitWhenFlushed(exitCode);
  process.on('uncaughtException', (error) => cutShort || void report(error).then(exitWhenFlushed));
});

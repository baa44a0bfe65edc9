// --debug-command and --profile-command.
import fs from 'node:fs';
import inspector from 'node:inspector';
import { Session } from 'node:inspector/promises';
import path from 'node:path';
import type { GlobalOptions } from '../core/arguments/globals.js';
import type { CommandContext } from '../core/context/context.js';

function waitForInspector({ log }: CommandContext): void {
  if (inspector.url() === undefined) inspector.open(process.debugPort, '127.0.0.1');
  // The usual port is taken, so any free one will do.
  if (inspector.url() === undefined) inspector.open(0, '127.0.0.1');
  log.warn('inspector_waiting', { url: inspector.url() }, 'Waiting for an inspector at {url}');
  inspector.waitForDebugger();
  // eslint-disable-next-line no-debugger -- set your breakpoints now: the command is loaded, and runs next
  debugger;
}

async function profiled(command: string, { cwd, log }: CommandContext, start: () => Promise<number>): Promise<number> {
  const session = new Session();
  session.connect();
  await session.post('Profiler.enable');
  await session.post('Profiler.start');
  try {
    return await start();
  } finally {
    const { profile } = await session.post('Profiler.stop');
    session.disconnect();
    const file = path.join(cwd, `${command.replace(/[^\w-]/g, '-')}-${Date.now()}.cpuprofile`);
    fs.writeFileSync(file, JSON.stringify(profile));
    log.info('profile_written', { file }, 'Wrote the profile to {file}');
  }
}

export function inspected(
  options: GlobalOptions,
  command: string,
  context: CommandContext,
  start: () => Promise<number>,
): Promise<number> {
  if (options.debugCommand) waitForInspector(context);
  return options.profileCommand ? profiled(command, context, start) : start();
}

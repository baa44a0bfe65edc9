// Just enough of Firefox's remote protocol to take a picture of its window.
import { once } from 'node:events';
import net from 'node:net';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { UserError } from 'mach-forge';
import { readText } from '../../files/user-files.js';

/** The window has started, and has painted since. */
const UNTIL_PAINTED =
  'window.delayedStartupPromise.then(() => window.requestIdleCallback(() => window.requestAnimationFrame(() => arguments[0]()), { timeout: 2000 }));';

type Answer = [kind: 1, id: number, error: { message: string } | null, result: object];

/** Each is its length in bytes, a colon, and JSON. */
async function* framesOf(socket: net.Socket): AsyncGenerator<unknown, void> {
  let buffer = Buffer.alloc(0);
  for await (const chunk of socket as AsyncIterable<Buffer>) {
    buffer = Buffer.concat([buffer, chunk]);
    for (let colon = buffer.indexOf(':'); colon > 0; colon = buffer.indexOf(':')) {
      const end = colon + 1 + Number(buffer.toString('latin1', 0, colon));
      if (end > buffer.length) break;
      yield JSON.parse(buffer.toString('utf8', colon + 1, end));
      buffer = buffer.subarray(end);
    }
  }
}

/** Firefox has chosen a port, and notes it in the profile. */
async function portIn(profile: string, signal: AbortSignal): Promise<number> {
  for (;;) {
    const port = Number(readText(path.join(profile, 'MarionetteActivePort')));
    if (port > 0) return port;
    await sleep(25, undefined, { signal });
  }
}

/** Gives a PNG of the whole window, and has Firefox quit. */
export async function screenshotAndQuit(profile: string, signal: AbortSignal): Promise<Buffer> {
  const socket = net.connect({ host: '127.0.0.1', port: await portIn(profile, signal), signal });
  try {
    await once(socket, 'connect');
    const frames = framesOf(socket);
    await frames.next();
    const ask = async (command: string, parameters: object): Promise<{ value?: string }> => {
      const text = JSON.stringify([0, 1, command, parameters]);
      socket.write(`${Buffer.byteLength(text)}:${text}`);
      const answer = (await frames.next()).value as Answer | undefined;
      if (!answer) throw new UserError(`Firefox cannot do ${command}: it has closed the connection.`);
      const [, , error, result] = answer;
      if (error) throw new UserError(`Firefox cannot do ${command}: ${error.message}.`);
      return result;
    };
    await ask('WebDriver:NewSession', {});
    await ask('Marionette:SetContext', { value: 'chrome' });
    await ask('WebDriver:ExecuteAsyncScript', { script: UNTIL_PAINTED, args: [] });
    const { value = '' } = await ask('WebDriver:TakeScreenshot', { full: false });
    // Its answer would come only once it has quit, which it may never do.
    await Promise.race([
      ask('Marionette:Quit', { flags: ['eAttemptQuit'] }),
      sleep(2000, undefined, { ref: false }),
    ]).catch(() => undefined);
    return Buffer.from(value, 'base64');
  } finally {
    socket.destroy();
  }
}

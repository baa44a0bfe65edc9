// One HTTP request, and trying again.
import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import { type CommandContext, UserError } from 'mach-forge';
import { Exit } from '../process/exit-codes.js';
import { proxyAgentFor } from './proxy.js';

const MOST_REDIRECTS = 10;
const FIRST_PAUSE_MILLISECONDS = 250;
const LONGEST_PAUSE_MILLISECONDS = 30_000;
const PASSING_FAULT = /^(ECONN\w+|EPIPE|ETIMEDOUT|EAI_AGAIN|E(NET|HOST)(UNREACH|DOWN)|ERR_STREAM_PREMATURE_CLOSE)$/;

const CERTIFICATE_HINT = 'To trust a private certificate authority, set NODE_EXTRA_CA_CERTS to its file.';

export interface Patience {
  retries: number;
  /** For how many seconds the server may be silent. */
  timeout: number;
}

/** A user name may be a token, so it goes too. */
export const withoutCredentials = (url: string): string => url.replace(/(?<=\/\/)[^/?#]*@/, '');

export const withoutCredentialsIn = (text: string): string => text.replace(/\w:\/\/\S+/g, withoutCredentials);

export class DownloadError extends UserError {
  constructor(
    url: string,
    readonly reason: string,
    readonly details: { isPassing?: boolean; status?: number; retryAfter?: number; hint?: string } = {},
  ) {
    super(`${withoutCredentials(url)} cannot be fetched: ${reason}.`, { hint: details.hint, exitCode: Exit.download });
  }
}

export interface Request {
  method?: string;
  headers: Record<string, string>;
  body?: string;
}

/** Gives the answer, whatever its status. */
export function send(
  context: CommandContext,
  url: URL,
  { method, headers, body }: Request,
  timeout: number,
): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    const options = {
      method,
      headers: { 'user-agent': 'mach-forge', ...headers },
      agent: proxyAgentFor(url, context.env) ?? false,
      signal: context.signal,
    };
    let response: IncomingMessage | undefined;
    const request = (url.protocol === 'https:' ? https : http).request(url, options, (answer) =>
      resolve((response = answer)),
    );
    const giveUp = (): void => {
      const error = Object.assign(new Error(`nothing came for ${timeout} seconds`), { code: 'ETIMEDOUT' });
      (response ?? request).destroy(error);
      reject(error);
    };
    // The socket's own timeout starts only once there is a connection.
    const connecting = timeout > 0 ? setTimeout(giveUp, timeout * 1000) : undefined;
    request.setTimeout(timeout * 1000, giveUp).on('error', reject);
    for (const event of ['response', 'error']) request.once(event, () => clearTimeout(connecting));
    request.end(body);
  });
}

/** Follows redirects, and gives an answer with status 200 or 206. */
export async function get(
  context: CommandContext,
  url: string,
  { timeout }: Patience,
  headers: Record<string, string> = {},
): Promise<IncomingMessage> {
  if (!URL.canParse(url)) throw new DownloadError(url, 'this is not a URL');
  let current = new URL(url);
  for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
    if (!/^https?:$/.test(current.protocol))
      throw new DownloadError(url, `forge does not fetch ${current.protocol} URLs`);
    const response = await send(context, current, { headers }, timeout);
    const { statusCode: status = 0, statusMessage, headers: answer } = response;
    if (status === 200 || status === 206) return response;
    response.destroy();
    if (status < 300 || status >= 400 || !answer.location) {
      throw new DownloadError(url, `the server answers ${status} ${statusMessage}`, {
        status,
        isPassing: status >= 500 || status === 408 || status === 429,
        retryAfter: Number(answer['retry-after']) || undefined,
      });
    }
    const next = new URL(answer.location, current);
    if (current.protocol === 'https:' && next.protocol !== 'https:')
      throw new DownloadError(url, 'it leads to an address without https');
    current = next;
  }
  throw new DownloadError(url, 'it redirects without end');
}

/** @param progress An attempt in which this grows is not counted, so a long download survives any number of breaks. */
export async function withRetries<Result>(
  context: CommandContext,
  url: string,
  { retries }: Patience,
  attempt: () => Promise<Result>,
  progress: () => number = () => 0,
): Promise<Result> {
  for (let failures = 0, furthest = progress(); ;) {
    try {
      return await attempt();
    } catch (thrown) {
      context.signal.throwIfAborted();
      const { code, message } = thrown as NodeJS.ErrnoException;
      if (!(thrown instanceof DownloadError) && (thrown instanceof UserError || code === undefined)) throw thrown;
      const reason = message === 'aborted' ? 'the connection broke' : message || code!;
      const error =
        thrown instanceof DownloadError
          ? thrown
          : new DownloadError(url, reason, {
              isPassing: PASSING_FAULT.test(code!),
              hint: /CERT|UNABLE_TO_VERIFY/.test(code!) ? CERTIFICATE_HINT : undefined,
            });
      failures = progress() > furthest ? 1 : failures + 1;
      furthest = Math.max(furthest, progress());
      if (!error.details.isPassing || failures > retries) throw error;
      const pause = Math.min(
        (error.details.retryAfter ?? 0) * 1000 || FIRST_PAUSE_MILLISECONDS * 2 ** (failures - 1),
        LONGEST_PAUSE_MILLISECONDS,
      );
      context.log.warn(
        'download_retry',
        { url: withoutCredentials(url), reason: error.reason, pause },
        'warning: {url}: {reason}. Trying again.',
      );
      await sleep(pause, undefined, { signal: context.signal });
    }
  }
}

const LONGEST_TEXT = 32 << 20;

export async function readBody(url: string, response: IncomingMessage): Promise<string> {
  let text = '';
  for await (const chunk of response.setEncoding('utf8')) {
    if ((text += chunk as string).length > LONGEST_TEXT)
      throw new DownloadError(url, `it is over the limit of ${LONGEST_TEXT >> 20} MiB`);
  }
  return text;
}

export function fetchText(context: CommandContext, url: string, patience: Patience): Promise<string> {
  return withRetries(context, url, patience, async () => readBody(url, await get(context, url, patience)));
}

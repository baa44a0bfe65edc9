// Requests to a tracker's JSON interface: its token, its rate limits, and what may be tried again.
import type { IncomingHttpHeaders } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { UserError } from 'mach-forge';
import * as v from 'valibot';
import { DownloadError, readBody, send, withoutCredentials, withRetries } from '../../net/http.js';
import { patienceOf } from '../../net/settings.js';
import { formatVersion } from '../../transaction/state-directory.js';
import { type Home, warn } from '../home.js';

const MINUTE_MILLISECONDS = 60_000;
/** Below what either service allows of the requests that it counts by the minute. */
const MOST_IN_A_MINUTE = 60;
const MOST_WAITS = 4;
const MOST_REDIRECTS = 3;
const PAUSES_FILE = 'pauses.json';
/** Until when each service is to be left alone, by its origin. */
const PAUSES = v.object({ version: formatVersion(1), until: v.record(v.string(), v.string()) });

export interface Reply {
  status: number;
  headers: IncomingHttpHeaders;
  /** Nothing if the body is not JSON. */
  json: unknown;
}

export interface Dialect {
  name: string;
  /** What all paths start from. */
  url: URL;
  headers: Record<string, string>;
  /** Whether a request counts against the limit for each minute. */
  isCounted(method: string): boolean;
  /** For how many seconds to stay away, if this is a rate limit. `waits` is how often it has been met in a row. */
  pauseAfter(reply: Reply, waits: number): number | undefined;
  /** What it says is wrong, if it is an error. */
  complaintIn(reply: Reply): string | undefined;
  /** For a token that is refused. */
  hint: string;
}

export interface Call<Schema> {
  method?: string;
  path: string;
  query?: Record<string, string | number>;
  body?: object;
  schema: Schema;
  /** Whether making it twice is the same as making it once. Default: only for GET. */
  isRepeatable?: boolean;
}

interface Answer<Schema extends v.GenericSchema> {
  value: v.InferOutput<Schema>;
  headers: IncomingHttpHeaders;
}

/** The service has answered, and has not done it. */
export class Refusal extends UserError {
  constructor(
    message: string,
    readonly reply: Reply,
    hint?: string,
  ) {
    super(message, { hint });
  }
}

export function serviceUrl(text: string, setting: string): URL {
  const url = URL.canParse(text) ? new URL(text.replace(/\/*$/, '/')) : undefined;
  const isLocal = url?.protocol === 'http:' && /^(localhost|127(\.\d+){3}|\[::1\])$/.test(url.hostname);
  if (url && (url.protocol === 'https:' || isLocal) && !url.username && !url.password && !url.search) return url;
  throw new UserError(`${setting} must be an https URL with no password or query, since a token is sent there.`);
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export class Service {
  private readonly counted: number[] = [];

  constructor(
    private readonly home: Home,
    private readonly dialect: Dialect,
  ) {}

  async call<Schema extends v.GenericSchema>(call: Call<Schema>): Promise<v.InferOutput<Schema>> {
    return (await this.request(call, this.urlOf(call))).value;
  }

  /** Follows the `Link` header. */
  async *pages<Schema extends v.GenericSchema>(call: Call<Schema>): AsyncGenerator<v.InferOutput<Schema>> {
    for (let url: URL | undefined = this.urlOf(call); url;) {
      const answer: Answer<Schema> = await this.request(call, url);
      yield answer.value;
      const next = /<([^>]+)>;\s*rel="next"/.exec(String(answer.headers.link ?? ''))?.[1];
      url = next === undefined ? undefined : this.ownUrl(next, url);
    }
  }

  /** For what is not worth holding a job up. Tells whether it was done. */
  async ifAllowed(call: Promise<unknown>, otherwise: string): Promise<boolean> {
    try {
      await call;
      return true;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.warn(`${otherwise}. ${error.message}`);
      return false;
    }
  }

  warn(message: string): void {
    warn(this.home, message);
  }

  private urlOf({ path, query = {} }: Call<unknown>): URL {
    const url = new URL(path, this.dialect.url);
    for (const [name, value] of Object.entries(query)) url.searchParams.set(name, String(value));
    return url;
  }

  private ownUrl(text: string, from: URL): URL {
    const url = new URL(text, from);
    if (url.origin === this.dialect.url.origin) return url;
    throw new UserError(
      `${this.dialect.name} points to ${withoutCredentials(url.origin)}, where the token is not sent.`,
    );
  }

  private async request<Schema extends v.GenericSchema>(call: Call<Schema>, first: URL): Promise<Answer<Schema>> {
    const [{ dialect }, { method = 'GET' }] = [this, call];
    const what = `${method} ${first.pathname}`;
    for (let [url, waits, redirects] = [first, 0, 0]; ;) {
      await this.keepPace(method);
      const reply = await this.exchange(call, url, waits);
      const { status, headers, json } = reply;
      const pause = dialect.pauseAfter(reply, waits);
      if (pause !== undefined) {
        await this.stayAway(pause, ++waits > MOST_WAITS);
      } else if ([301, 302, 307, 308].includes(status) && headers.location && redirects++ < MOST_REDIRECTS) {
        url = this.ownUrl(headers.location, url);
      } else {
        const complaint = dialect.complaintIn(reply) ?? (status >= 300 ? 'it gives no reason' : undefined);
        const hint = status === 401 || status === 403 ? dialect.hint : undefined;
        if (complaint !== undefined)
          throw new Refusal(`${dialect.name} answers ${what} with ${status}: ${complaint}`, reply, hint);
        const result = v.safeParse(call.schema, json);
        if (result.success) return { value: result.output, headers };
        throw new UserError(`${dialect.name}'s answer to ${what} is not what its interface documents.`, {
          hint: `Check that ${dialect.url.href} is its address.`,
        });
      }
    }
  }

  /** A request that may have been carried out is not made again. The next run first looks for what it made. */
  private async exchange(
    { method = 'GET', body, isRepeatable = method === 'GET' }: Call<unknown>,
    url: URL,
    waits: number,
  ): Promise<Reply> {
    const [{ context }, { dialect }] = [this.home, this];
    const patience = { ...patienceOf(context), ...(!isRepeatable && { retries: 0 }) };
    const text = body && JSON.stringify(body);
    const headers = { ...dialect.headers, ...(text && { 'content-type': 'application/json' }) };
    const address = url.origin + url.pathname;
    return withRetries(context, address, patience, async () => {
      const response = await send(context, url, { method, headers, body: text }, patience.timeout);
      const reply = {
        status: response.statusCode!,
        headers: response.headers,
        json: parsed(await readBody(address, response)),
      };
      if (reply.status < 500 || dialect.pauseAfter(reply, waits) !== undefined) return reply;
      throw new DownloadError(address, `it answers ${reply.status}`, { isPassing: true });
    }).catch((error: unknown) => {
      if (!(error instanceof DownloadError)) throw error;
      throw new UserError(`${method} ${address} failed: ${error.reason}.`, {
        hint: error.hint ?? 'The next run goes on from here.',
      });
    });
  }

  private async keepPace(method: string): Promise<void> {
    const [{ store, context }, { name, url }] = [this.home, this.dialect];
    const until = store.read(PAUSES_FILE, PAUSES)?.until[url.origin];
    if (until && Date.parse(until) > Date.now())
      throw new UserError(`${name}'s rate limit holds until ${until}.`, {
        hint: 'The first run after that goes on from here.',
      });
    if (!this.dialect.isCounted(method)) return;
    const oldest = this.counted.length >= MOST_IN_A_MINUTE ? this.counted.shift()! : -Infinity;
    if (oldest + MINUTE_MILLISECONDS > Date.now())
      await sleep(oldest + MINUTE_MILLISECONDS - Date.now(), undefined, { signal: context.signal });
    this.counted.push(Date.now());
  }

  /** A long pause is recorded, since a request during it, by this run or a later one, may prolong it. */
  private async stayAway(seconds: number, hasWaitedEnough: boolean): Promise<void> {
    const [{ store, context }, { name, url }] = [this.home, this.dialect];
    if (seconds <= context.settings.get<number>('updatebot.rate_wait') && !hasWaitedEnough) {
      context.log.info(
        'updatebot_rate_limit',
        { service: name, seconds },
        "Waiting {seconds} s for {service}'s rate limit",
      );
      return sleep(seconds * 1000, undefined, { signal: context.signal });
    }
    const until = new Date(Date.now() + Math.max(seconds, 60) * 1000).toISOString();
    await store.change(PAUSES_FILE, `Leave ${name} alone`, () => ({
      version: 1,
      until: { ...store.read(PAUSES_FILE, PAUSES)?.until, [url.origin]: until },
    }));
  }
}

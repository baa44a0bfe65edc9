// GitHub's REST interface, for one repository.
import { UserError } from 'mach-forge';
import * as v from 'valibot';
import type { Home } from '../home.js';
import { tokenOf } from '../secrets.js';
import { apiOf, repositoryOf } from './github-place.js';
import { type Call, Refusal, type Reply, Service, serviceUrl } from './service.js';

const ERROR = v.object({
  message: v.string(),
  errors: v.fallback(v.array(v.union([v.string(), v.record(v.string(), v.unknown())])), []),
});

function complaintIn({ status, json }: Reply): string | undefined {
  const { success, output } = v.safeParse(ERROR, json);
  if (status < 400 || !success) return undefined;
  const details = output.errors.map((each) =>
    typeof each === 'string'
      ? each
      : typeof each.message === 'string'
        ? each.message
        : `${String(each.field)} is ${String(each.code)}`,
  );
  return [output.message, ...details].join('; ').slice(0, 1000);
}

function pauseAfter(reply: Reply, waits: number): number | undefined {
  const { status, headers } = reply;
  if (status !== 403 && status !== 429) return undefined;
  if (/^\d+$/.test(headers['retry-after'] ?? '')) return Number(headers['retry-after']);
  // By the server's own clock, where it gives that.
  const left = Number(headers['x-ratelimit-reset']) - (Date.parse(headers.date ?? '') || Date.now()) / 1000;
  if (headers['x-ratelimit-remaining'] === '0' && !Number.isNaN(left)) return Math.max(Math.ceil(left), 1);
  return status === 429 || /rate limit|abuse/i.test(complaintIn(reply) ?? '') ? 60 * 2 ** waits : undefined;
}

export const isRefusal = (error: unknown, ...statuses: number[]): error is Refusal =>
  error instanceof Refusal && statuses.includes(error.reply.status);

export class GitHubApi extends Service {
  /** `owner/name`. */
  readonly repository: string;

  constructor(home: Home) {
    const { context } = home;
    const [token, repository] = [tokenOf(context.env, 'github'), repositoryOf(context, home.remoteUrl!)];
    if (!token) throw new UserError('The GitHub reporter has no token.', { hint: 'Set the variable GITHUB_TOKEN.' });
    super(home, {
      name: 'GitHub',
      url: new URL(`repos/${repository}/`, serviceUrl(apiOf(context), 'updatebot.github_api')),
      headers: {
        authorization: `Bearer ${token}`,
        accept: 'application/vnd.github+json',
        'x-github-api-version': '2022-11-28',
      },
      isCounted: (method) => method !== 'GET',
      pauseAfter,
      complaintIn,
      hint: "GITHUB_TOKEN must be valid, and allowed to write contents, pull requests and issues, and for host_checks to read checks. In Actions, the repository's settings must also let workflows create pull requests.",
    });
    this.repository = repository;
  }

  /** Every item of a list. A page is the list itself, or has it under `key`. */
  async *items<Item extends v.GenericSchema>(
    path: string,
    query: Call<unknown>['query'],
    item: Item,
    key?: string,
  ): AsyncGenerator<v.InferOutput<Item>> {
    const schema =
      key === undefined
        ? v.array(item)
        : v.pipe(
            v.object({ [key]: v.array(item) }),
            v.transform((page) => page[key]!),
          );
    for await (const page of this.pages({ path, query: { ...query, per_page: 100 }, schema })) yield* page;
  }

  /** It stops paging at the first that fits. */
  async find<Item extends v.GenericSchema>(
    path: string,
    query: Call<unknown>['query'],
    item: Item,
    fits: (each: v.InferOutput<Item>) => boolean,
  ): Promise<v.InferOutput<Item> | undefined> {
    for await (const each of this.items(path, query, item)) if (fits(each)) return each;
    return undefined;
  }
}

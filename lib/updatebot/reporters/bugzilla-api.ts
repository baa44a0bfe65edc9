// Bugzilla's REST interface.
import { UserError } from 'mach-forge';
import * as v from 'valibot';
import { textSetting } from '../config.js';
import type { Home } from '../home.js';
import { tokenOf } from '../secrets.js';
import { Refusal, type Reply, Service, serviceUrl } from './service.js';

const ERROR = v.object({ error: v.literal(true), code: v.number(), message: v.string() });
const CODES = { unknownField: 53, tooLarge: 600 };
const BUG = v.looseObject({ id: v.number(), resolution: v.string() });
const BLOCK_SECONDS = 3600;

const errorIn = ({ json }: Reply): v.InferOutput<typeof ERROR> | undefined => (v.is(ERROR, json) ? json : undefined);

const errorOf = (thrown: unknown): ReturnType<typeof errorIn> =>
  thrown instanceof Refusal ? errorIn(thrown.reply) : undefined;

/** The first warning is JSON. After it the address is blocked, and every request prolongs that. */
function pauseAfter(reply: Reply): number | undefined {
  if (/exceeded the rate limit/i.test(errorIn(reply)?.message ?? '')) return 60;
  return reply.status === 429 ? Number(reply.headers['retry-after']) || BLOCK_SECONDS : undefined;
}

export interface People {
  cc?: string[];
  assigned_to?: string;
  flags?: { requestee: string }[];
}

/** Less whoever the message names, or else less the flags, if it is about those. */
function without(people: People, message: string): People {
  const isNamed = (name: string): boolean =>
    message
      .toLowerCase()
      .split(/[\s<>'"(),]+|\.(?:\s|$)/)
      .includes(name.toLowerCase());
  const { cc, assigned_to: assignee, flags } = people;
  const isAboutFlags = /needinfo|\bflag/i.test(message);
  const rest = {
    cc: cc?.filter((name) => isAboutFlags || !isNamed(name)),
    assigned_to: assignee && (isAboutFlags || !isNamed(assignee)) ? assignee : undefined,
    flags: flags?.filter(({ requestee }) => !isNamed(requestee)),
  };
  return isAboutFlags && rest.flags?.length === flags?.length ? { ...rest, flags: [] } : rest;
}

const sizeOf = ({ cc = [], assigned_to: assignee, flags = [] }: People): number =>
  cc.length + flags.length + (assignee ? 1 : 0);

export class BugzillaApi extends Service {
  private readonly site: URL;

  constructor(home: Home) {
    const [address, key] = [textSetting(home.context, 'updatebot.bugzilla_url'), tokenOf(home.context.env, 'bugzilla')];
    if (!address) throw new UserError('The Bugzilla reporter has no address.', { hint: 'Set updatebot.bugzilla_url.' });
    if (!key) throw new UserError('The Bugzilla reporter has no key.', { hint: 'Set the variable BUGZILLA_API_KEY.' });
    const site = serviceUrl(address.replace(/\/rest\/*$/, ''), 'updatebot.bugzilla_url');
    super(home, {
      name: 'Bugzilla',
      url: new URL('rest/', site),
      headers: { 'x-bugzilla-api-key': key, accept: 'application/json' },
      isCounted: (method) => method === 'GET',
      pauseAfter,
      complaintIn: (reply) => errorIn(reply)?.message.slice(0, 1000),
      hint: 'Check BUGZILLA_API_KEY, and what its account may do. The site must read it from the header X-BUGZILLA-API-KEY.',
    });
    this.site = site;
  }

  linkTo(id: number): string {
    return new URL(`show_bug.cgi?id=${id}`, this.site).href;
  }

  /** Nothing if the account cannot see it. */
  async bugOf(id: string, ...more: string[]): Promise<v.InferOutput<typeof BUG> | undefined> {
    const query = { id, include_fields: ['id', 'resolution', ...more].join(',') };
    return (await this.call({ path: 'bug', query, schema: v.object({ bugs: v.array(BUG) }) })).bugs[0];
  }

  /** The bug, open or not, with this in its whiteboard. A mark is unique, so one page has the answer. */
  async findMarked(mark: string): Promise<number | undefined> {
    const query = { whiteboard: mark, include_fields: 'id', order: 'bug_id', limit: 1 };
    return (await this.call({ path: 'bug', query, schema: v.object({ bugs: v.array(v.pick(BUG, ['id'])) }) })).bugs[0]
      ?.id;
  }

  async commentsOf(id: string): Promise<string[]> {
    const schema = v.object({
      bugs: v.record(v.string(), v.object({ comments: v.array(v.object({ text: v.string() })) })),
    });
    const { bugs } = await this.call({ path: `bug/${Number(id)}/comment`, schema });
    return bugs[id]?.comments.map(({ text }) => text) ?? [];
  }

  async attachmentsOf(id: string): Promise<string[]> {
    const schema = v.object({ bugs: v.record(v.string(), v.array(v.object({ file_name: v.string() }))) });
    const { bugs } = await this.call({
      path: `bug/${Number(id)}/attachment`,
      query: { exclude_fields: 'data' },
      schema,
    });
    return bugs[id]?.map(({ file_name: name }) => name) ?? [];
  }

  /** Mozilla's site needs a type, and others refuse one. They need a platform, which Mozilla's takes. */
  async file(bug: object): Promise<number> {
    const post = (more: object): Promise<{ id: number }> =>
      this.call({
        method: 'POST',
        path: 'bug',
        body: { op_sys: 'All', platform: 'All', ...bug, ...more },
        schema: v.object({ id: v.number() }),
      });
    const { id } = await post({ type: 'enhancement' }).catch((error: Error) =>
      errorOf(error)?.code === CODES.unknownField ? post({}) : Promise.reject(error),
    );
    return id;
  }

  async change(id: string, body: object): Promise<void> {
    await this.call({
      method: 'PUT',
      path: `bug/${Number(id)}`,
      body,
      schema: v.object({ bugs: v.array(v.unknown()) }),
    });
  }

  /** One person who is unknown, or takes no requests, fails a whole call. It is then made without that person. */
  async sendWithPeople<Result>(people: People, send: (people: object) => Promise<Result>): Promise<Result> {
    try {
      return await send(
        Object.fromEntries(Object.entries(people).filter(([, value]) => (value as string | undefined)?.length)),
      );
    } catch (error) {
      const rest = without(people, errorOf(error)?.message ?? '');
      if (sizeOf(rest) === sizeOf(people)) throw error;
      this.warn(`going on without somebody whom the manifest names. ${(error as Error).message}`);
      return this.sendWithPeople(rest, send);
    }
  }

  isTooLarge(error: unknown): boolean {
    return errorOf(error)?.code === CODES.tooLarge || (error instanceof Refusal && error.reply.status === 413);
  }
}

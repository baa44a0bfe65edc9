// The kind of upstream of which forge knows nothing: any git repository, or any archive.
import * as v from 'valibot';
import { ANY_FORK } from './config.js';
import { sourceOf } from './sources.js';
import type { UpstreamKind } from './upstream.js';

const UPSTREAM = v.union(
  [
    v.object({ git: v.string(), ref: v.string() }),
    v.object({ url: v.string(), version: v.string(), sha256: v.optional(v.string()) }),
  ],
  'must have "git" and "ref", or "url" and "version"',
);

const WRITTEN_UPSTREAM = v.pipe(
  v.record(v.string(), v.unknown()),
  v.check((keys) => !('git' in keys && 'url' in keys), 'cannot have both "git" and "url"'),
  v.check((keys) => !Object.values(keys).includes(''), 'cannot have an empty value'),
  v.check(
    ({ sha256 }) => typeof sha256 !== 'string' || /^[\da-f]{64}$/i.test(sha256),
    'must have 64 hexadecimal digits as its sha256',
  ),
);

export const PLAIN_FORK = v.object({ upstream: UPSTREAM, ...ANY_FORK.entries });

type PlainConfig = v.InferOutput<typeof PLAIN_FORK>;

export const PLAIN_UPSTREAM: UpstreamKind<PlainConfig> = {
  schema: PLAIN_FORK,
  schemaToWrite: v.object({ upstream: WRITTEN_UPSTREAM }),
  describe: ({ upstream }) => ({
    version: 'ref' in upstream ? upstream.ref : upstream.version,
    place: 'ref' in upstream ? upstream.git : upstream.url,
    source: (root) => sourceOf(root, upstream),
    // Beside "git" and "ref", nothing has checked it.
    sha256: 'url' in upstream && typeof upstream.sha256 === 'string' ? upstream.sha256.toLowerCase() : undefined,
  }),
};

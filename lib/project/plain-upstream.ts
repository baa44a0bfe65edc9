// The kind of upstream of which forge knows nothing: any git repository, or any archive.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { UserError } from 'mach-forge';
import * as v from 'valibot';
import { Exit } from '../process/exit-codes.js';
import { ANY_FORK } from './config.js';
import type { Source, UpstreamKind } from './upstream.js';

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

function pathOfUrl(url: string): string {
  try {
    return fileURLToPath(url);
  } catch (error) {
    throw new UserError(`The upstream's URL ${url} names no file: ${(error as Error).message}.`, {
      exitCode: Exit.config,
    });
  }
}

function sourceOf(root: string, upstream: PlainConfig['upstream']): Source {
  if ('git' in upstream && 'ref' in upstream) {
    const local = path.resolve(root, upstream.git);
    return { kind: 'git', url: fs.existsSync(local) ? local : upstream.git, ref: upstream.ref };
  }
  const isUrl = /^[a-z][\w+.-]+:\/\//i.test(upstream.url);
  const url = upstream.url.replaceAll('{version}', () =>
    isUrl ? upstream.version.split('/').map(encodeURIComponent).join('/') : upstream.version,
  );
  if (isUrl && !url.startsWith('file:')) return { kind: 'url', url };
  return { kind: 'local', path: isUrl ? pathOfUrl(url) : path.resolve(root, url) };
}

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

// Where the upstream source comes from.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { type CommandContext, UserError } from 'mach-forge';
import * as v from 'valibot';
import { ArchiveError } from '../../archive/entries.js';
import { checkJson } from '../../files/user-files.js';
import { checksumError, fetchFile, sha256Of, type Wanted } from '../../net/fetch-file.js';
import { DownloadError, fetchText, withoutCredentials } from '../../net/http.js';
import { mirrored, patienceOf } from '../../net/settings.js';
import { Exit } from '../../process/exit-codes.js';
import { STATE_DIRECTORY } from '../../transaction/state-directory.js';
import { type Config, type FirefoxConfig, isFirefox } from '../config.js';
import { FIREFORGE_DIRECTORY } from '../engine/downloaded-bases.js';

const MOZILLA = 'https://archive.mozilla.org/pub';

export type Source =
  | { kind: 'git'; url: string; ref: string }
  | { kind: 'local'; path: string; sha256?: string }
  | { kind: 'url'; wanted: Wanted; firefox?: FirefoxConfig['firefox'] };

const isNotFound = (error: unknown): error is DownloadError =>
  error instanceof DownloadError && error.details.status === 404;

async function publishedSha256(context: CommandContext, folder: string, name: string): Promise<string | undefined> {
  const url = mirrored(context, `${folder}/SHA256SUMS`);
  const sums = await fetchText(context, url, patienceOf(context)).catch((error: unknown) => {
    if (isNotFound(error)) return '';
    throw error;
  });
  const sum = [...sums.matchAll(/^([\da-f]{64}) [ *](.*?)\r?$/gim)].find(([, , each]) => each === name)?.[1];
  return sum?.toLowerCase();
}

function pathOfUrl(url: string): string {
  try {
    return fileURLToPath(url);
  } catch (error) {
    throw new UserError(`The upstream's URL ${url} names no file: ${(error as Error).message}.`, {
      exitCode: Exit.config,
    });
  }
}

export function sourceOf(context: CommandContext, config: Config, from: string | undefined): Source {
  const sha256 = !isFirefox(config) && 'url' in config.upstream ? config.upstream.sha256?.toLowerCase() : undefined;
  if (from !== undefined) return { kind: 'local', path: from, sha256 };
  if (isFirefox(config)) {
    const { version, product } = config.firefox;
    const [folder, name] = [
      `${MOZILLA}/${product === 'firefox-devedition' ? 'devedition' : 'firefox'}/releases/${version}`,
      `source/firefox-${version}.source.tar.xz`,
    ];
    const url = `${folder}/${name}`;
    return {
      kind: 'url',
      firefox: config.firefox,
      wanted: { url, from: mirrored(context, url), publishedSha256: () => publishedSha256(context, folder, name) },
    };
  }
  const { upstream } = config;
  if ('git' in upstream && 'ref' in upstream) {
    const local = path.resolve(context.root, upstream.git);
    return { kind: 'git', url: fs.existsSync(local) ? local : upstream.git, ref: upstream.ref };
  }
  const isUrl = /^[a-z][\w+.-]+:\/\//i.test(upstream.url);
  const url = upstream.url.replaceAll('{version}', () =>
    isUrl ? upstream.version.split('/').map(encodeURIComponent).join('/') : upstream.version,
  );
  if (isUrl && !url.startsWith('file:')) return { kind: 'url', wanted: { url, from: mirrored(context, url), sha256 } };
  return { kind: 'local', path: isUrl ? pathOfUrl(url) : path.resolve(context.root, url), sha256 };
}

export function describeSource(source: Source): string {
  if (source.kind === 'local') return source.path;
  return source.kind === 'git'
    ? `${source.ref} of ${withoutCredentials(source.url)}`
    : withoutCredentials(source.wanted.from);
}

/** The archive that FireForge has downloaded, if its note still describes it. */
async function cachedByFireForge(
  root: string,
  { product, version }: FirefoxConfig['firefox'],
  url: string,
): Promise<string | undefined> {
  const file = path.join(root, FIREFORGE_DIRECTORY, 'cache', `firefox-${product}-${version}.source.tar.xz`);
  if (!fs.existsSync(file) || !fs.existsSync(`${file}.json`)) return undefined;
  const note = checkJson(
    fs.readFileSync(`${file}.json`, 'utf8'),
    v.object({ url: v.literal(url), contentLength: v.optional(v.number()), sha256: v.optional(v.string()) }),
  );
  if (note.fault) return undefined;
  const { contentLength, sha256 } = note.value;
  return (contentLength ?? fs.statSync(file).size) === fs.statSync(file).size &&
    (sha256 === undefined || sha256 === (await sha256Of(file)))
    ? file
    : undefined;
}

async function checkedPath({ path: file, sha256 }: Extract<Source, { kind: 'local' }>): Promise<string> {
  const stats = fs.statSync(file, { throwIfNoEntry: false });
  if (!stats)
    throw new UserError(`There is no ${file}.`, {
      hint: "A path in the config starts from the project's root. `forge config` shows it.",
      exitCode: Exit.download,
    });
  const found = sha256 !== undefined && stats.isFile() ? await sha256Of(file) : sha256;
  if (found !== sha256) throw checksumError(file, sha256!, found!);
  return file;
}

/** Gives `unpack` the archive or the directory, on this machine and checked. */
export async function withSource<Result>(
  context: CommandContext,
  source: Exclude<Source, { kind: 'git' }>,
  usesCache: boolean,
  unpack: (path: string) => Promise<Result>,
): Promise<Result> {
  const { root, settings, log } = context;
  if (source.kind === 'local') return unpack(await checkedPath(source));
  const { wanted, firefox } = source;
  const theirs = firefox && usesCache ? await cachedByFireForge(root, firefox, wanted.url) : undefined;
  if (theirs) return unpack(theirs);

  const directory = settings.get<string | undefined>('download.cache') ?? path.join(root, STATE_DIRECTORY, 'cache');
  const fetching = fetchFile(context, wanted, { directory, isBypassed: !usesCache }, patienceOf(context));
  const { file, sha256, isUnchecked } = await fetching.catch((error: unknown) => {
    if (!isNotFound(error)) throw error;
    throw new DownloadError(wanted.from, error.reason, { ...error.details, hint: 'Check the version in the config.' });
  });
  const result = await unpack(file).catch((error: unknown) => {
    if (!(error instanceof ArchiveError)) throw error;
    // It may be an error page, which the next run must not find in the cache.
    fs.rmSync(file, { force: true });
    throw new ArchiveError(withoutCredentials(wanted.from), error.problem);
  });
  const advice = firefox ? 'No SHA256SUMS lists it.' : 'To pin it, run `forge config upstream.sha256 {sha256}`.';
  if (isUnchecked)
    log.warn(
      'download_unchecked',
      { sha256 },
      `warning: there was no checksum to check the download against. ${advice}`,
    );
  return result;
}

// Brings an upstream's archive onto this machine.
import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, UserError } from 'mach-forge';
import { ArchiveError } from '../../archive/entries.js';
import { checksumError, fetchFile, sha256Of, type Wanted } from '../../net/fetch-file.js';
import { DownloadError, fetchText, withoutCredentials } from '../../net/http.js';
import { mirrored, patienceOf } from '../../net/settings.js';
import { Exit } from '../../process/exit-codes.js';
import { STATE_DIRECTORY } from '../../transaction/state-directory.js';
import type { Source } from '../upstream.js';

const isNotFound = (error: unknown): error is DownloadError =>
  error instanceof DownloadError && error.details.status === 404;

async function publishedSha256(
  context: CommandContext,
  sums: { url: string; name: string },
): Promise<string | undefined> {
  const text = await fetchText(context, mirrored(context, sums.url), patienceOf(context)).catch((error: unknown) => {
    if (isNotFound(error)) return '';
    throw error;
  });
  const sum = [...text.matchAll(/^([\da-f]{64}) [ *](.*?)\r?$/gim)].find(([, , each]) => each === sums.name)?.[1];
  return sum?.toLowerCase();
}

export function describeSource(context: CommandContext, source: Source): string {
  if (source.kind === 'local') return source.path;
  return source.kind === 'git'
    ? `${source.ref} of ${withoutCredentials(source.url)}`
    : withoutCredentials(mirrored(context, source.url));
}

async function checkedPath(file: string, sha256: string | undefined): Promise<string> {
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
  { sha256: expected, usesCache, folder }: { sha256: string | undefined; usesCache: boolean; folder?: string },
  unpack: (path: string) => Promise<Result>,
): Promise<Result> {
  const { root, settings, log } = context;
  if (source.kind === 'local') return unpack(await checkedPath(source.path, expected));
  const { url, sums, findCopy } = source;
  const theirs = usesCache ? await findCopy?.() : undefined;
  if (theirs) return unpack(theirs);

  const wanted: Wanted = {
    url,
    from: mirrored(context, url),
    sha256: expected,
    publishedSha256: sums && (() => publishedSha256(context, sums)),
  };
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
  const advice = sums ? 'No SHA256SUMS lists it.' : 'To pin it, run `forge config {key} {sha256}`.';
  if (isUnchecked)
    log.warn(
      'download_unchecked',
      { sha256, key: folder === undefined ? 'upstream.sha256' : `sources.${folder}.sha256` },
      `warning: there was no checksum to check the download against. ${advice}`,
    );
  return result;
}

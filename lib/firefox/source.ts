// Mozilla's source archives.
import fs from 'node:fs';
import path from 'node:path';
import type { CommandContext } from 'mach-forge';
import * as v from 'valibot';
import { checkJson, readText } from '../files/user-files.js';
import { FIREFORGE_DIRECTORY } from '../project/engine/downloaded-bases.js';
import { ENGINE } from '../project/engine/engine.js';
import type { Source } from '../project/upstream.js';
import type { FirefoxConfig } from './config.js';

const MOZILLA = 'https://archive.mozilla.org/pub';

type Release = FirefoxConfig['firefox'];

/** The archive that FireForge has downloaded, if its note still describes it. */
async function cachedByFireForge(
  root: string,
  { product, version }: Release,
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
    (sha256 === undefined || sha256 === (await (await import('../net/fetch-file.js')).sha256Of(file)))
    ? file
    : undefined;
}

export function archiveOf(root: string, release: Release): Source {
  const { version, product } = release;
  const folder = `${MOZILLA}/${product === 'firefox-devedition' ? 'devedition' : 'firefox'}/releases/${version}`;
  const name = `source/firefox-${version}.source.tar.xz`;
  const url = `${folder}/${name}`;
  return {
    kind: 'url',
    url,
    sums: { url: `${folder}/SHA256SUMS`, name },
    findCopy: () => cachedByFireForge(root, release, url),
  };
}

export function warnOfOtherVersion({ root, log }: CommandContext, version: string): void {
  const stated = readText(path.join(root, ENGINE, 'browser', 'config', 'version.txt'))?.trim();
  if (stated && stated !== version.replace(/esr$|b\d+$/, ''))
    log.warn(
      'version_differs',
      { stated, version },
      'warning: the tree says that it is {stated}, and the config {version}.',
    );
}

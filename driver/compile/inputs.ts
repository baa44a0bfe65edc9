import fs from 'node:fs';
import path from 'node:path';
import { createPathsMatcher, parseTsconfig, type TsConfigJsonResolved } from 'get-tsconfig';
import { parse as parseJsonc } from 'jsonc-parser';
import { upwardFrom } from '../../base/files.js';
import { decodeText } from '../../base/text.js';
import { isPresent, stampToKeep } from '../index/stamps.js';

export interface Tsconfig {
  config: TsConfigJsonResolved;
  /** The files that `paths` and `baseUrl` let a specifier stand for. */
  pathsFor(specifier: string): string[];
}

const stamps = new Map<string, string>();
const tsconfigs = new Map<string, Tsconfig & { files: string[] }>();

function readTsconfig(file: string): Tsconfig & { files: string[] } {
  // The library tells which files `extends` led to only through the keys of its cache.
  const reads = new Map<string, string>();
  let config: TsConfigJsonResolved;
  try {
    config = parseTsconfig(file, reads);
  } catch {
    // Its base may be one that a command has yet to install or generate, so the file's own options have to do.
    config = Object(parseJsonc(decodeText(fs.readFileSync(file), file))) as TsConfigJsonResolved;
  }
  const files = [...reads.keys()].flatMap(
    (key) => /^(?:readFileSync|existsSync):(.*?)(?::utf8)?$/.exec(key)?.[1] ?? [],
  );
  // A package that is not installed shows only as a missing directory, which has no stamp.
  const manifests = files.filter((each) => /node_modules/.test(each)).map((each) => path.join(each, 'package.json'));
  return {
    config,
    files: [...files, ...manifests],
    pathsFor: createPathsMatcher({ path: file, config }) ?? (() => []),
  };
}

/** The files that compiling one source has looked at. Absent ones count too: their arrival would change the result. */
export class Inputs {
  readonly stamps = new Map<string, string>();

  /** Notes the file, and tells whether it exists. */
  has(file: string): boolean {
    if (!stamps.has(file)) stamps.set(file, stampToKeep(file));
    this.stamps.set(file, stamps.get(file)!);
    return isPresent(stamps.get(file)!);
  }

  /** The nearest file of this name, from `directory` upward. */
  nearest(directory: string, name: string): string | undefined {
    return [...upwardFrom(directory)].map((each) => path.join(each, name)).find((file) => this.has(file));
  }

  /** An installed package was not written for the tsconfig of the project around it, so it gets none. */
  tsconfigFor(source: string): Tsconfig | undefined {
    const file = source.split(path.sep).includes('node_modules')
      ? undefined
      : this.nearest(path.dirname(source), 'tsconfig.json');
    if (file === undefined) return undefined;
    const tsconfig = tsconfigs.get(file) ?? readTsconfig(file);
    tsconfigs.set(file, tsconfig);
    for (const each of tsconfig.files) this.has(each);
    return tsconfig;
  }
}

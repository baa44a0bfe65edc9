// What a specifier in a provider's source stands for: Node's rules, widened by TypeScript's.
import fs from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { entryFile } from '../../base/entries.js';
import { manifestCandidates } from '../discovery.js';
import type { Inputs, Tsconfig } from './inputs.js';
import { resolve as resolveImport } from './node-resolver.js';

export type Syntax = 'import' | 'require';

/** A `source` is compiled along with the provider. Node loads a `native` file as it is, and knows a `url` by itself. */
export type Target = { kind: 'source' | 'native'; file: string } | { kind: 'url' };

export interface Importer {
  file: string;
  inputs: Inputs;
  tsconfig: Tsconfig | undefined;
}

const TYPESCRIPT = /\.[mc]?tsx?$/;
const JAVASCRIPT = /\.[mc]?jsx?$/;
const EXTENSIONS = ['.ts', '.tsx', '.mts', '.cts', '.js', '.mjs', '.cjs', '.json'];

function probe(place: string, { file, inputs }: Importer): string | undefined {
  const typed = JAVASCRIPT.test(place) ? [place.replace(/js(x?)$/, 'ts$1'), place.replace(/\.js$/, '.tsx')] : [];
  const candidates = [
    ...(TYPESCRIPT.test(file) ? [...typed, place] : [place, ...typed]),
    ...EXTENSIONS.map((extension) => place + extension),
    ...EXTENSIONS.map((extension) => path.join(place, `index${extension}`)),
  ];
  const found = candidates.find((candidate) => inputs.has(candidate));
  return found && fs.realpathSync.native(found);
}

function askNode(specifier: string, { file, inputs }: Importer, syntax: Syntax): string | undefined {
  const directory = path.dirname(file);
  const packageName = /^(@[^/]+\/)?[^/]*/.exec(specifier)![0];
  inputs.nearest(directory, 'package.json');
  manifestCandidates(directory, packageName).some((manifest) => inputs.has(manifest));
  const asImport = (): string => fileURLToPath(resolveImport(specifier, pathToFileURL(file).href));
  // This also finds `package/file` without its extension, which TypeScript allows in an import.
  const asRequire = (): string => createRequire(file).resolve(specifier);
  for (const attempt of syntax === 'import' ? [asImport, asRequire] : [asRequire]) {
    try {
      const found = attempt();
      if (inputs.has(found)) return found;
    } catch {
      // The caller reports what cannot be found.
    }
  }
  return undefined;
}

function classify(file: string | undefined, isOwn: boolean, syntax: Syntax): Target | undefined {
  if (file === undefined) return undefined;
  const compiles =
    TYPESCRIPT.test(file) || (isOwn && JAVASCRIPT.test(file)) || (syntax === 'import' && file.endsWith('.json'));
  return { kind: compiles ? 'source' : 'native', file };
}

export function resolveSpecifier(specifier: string, importer: Importer, syntax: Syntax): Target | undefined {
  if (specifier === 'mach-forge') return { kind: 'native', file: entryFile('index') };
  if (specifier === 'mach-forge/testing') return { kind: 'native', file: entryFile('testing') };
  if (isBuiltin(specifier) || specifier.startsWith('data:')) return { kind: 'url' };

  const written = specifier.startsWith('file:') ? fileURLToPath(specifier) : specifier;
  if (/^\.\.?(\/|$)/.test(written) || path.isAbsolute(written)) {
    return classify(probe(path.resolve(path.dirname(importer.file), written), importer), true, syntax);
  }
  for (const place of importer.tsconfig?.pathsFor(specifier) ?? []) {
    const mapped = probe(place, importer);
    if (mapped !== undefined) return classify(mapped, true, syntax);
  }
  return classify(askNode(specifier, importer, syntax), specifier.startsWith('#'), syntax);
}

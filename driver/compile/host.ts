// Loads compiled files, and gives them what they would have had where their sources lie.
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { loadEntry } from '../../base/entries.js';
import { type Description, describeModule } from '../../core/declarations/descriptions.js';
import { type ProviderModule, readProviderModule } from '../../core/declarations/module.js';

export async function importProvider(compiled: string): Promise<ProviderModule> {
  return readProviderModule((await import(pathToFileURL(compiled).href)) as object);
}

export function requireProvider(compiled: string): ProviderModule {
  return readProviderModule(createRequire(compiled)(compiled) as object);
}

/** For the build, which describes the providers that ship with the package. */
export function describeProvider(exports: object): Description {
  return describeModule(readProviderModule(exports));
}

export interface Scope {
  meta: { url: string; filename: string; dirname: string; resolve(specifier: string): string };
  require: NodeJS.Require;
  /** For an `import()` whose specifier is computed. */
  import(specifier: string | URL, options?: ImportCallOptions): Promise<unknown>;
}

/** @param compiled The file to load for each specifier that the source passes to `require`. */
export function createScope(source: string, compiled: Record<string, string>): Scope {
  const url = pathToFileURL(source).href;
  const resolve = (specifier: string): string =>
    loadEntry<typeof import('./node-resolver.js')>('node-resolver').resolve(specifier, url);
  const native = createRequire(source);
  const require = (specifier: string): unknown =>
    native(Object.hasOwn(compiled, specifier) ? compiled[specifier]! : specifier);
  return {
    meta: { url, filename: source, dirname: path.dirname(source), resolve },
    require: Object.assign(require, native),
    import: async (specifier, options) => (await import(resolve(String(specifier)), options)) as unknown,
  };
}

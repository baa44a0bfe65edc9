// Loads compiled files, and gives them what they would have had where their sources lie.
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { entryFile, loadEntry, loadFile } from '../../base/entries.js';
import { codeOf } from '../../base/errors.js';
import { type Description, describeModule } from '../../core/declarations/descriptions.js';
import { type ProviderModule, readProviderModule } from '../../core/declarations/module.js';

const framework = loadEntry<{ index(): object }>('framework');

// Compiled files find the framework here, under a key of this copy's own, sooner than any import would.
Object.defineProperty(globalThis, Symbol.for(entryFile('framework')), { value: framework, configurable: true });

function importUrl(url: string, options?: ImportCallOptions): Promise<object> {
  return loadEntry<typeof import('./native-import.js')>('native-import').nativeImport(url, options);
}

export async function importProvider(compiled: string): Promise<ProviderModule> {
  try {
    // Several milliseconds faster than `import()`, which only a top-level await calls for.
    return requireProvider(compiled);
  } catch (error) {
    if (codeOf(error) !== 'ERR_REQUIRE_ASYNC_MODULE') throw error;
    return readProviderModule(await importUrl(pathToFileURL(compiled).href));
  }
}

export function requireProvider(compiled: string): ProviderModule {
  return readProviderModule(loadFile<object>(compiled));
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
  const resolve = (specifier: string): string =>
    loadEntry<typeof import('./node-resolver.js')>('node-resolver').resolve(specifier, pathToFileURL(source).href);
  // Most providers ask only for the framework, so Node's own `require` is made when it is first needed.
  let made: NodeJS.Require | undefined;
  const native = (): NodeJS.Require => (made ??= process.getBuiltinModule('node:module').createRequire(source));
  const require = (specifier: string): unknown => {
    if (specifier === 'mach-forge') return framework.index();
    return native()(Object.hasOwn(compiled, specifier) ? compiled[specifier]! : specifier);
  };
  return {
    meta: {
      get url(): string {
        return pathToFileURL(source).href;
      },
      filename: source,
      dirname: path.dirname(source),
      resolve,
    },
    require: new Proxy(require, { get: (_, key): unknown => Reflect.get(native(), key) }) as NodeJS.Require,
    import: async (specifier, options) => importUrl(resolve(String(specifier)), options),
  };
}

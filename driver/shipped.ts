// The providers that come with the package. The build has compiled and described them, so they need no cache.
import fs from 'node:fs';
import path from 'node:path';
import { BUILD_DIRECTORY, entryFile, loadEntry } from '../base/entries.js';
import type { Description } from '../core/declarations/descriptions.js';
import { type ProviderModule, readProviderModule } from '../core/declarations/module.js';
import type { Provider } from '../core/routing/registry.js';

export interface BuildManifest {
  version: string;
  /** Changes with the code, and so retires what an earlier build cached. */
  buildId: string;
  providers: (Description & { entry: string; forForks: boolean })[];
}

let manifest: BuildManifest | undefined;

export function buildManifest(): BuildManifest {
  manifest ??= JSON.parse(fs.readFileSync(path.join(BUILD_DIRECTORY, 'manifest.json'), 'utf8')) as BuildManifest;
  return manifest;
}

export function shippedProviders(withForkCommands: boolean): Provider[] {
  return buildManifest()
    .providers.filter(({ forForks }) => withForkCommands || !forForks)
    .map(({ entry, summary, commands }) => {
      const loadNow = (): ProviderModule => readProviderModule(loadEntry<object>(entry));
      return {
        file: entryFile(entry),
        origin: { level: 'built-in', label: 'mach-forge' },
        summary,
        commands: () => commands,
        load: () => Promise.resolve(loadNow()),
        loadNow,
      };
    });
}

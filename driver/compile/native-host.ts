import { entryFile } from '../../base/entries.js';

/**
 * The host, as Node itself loads it. A test runner such as jest gives this package a sandbox with a `require` and an
 * `import()` of its own, which cannot load compiled providers. A module's own `require` method goes around that.
 */
export function nativeHost(): typeof import('./host.js') {
  const { Module } = process.getBuiltinModule('node:module');
  return new Module(entryFile('host')).require(entryFile('host')) as typeof import('./host.js');
}

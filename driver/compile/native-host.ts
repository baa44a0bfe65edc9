import { entryFile, loadEntry } from '../../base/entries.js';

interface Framework {
  host(): typeof import('./host.js');
}

/**
 * The host, as Node itself loads it. A test runner such as jest puts this package in a sandbox, where Node's own
 * objects are strangers and `require` cannot load compiled providers. A module's `require` method goes around that.
 */
export function nativeHost(): ReturnType<Framework['host']> {
  if (process.getBuiltinModule('node:path') instanceof Object) return loadEntry<Framework>('framework').host();
  const { Module } = process.getBuiltinModule('node:module');
  const file = entryFile('framework');
  return (new Module(file).require(file) as Framework).host();
}

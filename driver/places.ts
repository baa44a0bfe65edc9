// Where a driver keeps its own files.
import path from 'node:path';
import { crc32 } from 'node:zlib';
import { type Environment, homeDirectory } from '../base/environment.js';

const KINDS = {
  config: { variable: 'XDG_CONFIG_HOME', unix: '.config', darwin: '.config', win32: 'APPDATA' },
  cache: { variable: 'XDG_CACHE_HOME', unix: '.cache', darwin: 'Library/Caches', win32: 'LOCALAPPDATA' },
  state: { variable: 'XDG_STATE_HOME', unix: '.local/state', darwin: 'Library/Logs', win32: 'LOCALAPPDATA' },
} as const;

/**
 * Where a program keeps the user's settings, cache or logs on this platform. The directory may not exist.
 *
 * @example
 * userDirectory('cache', 'forge', context.env); // '/home/ada/.cache/forge'
 */
export function userDirectory(kind: keyof typeof KINDS, driverName: string, env: Environment): string {
  const { variable, unix, darwin, win32 } = KINDS[kind];
  const chosen = env[variable];
  if (chosen && path.isAbsolute(chosen)) return path.join(chosen, driverName);
  if (process.platform === 'win32' && env[win32]) return path.join(env[win32], driverName);
  return path.join(homeDirectory(env), process.platform === 'darwin' ? darwin : unix, driverName);
}

/** A file name that stands for a project, and that a person can still recognise. */
export function nameForRoot(root: string, variant: string = ''): string {
  return `${path
    .basename(root)
    .replace(/[^\w.-]/g, '_')
    .slice(0, 40)}-${crc32(root + variant).toString(16)}`;
}

export function lastRunFile(driverName: string, root: string, env: Environment): string {
  return path.join(userDirectory('state', driverName, env), 'logs', `${nameForRoot(root)}.jsonl`);
}

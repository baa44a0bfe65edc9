import type { CommandContext } from 'mach-forge';
import type { Setting } from '../git/git.js';
import type { Patience } from './http.js';

export function patienceOf({ settings }: CommandContext): Patience {
  return { retries: settings.get<number>('download.retries'), timeout: settings.get<number>('download.timeout') };
}

/** The same timeout, for a server that git speaks to. */
export const patienceOfGit = (context: CommandContext): Setting[] => [
  ['http.lowSpeedLimit', '1'],
  ['http.lowSpeedTime', String(patienceOf(context).timeout)],
];

/** A mirror stands for the scheme and the host. */
export function mirrored({ settings }: CommandContext, url: string): string {
  const mirror = settings.get<string | undefined>('download.mirror');
  return mirror ? url.replace(/^\w+:\/\/[^/]*/, () => mirror.replace(/\/+$/, '')) : url;
}

import type { CommandContext } from 'mach-forge';
import type { Patience } from './http.js';

export function patienceOf({ settings }: CommandContext): Patience {
  return { retries: settings.get<number>('download.retries'), timeout: settings.get<number>('download.timeout') };
}

/** A mirror stands for the scheme and the host. */
export function mirrored({ settings }: CommandContext, url: string): string {
  const mirror = settings.get<string | undefined>('download.mirror');
  return mirror ? url.replace(/^\w+:\/\/[^/]*/, () => mirror.replace(/\/+$/, '')) : url;
}

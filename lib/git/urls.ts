import path from 'node:path';

export const isLocalUrl = (url: string): boolean => url.startsWith('file:') || path.isAbsolute(url);

/** A submodule's URL, as seen from that of its repository, which counts as a folder. Nothing if it leaves the host. */
export function resolveUrl(given: string, parent: string): string | undefined {
  if (!/^\.\.?\//.test(given)) return given;
  if (path.isAbsolute(parent)) return path.resolve(parent, given);
  const [, host = '', rest = ''] = /^([^/]+:\/\/[^/]*\/?|[^/]+:|)(.*)$/s.exec(parent)!;
  const joined = path.posix.join(rest, given).replace(/\/$/, '');
  return joined.split('/')[0] === '..' ? undefined : `${host}${/:\/\/[^/]+$/.test(host) ? '/' : ''}${joined}`;
}

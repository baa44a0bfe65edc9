// The upstream of a Debian package: the `orig` archives of its changelog's version, where dpkg-source looks for them.
import fs from 'node:fs';
import path from 'node:path';
import { readText } from '../../files/user-files.js';

export function debianAnswers(directory: string): { url?: string; upstreamVersion?: string; sources?: string } {
  const changelog = readText(path.join(directory, 'debian', 'changelog')) ?? '';
  const [, name, version] = /^(\S+) \((?:\d+:)?([^)]+)-[^-)]+\)/.exec(changelog) ?? [];
  const start = `${name}_${version}.orig`;
  for (const folder of name === undefined ? [] : ['..', '.']) {
    const archives = fs.readdirSync(path.join(directory, folder)).flatMap((file) => {
      const [rest, component = ''] =
        (file.startsWith(start) && /^(?:-([\w-]+))?\.tar\.\w+$/.exec(file.slice(start.length))) || [];
      return rest === undefined ? [] : [[component, { url: `${folder}/${name}_{version}.orig${rest}` }] as const];
    });
    const { '': main, ...sources } = Object.fromEntries(archives);
    if (main)
      return {
        url: main.url,
        upstreamVersion: version,
        ...(archives.length > 1 && { sources: JSON.stringify(sources) }),
      };
  }
  return {};
}

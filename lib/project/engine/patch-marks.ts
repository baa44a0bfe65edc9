// A tool that applies patches as commits, as Electron's does, leaves refs on the commit that it started from.
import fs from 'node:fs';
import path from 'node:path';
import { statOf } from '../../files/stamps.js';
import { gitDirectoryOf, gitFileText } from '../../git/git.js';

/** Each checkout that shares the refs may add a suffix of its own. */
export const MARK = 'refs/patches/upstream-head';

/** The commits that they name. It starts no program. */
export function marksIn(directory: string): string[] {
  const own = gitDirectoryOf(directory);
  if (!own) return [];
  const common = path.resolve(own, gitFileText(`${own}/commondir`).trim());
  const packed = gitFileText(`${common}/packed-refs`).matchAll(/ refs\/patches\/(.*)/g);
  const marks = new Map([...packed].map(({ 1: name, input, index }) => [name!, lineUpTo(input, index)]));
  const folder = `${common}/refs/patches`;
  for (const name of statOf(folder)?.isDirectory() ? fs.readdirSync(folder) : [])
    marks.set(name, gitFileText(`${folder}/${name}`).trim());
  return [...marks].flatMap(([name, id]) =>
    /^upstream-head(-[^.]*)?$/.test(name) && /^[\da-f]{40,64}$/.test(id) ? id : [],
  );
}

const lineUpTo = (text: string, end: number): string => text.slice(text.lastIndexOf('\n', end) + 1, end);

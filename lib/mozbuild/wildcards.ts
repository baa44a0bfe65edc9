// The patterns of moz.build and of install manifests, where `*` is the only wildcard.
import fs from 'node:fs';
import path from 'node:path';
import { isInside } from '../files/machine-paths.js';
import { statOf } from '../files/stamps.js';
import { joinPaths, parentOf } from '../files/tree-paths.js';

const escaped = (text: string): string =>
  text.replace(/[^\w/]/gu, (each) => `\\u{${each.codePointAt(0)!.toString(16)}}`);

/** A pattern also matches all that is below what it matches. */
export function wildcardRegex(pattern: string): RegExp {
  let groups = 0;
  // The earliest place for a piece is always the best. Never trying a later one keeps many stars from taking for ever.
  const chained = ([first, ...rest]: readonly string[], gap: string): string =>
    first! + rest.map((piece) => `(?=(?<g${++groups}>${gap}${piece}))\\k<g${groups}>`).join('');
  const chunks = pattern
    .replace(/\/\*\*$/, '')
    .split(/(?<=^|\/)\*\*\//)
    .map((chunk) => chunk.split(/\*+/).map(escaped));
  chunks.at(-1)!.push(`${chunks.at(-1)!.pop()}(?:/|$)`);
  const sources = chunks.map((pieces) => chained(pieces, '[^/]*?'));
  return new RegExp(`^${chained(sources, '(?:[^/]+/)*?')}`, 'su');
}

/** `a/b/c*\/d` gives `a/b` and `c*\/d`. */
export function splitPattern(pattern: string): [base: string, rest: string] {
  const base = parentOf(pattern.slice(0, pattern.indexOf('*')));
  return [base, pattern.slice(base.length).replace(/^\//, '')];
}

export interface Search {
  /** Is told of each directory on which the result depends. */
  beforeListing?: (directory: string) => void;
  /** A directory that is not entered, since each run would find there what the last one has installed. */
  outputs?: string;
}

/**
 * The paths below `base` of the files that match, less those with a name that starts with a dot. Symlinks are followed.
 */
export function filesMatching(base: string, pattern: string, { beforeListing, outputs }: Search = {}): string[] {
  const regex = wildcardRegex(pattern);
  const files: string[] = [];
  const leading = pattern.replace(/(^|\/)\*\*(\/.*)?$/s, '');
  const steps = leading === '' ? [] : leading.split('/').map(wildcardRegex);
  const visit = (directory: string, depth: number, followed: readonly string[]): void => {
    const here = joinPaths(base, directory);
    if (depth > 0 && outputs !== undefined && path.resolve(here) === outputs) return;
    beforeListing?.(here);
    if (depth === 0 && !statOf(here)?.isDirectory()) return;
    for (const entry of fs.readdirSync(here, { withFileTypes: true })) {
      if (entry.name.startsWith('.') || steps[depth]?.test(entry.name) === false) continue;
      const [name, link] = [joinPaths(directory, entry.name), entry.isSymbolicLink() && `${here}/${entry.name}`];
      const kind = link ? statOf(link) : entry;
      if (kind?.isFile() && regex.test(name)) files.push(name);
      if (!kind?.isDirectory()) continue;
      if (!link) visit(name, depth + 1, followed);
      else {
        const [from, to] = [fs.realpathSync(here), fs.realpathSync(link)];
        const isCircle = [...followed, from].some((each) => isInside(each, to));
        if (!isCircle) visit(name, depth + 1, [...followed, from]);
      }
    }
  };
  visit('', 0, []);
  return files;
}

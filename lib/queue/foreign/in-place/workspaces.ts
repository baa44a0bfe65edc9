// The projects of a workspace, each of which may have a node_modules of its own.
import fs from 'node:fs';
import path from 'node:path';
import { parseDocument } from 'yaml';
import { readText } from '../../../files/user-files.js';
import { manifestOf, MODULES, realDirectory } from './installed.js';

/** A list, or an object that has it as `packages`. */
function patternsIn(value: unknown): string[] {
  const list = Array.isArray(value) ? value : (Object(value) as { packages?: unknown }).packages;
  return Array.isArray(list) ? list.filter((each) => typeof each === 'string') : [];
}

function withoutBraces(pattern: string): string[] {
  const [, start, choices, end] = /^(.*)\{([^{}]*)\}(.*)$/s.exec(pattern) ?? [];
  return choices?.split(',').flatMap((each) => withoutBraces(start! + each + end!)) ?? [pattern];
}

function matches(directory: string, [segment, ...rest]: readonly string[]): string[] {
  if (!realDirectory(directory)) return [];
  if (segment === undefined) return [fs.realpathSync(directory)];
  if (!/[*?]/.test(segment)) return matches(path.join(directory, segment), rest);
  const source = segment.replace(/\*+|[^\w]/g, (sign) => (sign[0] === '*' ? '.*' : sign === '?' ? '.' : `\\${sign}`));
  const [regex, isDeep] = [new RegExp(`^${source}$`), segment === '**'];
  const below = fs
    .readdirSync(directory, { withFileTypes: true })
    .filter(({ name }) => name !== MODULES && !name.startsWith('.') && regex.test(name))
    .filter((entry) => !isDeep || entry.isDirectory())
    .flatMap(({ name }) => matches(path.join(directory, name), isDeep ? [segment, ...rest] : rest));
  return isDeep ? [...matches(directory, rest), ...below] : below;
}

/** The root comes first. */
export function projectsOf(root: string): string[] {
  const ofPnpm = readText(path.join(root, 'pnpm-workspace.yaml'));
  const patterns = [
    ...patternsIn(manifestOf(root).workspaces),
    ...patternsIn(ofPnpm && parseDocument(ofPnpm).toJS()),
  ].flatMap(withoutBraces);
  const named = (isNegated: boolean): string[] =>
    patterns
      .filter((each) => each.startsWith('!') === isNegated)
      .flatMap((each) => matches(root, each.replace(/^!/, '').split('/')));
  const excluded = new Set(named(true));
  return [...new Set([root, ...named(false).filter((each) => !excluded.has(each))])];
}

// The patterns of moz.build and of install manifests, where `*` is the only wildcard.
import { DiskTree } from '../common/tree-paths.js';

const PIECES = /(?<=^|\/)\*\*\/|(?:^|\/)\*\*$|\*+|[^\w/]/gu;

/** A pattern also matches all that is below what it matches. */
export function wildcardRegex(pattern: string): RegExp {
  const source = pattern.replace(PIECES, (piece, offset: number) => {
    if (piece === '**/') return '(?:.+/)?';
    if (piece === '/**') return '(?:/.+)?';
    if (piece === '**' && offset === 0 && pattern === piece) return '.*';
    return piece.startsWith('*') ? '[^/]*' : `\\u{${piece.codePointAt(0)!.toString(16)}}`;
  });
  return new RegExp(`^${source}(?:/|$)`, 'su');
}

/** The paths below `base` of the files that match, less those with a name that starts with a dot. */
export function filesMatching(base: string, pattern: string): string[] {
  const regex = wildcardRegex(pattern);
  const isHidden = (each: string): boolean => /(^|\/)\.[^/]*$/.test(each);
  return new DiskTree(base).filesBelow('', { skips: isHidden }).filter((each) => !isHidden(each) && regex.test(each));
}

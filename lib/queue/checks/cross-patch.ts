// The rules that hold between the patches of a queue.
import path from 'node:path';
import type { Hunk } from '../../diff/model.js';
import type { Upstream } from '../../project/upstream.js';
import { labelOf, type Patch } from '../store/patch-file.js';

export interface Finding {
  rule: string;
  /** A path of the engine. */
  file: string;
  message: string;
  line: number;
  /** The index of the patch at fault. */
  patch: number;
  /** What it imports. */
  specifier?: string;
  /** The same for the same fault, whatever the patches are called. */
  key: string;
}

const JAVASCRIPT = /\.(js|mjs|jsm)$/;
const COMMENT_OR_STRING = /\/\*[^]*?\*\/|\/\/.*|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'/g;
/** The last form is an entry of `defineESModuleGetters`, whose call may lie outside the hunk. */
const SPECIFIER =
  /(?:\b(?:from|import)\s*|\b(?:import|importESModule)\s*\(\s*|\w\s*:\s*(?=["'][\w-]+:\/\/))["']([^"'\n]+)["']/g;
const SILENCER = /(?:fire)?forge-ignore: forward-import/;

function creationsIn({ files }: Patch): string[] {
  return files.flatMap(({ oldPath, newPath }) => (newPath !== undefined && newPath !== oldPath ? newPath : []));
}

export function duplicateCreations(queue: readonly Patch[]): Finding[] {
  const creators = new Map<string, Patch[]>();
  const duplicated = new Map<string, Patch[]>();
  for (const patch of queue) {
    for (const { oldPath, newPath, isCopy } of patch.files)
      if (oldPath !== undefined && oldPath !== newPath && !isCopy) creators.delete(oldPath);
    for (const file of new Set(creationsIn(patch))) {
      const all = [...(creators.get(file) ?? []), patch];
      creators.set(file, all);
      if (all.length > 1) duplicated.set(file, all);
    }
  }
  const rule = 'duplicate-new-file-creation';
  return [...duplicated].map(([file, patches]) => ({
    rule,
    file,
    line: 1,
    patch: queue.indexOf(patches.at(-1)!),
    key: `${rule} ${file}`,
    message: `it is created by ${patches.map(labelOf).join(' and ')}`,
  }));
}

/** Each with its line in the file. */
function specifiersAddedBy({ lines, newStart }: Hunk): [specifier: string, line: number][] {
  const after = lines.filter((line) => line[0] !== '-');
  const code = after
    .map((line) => line.slice(1))
    .join('')
    .replace(COMMENT_OR_STRING, (token) => (token[0] === '/' ? token.replace(/.+/g, '') : token));
  let [line, counted] = [0, 0];
  return [...code.matchAll(SPECIFIER)].flatMap(({ 0: match, 1: specifier, index }) => {
    line += code.slice(counted, (counted = index + match.length)).split('\n').length - 1;
    const isSilenced = after.slice(Math.max(line - 1, 0), line + 1).some((text) => SILENCER.test(text));
    return after[line]![0] === '+' && !isSilenced
      ? [[specifier!.replace(/[?#].*/, ''), newStart + line] as [string, number]]
      : [];
  });
}

function forwardImports(queue: readonly Patch[], upstream: Upstream): Finding[] {
  const modules = new Map<string, { file: string; index: number }[]>();
  queue.forEach((patch, index) => {
    for (const file of creationsIn(patch).filter((each) => JAVASCRIPT.test(each)))
      modules.set(path.posix.basename(file), [...(modules.get(path.posix.basename(file)) ?? []), { file, index }]);
  });
  const rule = 'forward-import';
  const lastCreator = Math.max(-1, ...[...modules.values()].map((each) => each.at(-1)!.index));
  return queue.slice(0, Math.max(lastCreator, 0)).flatMap((patch, index) =>
    patch.files.flatMap(({ newPath: file = '', hunks }) =>
      [...new Map(JAVASCRIPT.test(file) ? hunks.flatMap(specifiersAddedBy) : [])].flatMap(([specifier, line]) => {
        const isExact = !upstream.importsByName && specifier.startsWith('.');
        const target = path.posix.join(path.posix.dirname(file), specifier);
        const [first] = (modules.get(path.posix.basename(specifier)) ?? []).filter(
          (each) => !isExact || each.file === target,
        );
        if (!first || first.index <= index) return [];
        const message = `${labelOf(patch)} imports ${specifier} before ${labelOf(queue[first.index]!)} creates it`;
        return { rule, file, line, specifier, patch: index, key: `${rule} ${file} ${specifier}`, message };
      }),
    ),
  );
}

export function crossPatchFindings(queue: readonly Patch[], upstream: Upstream): Finding[] {
  return [...duplicateCreations(queue), ...forwardImports(queue, upstream)];
}

/** The faults that `after` has and `before` has not. */
export function newFindings(before: readonly Patch[], after: readonly Patch[], upstream: Upstream): Finding[] {
  const found = crossPatchFindings(after, upstream);
  const known = new Set(found.length > 0 ? crossPatchFindings(before, upstream).map(({ key }) => key) : []);
  return found.filter(({ key }) => !known.has(key));
}

export const describeFinding = ({ rule, file, message }: Pick<Finding, 'rule' | 'file' | 'message'>): string =>
  `[${rule}] ${file}: ${message}`;

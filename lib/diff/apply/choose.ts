// Which of the names in its headers a part is for. That depends on the tree.
import { ancestorsOf, isWithin, parentOf } from '../../files/tree-paths.js';
import { type FilePatch, PatchError } from '../model.js';
import { bestName } from '../names.js';
import { type Doubts, verdict } from './doubts.js';

export interface Places {
  has(path: string): boolean;
  hasDirectory?: (path: string) => boolean;
}

/** The name that needs the fewest new directories. */
function nameToCreate(names: readonly string[], line: number, { hasDirectory }: Places): string {
  const best = bestName(names)!;
  if (names.every((name) => isWithin(name, parentOf(best)))) return best;
  if (!hasDirectory)
    throw new PatchError(line, `this may create ${names.join(' or ')}.`, 'Make the old name /dev/null.');
  const needs = names.map((name) => ancestorsOf(name).filter((each) => !hasDirectory(each)).length);
  return bestName(names.filter((_, index) => needs[index] === Math.min(...needs)))!;
}

/** Writes the choice into the part, where all who ask which files a patch touches will see it. */
export function chooseFile(file: FilePatch, places: Places, doubts: Doubts): void {
  const { line, oldPath, newPath, candidates = [], isGnu } = file;
  const isCreation = oldPath === undefined || file.mayCreate === true;
  const present = bestName(candidates.filter((name) => places.has(name)));
  const chosen = present ?? (isGnu && isCreation ? nameToCreate(candidates, line, places) : undefined);
  if (chosen === undefined) return;
  if (!isGnu) {
    const isRename = oldPath !== newPath && oldPath !== undefined && newPath !== undefined;
    // GNU patch ends a name at a space, which is no reason to doubt the whole one.
    const isCutName = oldPath?.startsWith(`${chosen} `) === true;
    if (oldPath === undefined || (!isRename && chosen === oldPath)) return;
    if (isCreation || places.has(oldPath)) {
      if (isCutName) return;
      const byGit = isRename ? `renames ${oldPath} to ${newPath}` : `changes ${oldPath}`;
      doubts.warn?.(line, `git ${byGit} here, and GNU patch changes ${chosen}. ${verdict(doubts)}`);
      if (!doubts.prefersGnu) return;
    }
  }
  Object.assign(file, { oldPath: oldPath && chosen, newPath: newPath && chosen });
}

/** GNU patch makes and removes the files of git's parts late, and so garbles one that a later part fills from nothing. */
export function refuseLateFilling(files: readonly FilePatch[]): void {
  const pending = new Set<string | undefined>();
  for (const { line, isGnu, isPlain, mayCreate, oldPath, newPath, candidates = [oldPath] } of files) {
    if (!isGnu) continue;
    const name = mayCreate && oldPath !== undefined ? candidates.find((each) => pending.has(each)) : undefined;
    if (name !== undefined)
      throw new PatchError(
        line,
        `this fills ${name}, which a part above has made or removed.`,
        'Make two patches of it.',
      );
    if (!isPlain && (mayCreate || newPath === undefined)) pending.add(newPath ?? oldPath);
  }
}

/** GNU patch writes the files of git's parts late, so whether it sees a new one depends on what came between. */
export function refuseUnsureChoice(files: readonly FilePatch[], had: (path: string) => boolean): void {
  for (const [index, { line, isGnu, candidates }] of files.entries()) {
    if (!isGnu || !candidates?.some(had)) continue;
    const isMade = (name: string): boolean =>
      files
        .slice(0, index)
        .some((each) => !each.isPlain && each.newPath === name && (each.oldPath !== name || each.mayCreate));
    if (candidates.some((name) => !had(name) && isMade(name)))
      throw new PatchError(line, `this may be for ${candidates.join(' or ')}.`, 'Give it one name.');
  }
}

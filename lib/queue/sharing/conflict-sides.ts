// The versions from which git made a file of the queue in a merge.
import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, decodeText } from 'mach-forge';
import { fromLines, toLines } from '../../diff/model.js';
import { gitMarkerLine } from '../../files/git-markers.js';
import { joinPaths } from '../../files/tree-paths.js';
import { readText } from '../../files/user-files.js';
import { gitLine, literally, repositoryAround, type Surroundings } from '../../git/git.js';
import { readObjects } from '../../git/objects.js';
import { type Branches, mapBranches, splitAtMarkers } from '../../merge/branches.js';
import { layoutOf } from '../store/layout.js';
import type { StandIns } from '../store/read.js';
import { readUnsettled } from '../store/unsettled.js';
import { mergeLists } from './merge-lists.js';

/** From the index, or else from the merge that is under way, or that committed the file as it is. */
async function sidesInGit(
  { git, folder }: Surroundings,
  name: string,
  bytes: Buffer,
): Promise<Branches<Buffer> | undefined> {
  const file = joinPaths(folder, name);
  const ask = (...args: string[]): Promise<string> => gitLine(git, args, { accept: [0, 1, 128] });
  const read = async (...places: string[]): Promise<(Buffer | undefined)[]> => {
    const objects = await readObjects(
      git,
      places.map((place) => `${place}:${file}`),
    );
    return places.map((place) => objects.get(`${place}:${file}`)?.content);
  };
  const between = async (ours: string, theirs: string): Promise<(Buffer | undefined)[]> =>
    read((await ask('merge-base', ours, theirs)) || 'none', ours, theirs);

  let [base, ours, theirs] = await read(':1', ':2', ':3');
  if (!ours || !theirs) {
    const [last = '', first, second] = (await ask('rev-list', '-1', '--parents', 'HEAD', '--', literally(file))).split(
      ' ',
    );
    const isCommitted = last !== '' && (await read(last))[0]?.equals(bytes);
    if (!isCommitted) [base, ours, theirs] = await between('HEAD', 'MERGE_HEAD');
    else if (second) [base, ours, theirs] = await between(first!, second);
  }
  const isClean = [base, ours, theirs].every((side) => !side || gitMarkerLine(side) === undefined);
  return ours && theirs && isClean ? { base, ours, theirs } : undefined;
}

/**
 * Where git no longer has them, the markers show two of them. Nothing for a file that no merge has made.
 *
 * @param name From the project's root.
 */
export async function conflictSides(context: CommandContext, name: string): Promise<Branches<Buffer> | undefined> {
  const bytes = fs.readFileSync(path.join(context.root, name));
  const repository = repositoryAround(context, context.root);
  const { ids, rest } = readUnsettled(bytes) ?? {};
  if (ids) {
    const wanted = [ids.theirs, ids.base ?? []].flat();
    const objects = repository && (await readObjects(repository.git, wanted));
    // The patch itself is our side, since a later merge may have added to it.
    const sides = mapBranches(ids, (id) => objects?.get(id)?.content);
    return wanted.every((id) => objects?.has(id))
      ? { base: sides.base, ours: rest!, theirs: sides.theirs! }
      : undefined;
  }
  const known = repository && (await sidesInGit(repository, name, bytes));
  return (
    known ?? (gitMarkerLine(bytes) === undefined ? undefined : mapBranches(splitAtMarkers(toLines(bytes)), fromLines))
  );
}

export const listTexts = (sides: Branches<Buffer>, name: string): Branches<string> =>
  mapBranches(sides, (bytes) => decodeText(bytes, name).replaceAll('\r\n', '\n'));

/** The manifest and the series that have git's markers, with their two sides merged. Nothing if none can be. */
export async function settledList(context: CommandContext): Promise<(StandIns & { disputes: string[] }) | undefined> {
  const { home, sets } = layoutOf(context.root);
  const [lists, disputes] = [new Map<string, string>(), [] as string[]];
  for (const name of sets.flatMap(({ list }) => list ?? [])) {
    const file = joinPaths(home, name);
    if (gitMarkerLine(readText(path.join(context.root, file)) ?? '') === undefined) continue;
    const sides = await conflictSides(context, file);
    const merged = sides && mergeLists(name, listTexts(sides, name));
    if (merged) lists.set(name, merged.text);
    disputes.push(...(merged?.disputes ?? []));
  }
  return lists.size > 0 ? { lists, disputes } : undefined;
}

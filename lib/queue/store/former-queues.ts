// The states that the queue has had in the project's own repository, on any branch.
import { type CommandContext, decodeText, UserError } from 'mach-forge';
import { once } from '../../collections/once.js';
import { below, isWithin, joinPaths, parentOf } from '../../files/tree-paths.js';
import { type Git, gitLine, literally, repositoryAround } from '../../git/git.js';
import { namesInTree, readObjects, treeEntries } from '../../git/objects.js';
import { entriesIn, forVariant } from './entries.js';
import type { FolderView } from './folder-view.js';
import { ELECTRON_CONFIG, foldersOf, type Layout, likelyLayoutOf, setsIn } from './layout.js';
import { MANIFEST } from './manifest.js';
import { mannerOf } from './manner.js';
import { type Patch, type QueueEntry, toPatch } from './patch-file.js';
import { isSeriesName } from './series.js';
import { chosenVariant } from './variants.js';

/** Of the commits that changed the patches, and of those that this clone has had checked out. */
const MOST_COMMITS = 100;
const DIRECTORY = 0o40000;

/** For each of these trees that exists and differs from the others, the blob id of every file below it. */
async function filesOf(
  git: Git,
  names: readonly string[],
  enters: (folder: string) => boolean,
): Promise<Map<string, string>[]> {
  const found = [...(await readObjects(git, names)).values()].filter(({ type }) => type === 'tree');
  const trees = [...new Map(found.map((tree) => [tree.id, tree])).values()];
  const listings = trees.map(() => new Map<string, string>());
  for (let open = trees.map((tree, index) => ({ tree, index, folder: '' })); open.length > 0;) {
    const inner = open.flatMap(({ tree, index, folder }) => {
      const entryOf = treeEntries(tree);
      return namesInTree(tree).flatMap((name) => {
        const { bits, id = '' } = entryOf(name) ?? {};
        if (bits === DIRECTORY)
          return enters(joinPaths(folder, name)) ? { id, index, folder: joinPaths(folder, name) } : [];
        listings[index]!.set(joinPaths(folder, name), id);
        return [];
      });
    });
    const objects = await readObjects(git, [...new Set(inner.map(({ id }) => id))]);
    open = inner.flatMap((each) => (objects.has(each.id) ? { ...each, tree: objects.get(each.id)! } : []));
  }
  return listings;
}

function viewOfCommit(home: string, files: ReadonlyMap<string, string>, bytesOf: (id: string) => Buffer): FolderView {
  const filesBelow = (folder: string): string[] =>
    [...files.keys()].flatMap((name) => (isWithin(name, folder) ? below(folder, name) : []));
  return {
    isFile: (name) => files.has(name),
    filesIn: (folder) => filesBelow(folder).filter((name) => parentOf(name) === ''),
    filesBelow,
    text: (name) => decodeText(bytesOf(files.get(name)!), name),
    label: (name) => joinPaths(home, name),
  };
}

/** By today's config. */
function entriesAt(view: FolderView, layout: Layout): QueueEntry[] | undefined {
  try {
    return entriesIn(
      view,
      { ...layout, sets: setsIn(view, layout.specs) },
      { mismatch: () => undefined, unreadable: () => undefined },
    );
  } catch (error) {
    // A series that was committed broken was never applied.
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

/** The latest first. None for a project that is not in git. */
export async function formerQueues(context: CommandContext): Promise<Patch[][]> {
  const repository = repositoryAround(context, context.root);
  if (!repository) return [];
  const layout = likelyLayoutOf(context.root);
  const [{ git }, home, folders] = [repository, joinPaths(repository.folder, layout.home), foldersOf(layout)];
  const pathspecs = folders.map((folder) => literally(joinPaths(repository.folder, folder) || '.'));
  const list = (...args: string[]): Promise<string> =>
    gitLine(git, ['rev-list', `--max-count=${MOST_COMMITS}`, ...args], { accept: [0, 128] });
  const lists = await Promise.all([
    list('--walk-reflogs', 'HEAD', '--'),
    list('--all', '--reflog', '--full-history', '--', ...pathspecs),
  ]);
  const commits = new Set(lists.join('\n').split('\n').filter(Boolean));
  const enters = (folder: string): boolean =>
    layout.home !== '' || folders.some((each) => isWithin(folder, each) || isWithin(each, folder));
  const listings = await filesOf(
    git,
    [...commits].map((commit) => `${commit}:${home}`),
    enters,
  );

  const blobs = new Map<string, Buffer>();
  const fetch = async (ids: readonly string[]): Promise<void> => {
    for (const [id, { content }] of await readObjects(git, [...new Set(ids)])) blobs.set(id, content);
  };
  const bytesOf = (id: string): Buffer => blobs.get(id) ?? Buffer.alloc(0);
  const isList = (name: string): boolean =>
    name === MANIFEST ||
    name.endsWith(ELECTRON_CONFIG) ||
    isSeriesName(name) ||
    layout.sets.some((set) => set.list === name);
  await fetch(listings.flatMap((files) => [...files].flatMap(([name, id]) => (isList(name) ? id : []))));
  const queues = listings.flatMap((files) => {
    const entries = entriesAt(viewOfCommit(layout.home, files, bytesOf), layout);
    return entries
      ? [forVariant(entries, () => chosenVariant(context.root)).map((entry) => ({ entry, id: files.get(entry.name)! }))]
      : [];
  });
  await fetch(queues.flat().map(({ id }) => id));
  const parsed = new Map<string, Patch>();
  return queues.map((queue) =>
    queue.map(({ entry, id }) => ({
      ...once(parsed, JSON.stringify([id, entry.name, mannerOf(entry)]), () => toPatch(entry, bytesOf(id))),
      row: entry.row,
    })),
  );
}

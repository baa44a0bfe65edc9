// The states that the queue has had in the project's own repository, on any branch.
import { type CommandContext, decodeText, UserError } from 'mach-forge';
import { once } from '../../collections/once.js';
import { joinPaths } from '../../files/tree-paths.js';
import { checkJson } from '../../files/user-files.js';
import { type Git, gitLine, literally, repositoryAround } from '../../git/git.js';
import { namesInTree, readObjects, treeEntries } from '../../git/objects.js';
import { MANIFEST, PATCHES, SCHEMA } from './manifest.js';
import { type Patch, type QueueEntry, toPatch } from './patch-file.js';
import { inQueueOrder, isPatchName } from './read.js';
import { parseSeries, SERIES_FILES } from './series.js';

/** Of the commits that changed the patches, and of those that this clone has had checked out. */
const MOST_COMMITS = 100;
const DIRECTORY = 0o40000;

/** For each of these trees that exists and differs from the others, the blob id of every file below it. */
async function filesOf(git: Git, names: readonly string[]): Promise<Map<string, string>[]> {
  const found = [...(await readObjects(git, names)).values()].filter(({ type }) => type === 'tree');
  const trees = [...new Map(found.map((tree) => [tree.id, tree])).values()];
  const listings = trees.map(() => new Map<string, string>());
  for (let open = trees.map((tree, index) => ({ tree, index, folder: '' })); open.length > 0;) {
    const below = open.flatMap(({ tree, index, folder }) => {
      const entryOf = treeEntries(tree);
      return namesInTree(tree).flatMap((name) => {
        const { bits, id = '' } = entryOf(name) ?? {};
        if (bits === DIRECTORY) return { id, index, folder: joinPaths(folder, name) };
        listings[index]!.set(joinPaths(folder, name), id);
        return [];
      });
    });
    const objects = await readObjects(git, [...new Set(below.map(({ id }) => id))]);
    open = below.flatMap((each) => (objects.has(each.id) ? { ...each, tree: objects.get(each.id)! } : []));
  }
  return listings;
}

function entriesIn(files: ReadonlyMap<string, string>, textOf: (name: string) => string): QueueEntry[] {
  const series = files.has(MANIFEST) ? undefined : SERIES_FILES.find((name) => files.has(name));
  if (series) return parseSeries(textOf(series), series, (name) => files.has(name));
  const manifest = files.has(MANIFEST) ? checkJson(textOf(MANIFEST), SCHEMA) : undefined;
  const rows = new Map(manifest && !manifest.fault ? manifest.value.patches.map((row) => [row.filename, row]) : []);
  const names = [...files.keys()].filter((name) => isPatchName(name) && !name.includes('/'));
  return inQueueOrder(names.map((name) => ({ name, row: rows.get(name) })));
}

/** The latest first. None for a project that is not in git. */
export async function formerQueues(context: CommandContext): Promise<Patch[][]> {
  const repository = repositoryAround(context, context.root);
  if (!repository) return [];
  const [{ git }, folder] = [repository, joinPaths(repository.folder, PATCHES)];
  const list = (...args: string[]): Promise<string> =>
    gitLine(git, ['rev-list', `--max-count=${MOST_COMMITS}`, ...args], { accept: [0, 128] });
  const lists = await Promise.all([
    list('--walk-reflogs', 'HEAD', '--'),
    list('--all', '--reflog', '--full-history', '--', literally(folder)),
  ]);
  const commits = new Set(lists.join('\n').split('\n').filter(Boolean));
  const listings = await filesOf(
    git,
    [...commits].map((commit) => `${commit}:${folder}`),
  );
  const blobs = await readObjects(git, [...new Set(listings.flatMap((files) => [...files.values()]))]);
  const parsed = new Map<string, Patch>();
  return listings.flatMap((files) => {
    const bytesOf = (name: string): Buffer => blobs.get(files.get(name)!)?.content ?? Buffer.alloc(0);
    const load = (entry: QueueEntry): Patch => {
      const key = JSON.stringify([files.get(entry.name), entry.name, entry.strip, entry.reverse]);
      return { ...once(parsed, key, () => toPatch(entry, bytesOf(entry.name))), row: entry.row };
    };
    try {
      return [entriesIn(files, (name) => decodeText(bytesOf(name), name)).map(load)];
    } catch (error) {
      // A series that was committed broken was never applied.
      if (error instanceof UserError) return [];
      throw error;
    }
  });
}

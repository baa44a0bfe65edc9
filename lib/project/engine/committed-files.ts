// Files as a commit of one repository has them. Only they and the trees above them are read, so its size does not matter.
import { UserError } from 'mach-forge';
import { blobId, type FileState, toMode } from '../../files/file-state.js';
import { ancestorsOf, parentOf } from '../../files/tree-paths.js';
import { DIRECTORY, GITLINK, readObjects, treeEntries, type TreeEntry } from '../../git/objects.js';
import { Exit } from '../../process/exit-codes.js';
import type { Engine } from './engine.js';

export interface Committed {
  commit: string;
  /** Those of the paths asked for, and of their ancestors, that are files or symlinks. */
  files: Map<string, FileState>;
  /** Those that are directories. */
  directories: Set<string>;
  /** Those that are submodules, with their commits. */
  gitlinks: Map<string, string>;
}

/** To unpack this many files for nothing costs less than to start git a second time for one of them. */
const FEW_FILES = 16;

/** Nothing if there is no such commit. */
export async function readCommitted(
  engine: Engine,
  commit: string,
  paths: readonly string[],
  onDisk?: (path: string) => FileState | undefined,
): Promise<Committed | undefined> {
  const ancestors = new Set(paths.flatMap(ancestorsOf));
  // An older git cannot be asked for a name with a line end in it.
  const few = paths.length <= FEW_FILES ? paths.filter((each) => !/[\r\n]/.test(each)) : [];
  const asked = ['', ...ancestors, ...few];
  const reading = readObjects(engine.git, [commit, ...asked.map((each) => `${commit}:${each}`)]);
  // Hashed while git works, and in a promise, so that a throw here leaves no failure of git unhandled.
  const hashing = Promise.resolve().then(() =>
    paths.flatMap((each) => onDisk?.(each)?.content ?? []).map((content) => [blobId(content), content] as const),
  );
  const [objects, known] = await Promise.all([reading, hashing]);
  const id = objects.get(commit)?.id;
  if (id === undefined) return undefined;

  const trees = new Map(
    [...objects].filter(([, { type }]) => type === 'tree').map(([name, tree]) => [name, treeEntries(tree)]),
  );
  const base: Committed = { commit: id, files: new Map(), directories: new Set(), gitlinks: new Map() };
  const blobs = new Map<string, TreeEntry>();
  for (const each of [...ancestors, ...paths]) {
    const entry = trees.get(`${commit}:${parentOf(each)}`)?.(each.slice(each.lastIndexOf('/') + 1));
    if (entry?.bits === GITLINK) base.gitlinks.set(each, entry.id);
    else if (entry?.bits === DIRECTORY) base.directories.add(each);
    else if (entry) blobs.set(each, entry);
  }

  const contents = new Map(known);
  for (const object of objects.values()) contents.set(object.id, object.content);
  // A file that is checked out with CRLF is unchanged too.
  for (const [each, entry] of blobs) {
    const content = contents.has(entry.id) || ancestors.has(each) ? undefined : onDisk?.(each)?.content;
    const plain =
      content?.includes('\r\n') && Buffer.from(content.toString('latin1').replaceAll('\r\n', '\n'), 'latin1');
    if (plain) contents.set(blobId(plain), plain);
  }
  const unknown = [...blobs.values()].map((entry) => entry.id).filter((each) => !contents.has(each));
  for (const [name, { content }] of await readObjects(engine.git, unknown)) contents.set(name, content);
  for (const [each, entry] of blobs) {
    const content = contents.get(entry.id);
    if (!content) {
      throw new UserError(`git has lost the content of ${each} in ${engine.directory}.`, {
        hint: 'Run `git fsck` there.',
        exitCode: Exit.git,
      });
    }
    base.files.set(each, { mode: toMode(entry.bits)!, content });
  }
  return base;
}

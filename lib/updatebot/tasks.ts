// The enabled tasks of the manifests in the base commit.
import { createHash } from 'node:crypto';
import { decodeText, didYouMean, type ReportedLibrary, UserError } from 'mach-forge';
import { parentOf } from '../files/tree-paths.js';
import { readObjects } from '../git/objects.js';
import { asVendored, toLibrary, type Vendored } from '../vendor/library/library.js';
import { MANIFEST_NAME } from '../vendor/library/location.js';
import type { Task } from '../vendor/manifest/schema.js';
import type { Bot } from './bot.js';

/** No two directories give the same slug. */
const PLAIN_DIRECTORY = /^\w+([-/]\w+)*$/;

export interface BotTask {
  library: Vendored;
  spec: Task;
  slug: string;
}

export interface Candidate {
  path: string;
  content: Buffer;
}

export interface Selection {
  /** Each a library's name, or its manifest or directory from the top. */
  libraries: readonly string[];
  shard?: { index: number; count: number };
}

const digestOf = (text: string): Buffer => createHash('sha256').update(text).digest();

/** `third_party/zlib/moz.yaml` gives `third_party--zlib`. */
export function slugOf(manifest: string): string {
  const directory = parentOf(manifest);
  if (PLAIN_DIRECTORY.test(directory) && directory.length <= 100) return directory.replaceAll('/', '--');
  const words = directory.slice(-100).match(/\w+/g) ?? ['top'];
  return `${words.join('-')}---${digestOf(directory).toString('hex', 0, 4)}`;
}

/** By its path alone, so that a library keeps its shard when others come and go. */
const isInShard = (manifest: string, { index, count }: NonNullable<Selection['shard']>): boolean =>
  digestOf(manifest).readUInt32BE() % count === index - 1;

export async function findCandidates({ repository: { git }, base }: Bot): Promise<Candidate[]> {
  const emptyTree = createHash(base.commit.length === 40 ? 'sha1' : 'sha256')
    .update('tree 0\0')
    .digest('hex');
  // Unlike ls-tree, this takes a pattern, and so does not print all of a large tree.
  const args = ['diff-tree', '-r', '-z', '--no-abbrev', emptyTree, base.commit, '--', `:(glob)**/${MANIFEST_NAME}`];
  const entries = [...(await git(args)).toString().matchAll(/:\d+ 100\d+ \w+ (\w+) A\0([^\0]+)\0/g)];
  const objects = await readObjects(git, [...new Set(entries.map(([, id]) => id!))]);
  return entries.map(([, id, path]) => ({ path: path!, content: objects.get(id!)!.content }));
}

export function tasksOf({ context, repository }: Bot, { path, content }: Candidate): BotTask[] {
  const source = decodeText(content, path);
  // A manifest that does not ask for the bot is not the bot's to complain of.
  if (!/^["']?updatebot\b|^\s*maintainer-phab:/im.test(source)) return [];
  const library = toLibrary(context, { repository, path, label: path }, source);
  const specs = library.manifest.updatebot?.tasks?.filter(({ enabled }) => enabled ?? true) ?? [];
  return specs.map((spec) => ({ library: asVendored(library), spec, slug: slugOf(path) }));
}

function namesOf(bot: Bot, candidate: Candidate): string[] {
  const paths = [candidate.path, parentOf(candidate.path)];
  try {
    return [...paths, ...tasksOf(bot, candidate).map(({ library }) => library.origin.name)];
  } catch (error) {
    if (error instanceof UserError) return paths;
    throw error;
  }
}

export function select(bot: Bot, candidates: readonly Candidate[], { libraries, shard }: Selection): Candidate[] {
  const names = libraries.length > 0 ? candidates.map((each) => namesOf(bot, each)) : undefined;
  const stray = libraries.find((wanted) => !names!.some((own) => own.includes(wanted)));
  if (stray !== undefined)
    throw new UserError(`There is no library ${stray} with tasks in ${bot.base.branch}.`, {
      hint: didYouMean(stray, names!.flat()) ?? 'Give its name, or the directory of its manifest.',
    });
  return candidates.filter(
    ({ path }, index) =>
      (!names || names[index]!.some((name) => libraries.includes(name))) && (!shard || isInShard(path, shard)),
  );
}

export function describeLibrary({ library, spec, slug }: BotTask): ReportedLibrary {
  const { updatebot, bugzilla } = library.manifest;
  return {
    name: library.origin.name,
    manifest: library.path,
    slug,
    maintainerPhab: updatebot!['maintainer-phab'],
    maintainerBz: updatebot!['maintainer-bz'],
    bugzilla,
    cc: spec.cc ?? [],
    needinfo: spec.needinfo ?? [],
    blocking: spec.blocking,
  };
}

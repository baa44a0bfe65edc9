// Where upstream has moved some files between two bases. Comparing every deleted file with every new one would take
// git minutes on a large tree, so it is asked about these alone.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { once } from '../../collections/once.js';
import { below, joinPaths } from '../../files/tree-paths.js';
import { gitFields, nulEnded } from '../../git/git.js';
import { diffCommits, GITLINK, type TreeDifference } from '../../git/objects.js';
import { holderAmong } from './base-name.js';
import type { Engine } from './engine.js';
import type { Base } from './pristine-files.js';
import { findRepository } from './repositories.js';

/** git compares the new base with an index that differs from it by the given files alone. */
async function renamesAmong(
  { git }: Engine,
  commit: string,
  deleted: readonly TreeDifference[],
  added: readonly TreeDifference[],
): Promise<Map<string, string>> {
  const directory = fs.mkdtempSync(path.join(os.tmpdir(), 'forge-renames-'));
  try {
    const options = { env: { GIT_INDEX_FILE: path.join(directory, 'index') }, config: { 'core.splitIndex': 'false' } };
    const entries = [...added, ...deleted].map(
      ({ path: file, before }) => `${before.bits.toString(8)} ${before.id}\t${file}`,
    );
    await git(['read-tree', commit], options);
    await git(['update-index', '-z', '--index-info'], { ...options, input: nulEnded(entries) });
    const fields = await gitFields(
      git,
      ['diff-index', '--cached', '-R', '-M', '-l0', '-z', '--name-status', '--diff-filter=R', commit, '--'],
      options,
    );
    return new Map(
      Array.from({ length: fields.length / 3 }, (_, index) => [fields[3 * index + 1]!, fields[3 * index + 2]!]),
    );
  } finally {
    fs.rmSync(directory, { recursive: true, force: true });
  }
}

async function renamesIn(
  engine: Engine,
  from: string,
  to: string,
  paths: ReadonlySet<string>,
): Promise<Map<string, string>> {
  const differences = await diffCommits(engine.git, from, to);
  const deleted = differences.filter(({ before, after }) => after.bits === 0 && before.bits !== GITLINK);
  const added = differences.filter(({ before, after }) => before.bits === 0 && after.bits !== GITLINK);
  const missing = deleted.filter((each) => paths.has(each.path));
  if (missing.length === 0 || added.length === 0) return new Map();
  const targets = new Set((await renamesAmong(engine, to, missing, added)).values());
  if (targets.size === 0) return new Map();
  // A target may be more like some other deleted file.
  const renames = await renamesAmong(
    engine,
    to,
    deleted,
    added.filter((each) => targets.has(each.path)),
  );
  return new Map([...renames].filter(([source]) => paths.has(source)));
}

/** The new path of each of `paths` that has one in the same repository. */
export async function upstreamRenames(
  engine: Engine,
  from: Base,
  to: Base,
  paths: Iterable<string>,
): Promise<Map<string, string>> {
  const [groups, renames] = [new Map<string, Set<string>>(), new Map<string, string>()];
  for (const each of paths) {
    const folder = holderAmong(from.nested, each);
    once(groups, folder, () => new Set<string>()).add(below(folder, each));
  }
  for (const [folder, own] of groups) {
    const [before, after] = [from, to].map(({ commit, nested }) => (folder ? nested.get(folder) : commit));
    if (!before || !after) continue;
    for (const [source, target] of await renamesIn(findRepository(engine, folder)!, before, after, own))
      renames.set(joinPaths(folder, source), joinPaths(folder, target));
  }
  return renames;
}

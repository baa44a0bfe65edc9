// Carries an override over an upgrade, by a three-way merge of each of its files.
import { plainFile } from '../../files/file-state.js';
import { findCommit } from '../../git/git.js';
import { mergeFiles } from '../../merge/files.js';
import { readBases } from '../../project/engine/downloaded-bases.js';
import { openEngine } from '../../project/engine/engine.js';
import { appliedSources } from './apply.js';
import { type Component, furnaceError, type Override, writeJson } from './config.js';
import type { Shop } from './shop.js';

export interface Refreshed {
  /** From the project's root. */
  file: string;
  result: 'unchanged' | 'merged' | 'conflict';
  reason?: string;
}

/** @param from A commit of the engine that has the version which it was forked from. */
export async function refreshOverride(
  shop: Shop,
  component: Component & Override,
  from: string | undefined,
): Promise<Refreshed[]> {
  const { context, project, furnace, config } = shop;
  const { tag, workspace, target, baseVersion } = component;
  const named = from ?? readBases(context.root).bases.findLast(({ upstream }) => upstream === baseVersion)?.commit;
  const commit = named && (await findCommit(openEngine(context).git, named));
  if (!commit)
    furnaceError(
      `The engine has no commit of ${from ?? baseVersion}, which ${tag} was forked from.`,
      'Name one with --from.',
    );
  const sources = appliedSources(shop, component);
  const files = [...sources.keys()].map((name) => `${target}/${name}`);
  const [older, newer] = await Promise.all([shop.pristine(files, commit), shop.pristine(files)]);
  const sides = { current: config.firefox.version, base: baseVersion, incoming: 'the override' };
  const results = [...sources].map(([name, text]): Refreshed => {
    const [base, current, incoming] = [older.get(`${target}/${name}`), newer.get(`${target}/${name}`), text].map(
      (each) => (each === undefined ? undefined : plainFile(each)),
    );
    const { state, conflict } = mergeFiles({ base, current, incoming }, { sides });
    const file = `${workspace}/${name}`;
    if (state) project.setText(file, state.content.toString());
    else project.write(file, undefined);
    return {
      file,
      result: conflict ? 'conflict' : state?.content.toString() === text ? 'unchanged' : 'merged',
      reason: conflict,
    };
  });
  furnace.overrides[tag]!.baseVersion = config.firefox.version;
  // Whatever else the user has written there stays.
  const note = `${workspace}/override.json`;
  if (!project.read(note)) writeJson(project, note, furnace.overrides[tag]);
  project.edit(note, (text) => text.replace(/(?<="baseVersion"\s*:\s*")[^"]*/, config.firefox.version));
  shop.saveFurnace();
  return results;
}

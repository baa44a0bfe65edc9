// What comes before the tree's own tool: branding, Furnace and the mozconfig.
import type { CommandContext } from 'mach-forge';
import { compilerCacheOf } from '../../build/tools/compiler-cache.js';
import { blobIdOf } from '../../files/file-state.js';
import { isWithin } from '../../files/tree-paths.js';
import { changedFiles, summarise, warnOfOverwriting } from '../../project/plan-summary.js';
import { stateChanges } from '../../queue/stack/applied-record.js';
import { listed } from '../../text/wording.js';
import type { Change } from '../../transaction/plan.js';
import { applyAll } from '../furnace/apply.js';
import type { Shop } from '../furnace/shop.js';
import { removeStories } from '../furnace/stories.js';
import { inShop, warnAfterApply } from '../furnace/transact.js';
import { BuildWork } from '../own-work/build.js';
import { brandingOf } from './brand-lines.js';
import { applyBranding } from './branding.js';
import { MOZCONFIG, mozconfigFor } from './mozconfig.js';
import { type Prepared, PREPARED_FILE } from './record.js';
import { replacedEdits } from './replaced-edits.js';

export type Step = 'branding' | 'furnace' | 'mozconfig';

function recordChanges({ context, engine, config }: Shop, work: BuildWork, steps: readonly Step[]): Change[] {
  const record: Prepared = structuredClone(work.prepared);
  if (steps.includes('branding')) {
    const [directory, { name, vendor, appId }] = [brandingOf(config), config];
    // The first record also takes in what was written before there was one.
    const files = [
      ...(record.brand ? [] : engine.disk.filesBelow(directory).sort()),
      ...engine.changes.map(({ path }) => path),
    ];
    for (const file of files.filter((each) => isWithin(each, directory))) {
      const before = engine.onDisk(file);
      if (!before || work.hasMade(file, before)) record.files[file] = blobIdOf(engine.read(file)!);
    }
    record.brand = { name, vendor, appId };
  }
  if (steps.includes('mozconfig')) record.files[MOZCONFIG] = blobIdOf(engine.read(MOZCONFIG)!);
  const text = JSON.stringify(record);
  return text === JSON.stringify(work.prepared) ? [] : stateChanges(context.root, PREPARED_FILE, `${text}\n`);
}

/** It writes only what is out of date, in one transaction. */
export async function prepare(
  context: CommandContext,
  steps: readonly Step[] = ['branding', 'furnace', 'mozconfig'],
): Promise<void> {
  const { root, log } = context;
  removeStories(root);
  const { shop, plan, result } = await inShop(context, 'build', { dryRun: false }, async (each) => {
    const { engine, config } = each;
    const missing = steps.includes('branding') ? applyBranding(engine, config) : [];
    if (steps.includes('furnace')) await applyAll(each);
    if (steps.includes('mozconfig'))
      engine.setText(MOZCONFIG, mozconfigFor(root, config, compilerCacheOf(context)?.program));
    const work = new BuildWork(root, config);
    const edited = await replacedEdits(each, work);
    each.keepsForGood = edited.length > 0;
    each.otherChanges.push(...recordChanges(each, work, steps));
    return { missing, edited };
  });
  const files = changedFiles(plan);
  if (files.length > 0)
    log.info('engine_prepared', { files: files.length, steps }, `Prepared the engine: ${summarise(files)}.`);
  warnOfOverwriting(context, result.edited, false);
  if (result.missing.length > 0)
    log.warn(
      'branding_incomplete',
      { files: result.missing, list: listed(result.missing) },
      "warning: these are missing, so they do not have the fork's name:{list}",
    );
  warnAfterApply(shop, false);
}
